"""The Workload sheet with a row for each bay. Its columns are lots, which give the workload."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qcasp_platform.formats.bayplan.hatches import with_empty_hatches
from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.sheet import heading_of, key_of
from qcasp_platform.formats.sheets.spelling import spell_number, spell_text
from qcasp_platform.formats.sheets.stowage import doubt_stowage_bays, grouped_hatches
from qcasp_platform.formats.sheets.table import Row, Table, among
from qcasp_platform.text import show

_Entry = dict[str, Any]
_Counts = dict[str, float]
"""A bay's containers, by column."""

UNNAMED = "containers"
_KINDS = [key for key in layout.BAY_ROWS if key != "bay"]
_ALIASES = {"hatch": "bay", "bay_number": "bay", "moves": UNNAMED} | {
    "_".join(key.split("_")[::-1]): key for key in _KINDS
}
_LAST_BAY = 9999


def has_bay_rows(table: Table) -> bool:
    return any(_ALIASES.get(word, word) in layout.BAY_ROWS for word in table.heading_words)


def add_bay_rows(
    table: Table, vessels: Mapping[str, _Entry], are_stowage_bays: bool | None
) -> Iterator[tuple[tuple[object, ...], Row]]:
    """Yields where each bay's workload stands in the data, with its row."""
    for name, rows in _rows_by_bay(table, vessels).items():
        vessel, first = vessels[name], next(iter(rows.values()))
        refuse_bayplans(vessel, first)
        bays = {bay: row.cells["bay"] for bay, row in rows.items()}
        counts = {bay: _counts(row) for bay, row in rows.items()}
        numbers = enter_by_number(vessel, bays, counts, are_stowage_bays)
        yield ("vessels", name, "workload"), first
        for place, bay in enumerate(numbers):
            yield ("vessels", name, "workload", place), rows.get(bay, first)


def refuse_bayplans(vessel: _Entry, row: Row) -> None:
    if {"arrival", "departure"} & set(vessel.get("workload", ())):
        raise row.name.error(f"{show(vessel['name'])} has a bayplan too; keep one of them")


def enter_by_number(
    vessel: _Entry,
    bays: Mapping[int, Cell],
    counts: Mapping[int, _Counts],
    are_stowage_bays: bool | None,
    usual_bow: str = "left",
) -> Sequence[int]:
    """Give a vessel the work of bays that have its own numbers. Returns its hatches."""
    name, stated = vessel["name"], vessel.get("bay_numbers")
    worked = [bay for bay in counts if counts[bay]]
    grouped = grouped_hatches(name, bays, worked, stated) if are_stowage_bays else None
    hatch = grouped or {bay: bay for bay in bays}
    bow = vessel.get("workload", {}).get("bow", usual_bow)
    numbers: Sequence[int] = stated or _along_the_quay(list(hatch.values()), bow)
    if stated is None and are_stowage_bays is None:
        doubt_stowage_bays(name, bays, worked, numbers)
    if numbers != _places(len(numbers)):
        vessel["bay_numbers"] = numbers
    by_hatch = {number: dict.fromkeys(_KINDS, 0.0) for number in numbers}
    for bay in worked:
        if hatch[bay] not in by_hatch:
            fix = f"add it to its Bay numbers, {show(numbers)}, or clear those"
            raise bays[bay].error(f"{show(name)} has no bay {bay}; {fix}")
        for key, count in counts[bay].items():
            by_hatch[hatch[bay]][key] += count
    vessel |= _work(
        numbers, {n: {k: c for k, c in each.items() if c} for n, each in by_hatch.items()}
    )
    return numbers


def _rows_by_bay(table: Table, vessels: Mapping[str, _Entry]) -> dict[str, dict[int, Row]]:
    vessel_named, found = Names("vessel", vessels).in_cell, dict[str, dict[int, Row]]()
    known = among(layout.BAY_ROWS)
    for row in table.read(lambda cell: _ALIASES.get(key_of(cell.value)) or known(cell), vessels):
        name = vessel_named(row.name)
        bay = _bay_number(table.filled(row, "bay"))
        if (other := found.setdefault(name, {}).setdefault(bay, row)) is not row:
            message = f"bay {bay} of {show(name)} is in row {other.name.row} already; keep one"
            raise row.cells["bay"].error(message)
    return found


