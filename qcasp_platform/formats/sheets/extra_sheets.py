"""The sheets Lots and Crane starts, to and from the data of an instance file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.columns import LOTS
from qcasp_platform.formats.sheets.field_cells import FieldReader
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.formats.sheets.spelling import spell_text
from qcasp_platform.formats.sheets.table import Row, Table, among
from qcasp_platform.problem.data.limits import MAX_CRANES
from qcasp_platform.text import show

_Vessels = Mapping[str, dict[str, Any]]
_Path = tuple[object, ...]


def add_lots(table: Table, vessels: _Vessels) -> Iterator[tuple[_Path, Row]]:
    """Yields where each part stands in the data, with its row."""
    vessel_named, fields = Names("vessel", vessels).in_cell, FieldReader(LOTS)
    for row in table.read(fields.key_for, vessels):
        name = vessel_named(row.name)
        lots = vessels[name].setdefault("lots", [])
        lot = {
            "name" if key == "lot" else key: fields.value(key, table.filled(row, key))
            for key, info in LOTS.items()
            if info.is_required or key in row.cells
        }
        yield ("vessels", name, "lots", len(lots)), row
        lots.append(lot)


def add_crane_starts(
    table: Table, vessels: _Vessels, contractors: _Vessels
) -> Iterator[tuple[_Path, Row]]:
    vessel_named, contractor_named = Names("vessel", vessels), Names("contractor", contractors)
    for row in table.read(_crane_or_contractor, vessels):
        name = vessel_named.in_cell(row.name)
        contractor = contractor_named.in_cell(table.filled(row, "contractor"))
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


def _crane_or_contractor(heading: Cell) -> str:
    if (match := layout.CRANE_HEADING.fullmatch(key_of(heading.value))) and int(match[1]):
        return str(int(match[1]))
    return among(["contractor", "crane_1"])(heading)


def _start(cell: Cell) -> float | None:
    is_free = cell.is_dash or key_of(cell.value) == layout.FREE_CRANE
    return None if is_free else cell.number(whole=True)


def lot_entries(vessels: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """By the keys of their columns. Each row bears its vessel's name."""
    return [
        {**lot, "lot": lot.get("name"), "name": vessel["name"]}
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
