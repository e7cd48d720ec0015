"""Read a field from its cell, and write it there, by its declaration."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from typing import Any, Literal, get_origin

from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.columns import Columns
from qcasp_platform.formats.sheets.contents import sheet_key
from qcasp_platform.formats.sheets.figures import figure
from qcasp_platform.formats.sheets.lists import shifts_in
from qcasp_platform.formats.sheets.moment_cells import period_or_time
from qcasp_platform.formats.sheets.sheet import heading_of, key_of
from qcasp_platform.formats.sheets.spelling import (
    spell_anything,
    spell_figure,
    spell_moment,
    spell_names,
    spell_text,
)
from qcasp_platform.formats.sheets.table import among
from qcasp_platform.schema import FieldInfo, Measure
from qcasp_platform.schema.units import split_key
from qcasp_platform.text import show, suggest


class FieldReader:
    """For one sheet. It keeps the units that the headings name, as in "Rate per hour"."""

    def __init__(self, columns: Columns, noun: str = "heading", *, has_start: bool = False) -> None:
        self._columns, self._known, self._has_start = columns, among(columns, noun), has_start
        self._units: dict[str, str] = {}

    def key_for(self, heading: Cell) -> str:
        word = key_of(heading.value)
        key, unit = (word not in self._columns and split_key(word)) or ("", "")
        if key not in self._columns or not self._columns[key].takes_unit:
            return self._known(heading)
        self._units[key] = unit
        return key

    def values(self, cells: Mapping[str, Cell]) -> dict[str, Any]:
        return {key: self.value(key, cell) for key, cell in cells.items() if not cell.is_dash}

    def value(self, key: str, cell: Cell) -> Any:
        info = self._columns[key]
        if key in _OWN_READERS:
            return _OWN_READERS[key](cell)
        if info.measure is Measure.MOMENT:
            return period_or_time(cell, has_start=self._has_start)
        if info.takes_unit:
            return figure(cell, self._units.get(key), whole=info.kind is int, money=info.is_cost)
        if info.kind in (int, float):
            return cell.number(whole=info.kind is int, money=info.is_cost)
        if get_origin(info.kind) is Literal:
            return key_of(cell.value)
        return _READERS.get(info.kind, Cell.anything)(cell)


def spell_field(key: str, info: FieldInfo, value: Any) -> object:
    if value is None:
        return None
    if key in _OWN_SPELLINGS:
        return _OWN_SPELLINGS[key](value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.date):
        return spell_moment(value)
    if isinstance(value, str) and info.takes_unit:
        return spell_figure(value)
    is_text = isinstance(value, str) and info.kind is not Any
    return spell_text(value) if is_text else spell_anything(value)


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


def _spell_shifts(shifts: list[object]) -> object:
    is_plain = all(re.fullmatch(r"\d+|\d\d?:\d\d", str(each)) for each in shifts)
    return ", ".join(map(str, shifts)) if is_plain else spell_anything(shifts)


_READERS: dict[object, Callable[[Cell], Any]] = {
    str: Cell.text,
    bool: Cell.flag,
    dt.datetime: Cell.moment,
}
# For the few that planners type in a way of their own. Any other list or table is JSON.
_OWN_READERS: dict[str, Callable[[Cell], Any]] = {
    "berth": _berth,
    "bay_numbers": Cell.whole_numbers,
    "shifts": shifts_in,
    "extra_sheets": _sheet_keys,
}
_OWN_SPELLINGS: dict[str, Callable[[Any], object]] = {
    "bay_numbers": lambda numbers: " ".join(map(str, numbers)),
    "shifts": _spell_shifts,
    "crane_names": spell_names,
}
