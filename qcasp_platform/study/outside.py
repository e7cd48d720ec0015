"""Runs that were made elsewhere, such as published values. They come without their plans."""

import os
import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.conventions import Conventions
from qcasp_platform.formats.sheets.lone_sheet import lone_sheet
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.formats.sheets.table import Row, Table
from qcasp_platform.running.run import refutes
from qcasp_platform.running.scoring import UNFINISHED_SCORE
from qcasp_platform.study.records import MAX_RUNS
from qcasp_platform.text import listed, show, suggest

_COLUMNS = ("objective", "seed", "seconds", "bound")
_NO_FIGURE = re.compile(r"[-+]?(inf(inity)?|nan)|n/?a|null|none", re.IGNORECASE)


class OutsideRun(NamedTuple):
    instance: str
    seed: int
    document: dict[str, Any]
    """As a run's file holds it."""


def read_outside(path: Path, instances: Collection[str]) -> list[OutsideRun]:
    """Those on the study's instances."""
    with located(source=str(path)):
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe would wait for ever
            raise InputError("is not an ordinary file; name a CSV file")
        conventions = Conventions()
        table = Table(
            lone_sheet(path, "Results", ["instance"], MAX_RUNS), ["instance"], conventions
        )
        if "objective" not in table.heading_words:
            raise InputError('has no column "objective"; head the costs so')
        return conventions.settle(lambda: _runs(table, instances, conventions))


def _runs(table: Table, instances: Collection[str], conventions: Conventions) -> list[OutsideRun]:
    names, source = Names("instance", instances), table.sheet.source
    runs, unknown = [], dict[str, None]()
    rows: defaultdict[str, dict[int, int]] = defaultdict(dict)
    for row in table.read(lambda heading: key_of(heading.value), instances):
        text = row.name.text()
        if not (name := names.find(text) or names.find(_stem(text))):
            unknown[text] = None
            continue
        seed = _seed(table, row) if "seed" in table.keys else len(rows[name])
        if (first := rows[name].setdefault(seed, row.name.row)) != row.name.row:
            raise row.name.error(f"{show(name)} has the seed {seed} in row {first} too; keep one")
        runs.append(OutsideRun(name, seed, _document(row)))
    if not runs:
        fix = suggest(next(iter(unknown), ""), instances)
        raise InputError(f"has no row for any instance of the study; {fix}")
    for left_out, fault in (
        (
            [key for key in table.keys if key not in _COLUMNS],
            f"only instance, {listed(_COLUMNS)} are read, and not",
        ),
        (list(unknown), "rows are left out, since the study has no instance"),
        ([name for name in instances if name not in rows], "there is no row for"),
    ):
        if left_out:
            conventions.warn(f"{source}: {fault} {listed(list(map(show, left_out)))}")
    return runs


def _stem(text: str) -> str:
    """A program may give the file that it read."""
    return re.sub(r"\.(json|toml|xlsx|txt)$", "", re.split(r"[/\\]", text)[-1], flags=re.IGNORECASE)


def _seed(table: Table, row: Row) -> int:
    if (cell := row.cells.get("seed")) is None:
        raise InputError("has no seed; fill it in", source=table.place(row, "seed"))
    if not (0 <= (seed := cell.number(whole=True)) < 2**64 and seed % 1 == 0):
        raise cell.error(f"expected a whole number from 0, not {show(cell.value)}")
    return int(seed)


def _document(row: Row) -> dict[str, Any]:
    objective, seconds, bound = (
        _figure(row.cells.get(key)) for key in ("objective", "seconds", "bound")
    )
    if seconds is not None and seconds < 0:
        raise row.cells["seconds"].error(f"{seconds:g} is no time; write 0 or more, or nothing")
    if objective is not None and bound is not None and refutes(objective, bound):
        raise row.cells["bound"].error(
            f"{bound:g} is above the objective, {objective:g}; it must be a lower bound"
        )
    return {
        "status": "unchecked",
        "objective": objective,
        "bound": bound,
        "run": {} if seconds is None else {"seconds": seconds},
        "environment": {},
    }


def _figure(cell: Cell | None) -> float | None:
    if cell is None or cell.is_dash or _NO_FIGURE.fullmatch(str(cell.value)):
        return None
    number = cell.number(money=True)
    return float(number) if abs(number) < UNFINISHED_SCORE else None  # as C's DBL_MAX is meant
