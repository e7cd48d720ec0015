"""The Settings sheet, and the cells of any sheet that have one meaning."""

import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

from qcasp_platform.errors import located
from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.contents import sheet_key
from qcasp_platform.formats.sheets.figures import MEASURED, Headings, figure
from qcasp_platform.formats.sheets.lists import shifts_in
from qcasp_platform.formats.sheets.moment_cells import period_or_time
from qcasp_platform.formats.sheets.sheet import heading_of, key_of
from qcasp_platform.formats.sheets.table import Row, Table, among
from qcasp_platform.formats.text.documents import INSTANCE_FORMAT, without_format
from qcasp_platform.text import show, suggest


def _sheet_keys(cell: Cell) -> list[str]:
    keys = {name: sheet_key(name) or "" for name in cell.names()}
    for name, key in keys.items():
        if key not in layout.EXTRA_SHEETS:
            fix = suggest(name, map(heading_of, layout.EXTRA_SHEETS))
            raise cell.error(f"unknown extra sheet {show(name)}; {fix}")
    return list(keys.values())


def _berth(cell: Cell) -> float:
    if named := re.fullmatch(r"berth_?([0-9]{1,4})", key_of(cell.value)):
        return int(named[1])
    if isinstance(cell.value, str) and not cell.is_number:
        raise cell.error(
            f"{show(cell.value)} does not say where the berth lies; write its place along the "
            f'quay, 1 for the leftmost. Its name can go in a column "{layout.ATTRIBUTE}berth"'
        )
    return cell.number(whole=True)


_READERS: dict[str, Callable[[Cell], Any]] = {
    **dict.fromkeys(("safety_margin", "cranes"), functools.partial(Cell.number, whole=True)),
    **dict.fromkeys(("vessels", "contractors"), Cell.names),
    **dict.fromkeys(("idle_cranes", "bow"), lambda cell: key_of(cell.value)),
    "berth": _berth,
    "period_hours": Cell.number,
    "start": Cell.moment,
    "bay_numbers": Cell.whole_numbers,
    **dict.fromkeys(layout.FLAGS, Cell.flag),
    "extra_sheets": _sheet_keys,
    "shifts": shifts_in,
}


def values_of(
    cells: Mapping[str, Cell], units: Mapping[str, str], *, has_start: bool = False
) -> dict[str, Any]:
    """`units` are those that the headings name."""
    moment = functools.partial(period_or_time, has_start=has_start)
    readers = _READERS | {"ready": moment, "due": moment}
    return {
        key: figure(c, key, units.get(key)) if key in MEASURED else readers.get(key, Cell.text)(c)
        for key, c in cells.items()
        if not c.is_dash
    }


def read_settings(table: Table) -> tuple[dict[str, Any], dict[str, Row]]:
    """By setting: its value, and its row."""
    rows = list(table.read(among(["value"])))
    for row in rows:  # first, since a newer format may have settings that are unknown here
        if key_of(row.name.value) == "format" and (cell := row.cells.get("value")):
            with located(source=cell.place):
                without_format({"format": cell.text()}, INSTANCE_FORMAT)
    headings, found = Headings(layout.SETTINGS, noun="setting"), dict[str, Row]()
    for row in rows:
        if found.setdefault(headings.key_for(row.name), row) is not row:
            raise row.name.error(f"{show(row.name.value)} is set twice; keep one")
    cells = {key: row.cells["value"] for key, row in found.items() if row.cells}
    return values_of(cells, headings.units), found
