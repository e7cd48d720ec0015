"""The sheets Lots and Crane starts, to and from the data of an instance file."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.sheet import heading_of, key_of
from qcasp_platform.formats.sheets.spelling import spell_number, spell_text
from qcasp_platform.formats.sheets.table import Row, Table, among
from qcasp_platform.problem.data.limits import MAX_CRANES
from qcasp_platform.text import show

_Vessels = Mapping[str, dict[str, Any]]
_Path = tuple[object, ...]

_CRANE = re.compile(r"(?:crane)?_?(\d{1,3})")


def add_lots(table: Table, vessels: _Vessels) -> Iterator[tuple[_Path, Row]]:
    """Yields where each part stands in the data, with its row."""
    vessel_named = Names("vessel", vessels).in_cell
    for row in table.read(among(layout.LOTS), vessels):
        name = vessel_named(row.name)
        lots = vessels[name].setdefault("lots", [])
        lot: dict[str, Any] = {
            "bay": _filled(table, row, "bay").number(whole=True),
            "containers": _filled(table, row, "containers").number(),
        }
        if "lot" in row.cells:
            lot["name"] = row.cells["lot"].text()
        yield ("vessels", name, "lots", len(lots)), row
        lots.append(lot)


def add_crane_starts(
    table: Table, vessels: _Vessels, contractors: _Vessels
) -> Iterator[tuple[_Path, Row]]:
    vessel_named, contractor_named = Names("vessel", vessels), Names("contractor", contractors)
    for row in table.read(_crane_or_contractor, vessels):
        name = vessel_named.in_cell(row.name)
        contractor = contractor_named.in_cell(_filled(table, row, "contractor"))
        starts = vessels[name].setdefault("crane_starts", {})
        if contractor in starts:
            raise row.name.error(
                f"{show(name)} has a row with {show(contractor)} already; keep one"
            )
        bays = {int(key): _start(cell) for key, cell in row.cells.items() if key != "contractor"}
        cranes = contractors[contractor].get("cranes", 0)
        last = max([min(cranes, MAX_CRANES), *bays])
        starts[contractor] = [bays.get(crane) for crane in range(1, int(last) + 1)]
        yield ("vessels", name, "crane_starts", contractor), row


def _filled(table: Table, row: Row, key: str) -> Cell:
    if key not in row.cells:
        raise InputError(f"has no {heading_of(key)}; fill it in", source=table.place(row, key))
    return row.cells[key]


def _crane_or_contractor(heading: Cell) -> str:
    if (match := _CRANE.fullmatch(key_of(heading.value))) and int(match[1]):
        return str(int(match[1]))
    return among(["contractor", "crane_1"])(heading)


def _start(cell: Cell) -> float | None:
    is_free = cell.is_dash or key_of(cell.value) == layout.FREE_CRANE
    return None if is_free else cell.number(whole=True)


def lot_rows(vessels: Sequence[Mapping[str, Any]]) -> list[list[object]]:
    return [
        [
            spell_text(vessel["name"]),
            lot["bay"],
            spell_number(lot["containers"]),
            spell_text(lot["name"]) if "name" in lot else None,
        ]
        for vessel in vessels
        for lot in vessel.get("lots", ())
    ]


def crane_start_rows(vessels: Sequence[Mapping[str, Any]]) -> list[list[object]]:
    rows: list[list[object]] = [
        [
            spell_text(vessel["name"]),
            spell_text(contractor),
            *(layout.FREE_CRANE if bay is None else bay for bay in bays),
        ]
        for vessel in vessels
        for contractor, bays in vessel.get("crane_starts", {}).items()
    ]
    width = max(map(len, rows), default=0)
    return [row + [None] * (width - len(row)) for row in rows]


def looks_like(key: str, rows: Collection[Mapping[int, object]]) -> bool:
    """Whether a sheet that the settings do not list has the headings of ours."""
    for row in itertools.islice(rows, 100):
        words = set(map(key_of, row.values()))
        has_starts = "contractor" in words and any(map(_CRANE.fullmatch, words))
        if words & set(layout.NAME_KEYS[key]) and (
            {"bay", "containers"} <= words if key == "lots" else has_starts
        ):
            return True
    return False