def _bay_number(cell: Cell) -> int:
    named = key_of(cell.value).removeprefix("bay_")
    is_named = named.isdecimal() and len(named) < 10 and not cell.is_number
    number = int(named) if is_named else cell.number(whole=True)
    if not 0 <= number <= _LAST_BAY or number % 1:
        raise cell.error(f"{show(cell.value)} is no bay; write a whole number up to {_LAST_BAY}")
    return int(number)


def _counts(row: Row) -> _Counts:
    counts = {}
    for key in _KINDS:
        if (cell := row.cells.get(key)) and not cell.is_dash and (count := cell.number()):
            if not 0 < count < 1e15:
                raise cell.error(f"{show(cell.value)} is no number of containers; write 0 or more")
            counts[key] = count
    for total, part in itertools.permutations(counts, 2):
        if total == UNNAMED or part.startswith(f"{total}_"):
            raise row.cells[total].error(
                f"{heading_of(total)} and {heading_of(part)} would count the same containers "
                "twice; keep one of them, or head a column of sums Total"
            )
    return counts


def _along_the_quay(bays: Sequence[int], bow: str) -> list[int]:
    return with_empty_hatches(bays)[:: -1 if bow == "right" else 1]


def _places(count: int) -> list[int]:
    return list(range(1, count + 1))


def _work(numbers: Sequence[int], counts: Mapping[int, _Counts]) -> _Entry:
    lots = [
        {"bay": bay, "containers": count, "name": key.replace("_", " ")}
        for bay in numbers
        for key, count in counts.get(bay, {}).items()
        if key != UNNAMED or counts[bay].keys() != {UNNAMED}
    ]
    return {"workload": [math.fsum(counts.get(bay, {}).values()) for bay in numbers], "lots": lots}


def as_bay_rows(
    vessels: Sequence[Mapping[str, Any]],
) -> tuple[list[str], list[list[object]], list[_Entry]] | None:
    """The columns, the rows, and what is left for the Vessels sheet.

    None if no vessel has lots, or if the rows would not give the same lots back.
    """
    if not any("lots" in vessel for vessel in vessels):
        return None
    bays, rest = list[tuple[str, int, _Counts]](), []
    for vessel in vessels:
        numbers = vessel.get("bay_numbers", _places(len(vessel["workload"])))
        if (counts := _counts_of(vessel, numbers)) is None:
            return None
        bays += [(vessel["name"], bay, counts[bay]) for bay in sorted(numbers)]
        entry = {key: value for key, value in vessel.items() if key != "lots"}
        bow = "left" if numbers[0] <= numbers[-1] else "right"
        if numbers == _along_the_quay(numbers, bow) != _places(len(numbers)):
            entry.pop("bay_numbers")
            entry["bow"] = bow
        rest.append(entry)
    used = {key for _, _, counts in bays for key in counts}
    words = {key.partition("_")[0] for key in used if "_" in key}
    keys = [key for key in _KINDS if key in used or ("_" in key and key.split("_")[0] in words)]
    rows: list[list[object]] = [
        [spell_text(name), bay, *(spell_number(counts[k]) if k in counts else None for k in keys)]
        for name, bay, counts in bays
    ]
    return ["bay", *keys], rows, rest


def _counts_of(vessel: Mapping[str, Any], numbers: Sequence[int]) -> dict[int, _Counts] | None:
    lots = vessel.get("lots", [])
    named = {(lot["bay"], key_of(lot.get("name"))): lot["containers"] for lot in lots}
    counts = {}
    for bay, load in zip(numbers, vessel["workload"], strict=True):
        parts = {key: named[bay, key] for key in _KINDS if (bay, key) in named}
        if any(b.startswith(f"{a}_") for a, b in itertools.permutations(parts, 2)):
            return None
        counts[bay] = parts or ({UNNAMED: load} if load else {})
    read_back = _work(numbers, counts)
    # A total that differs only by the rounding of its sum is not worth a second statement.
    totals = zip(read_back["workload"], vessel["workload"], strict=True)
    is_same = all(math.isclose(*each, rel_tol=1e-14) for each in totals)
    return counts if is_same and read_back["lots"] == lots else None
