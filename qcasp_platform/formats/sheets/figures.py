"""Units on a sheet: in a cell ("27/h"), or in its heading ("Rate per hour")."""

import re
from collections.abc import Callable, Collection
from typing import Any

import attrs

from qcasp_platform.errors import located
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.numbers import split_unit
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.formats.sheets.table import among
from qcasp_platform.schema.units import quantity_of, split_key

MONEY_PER_PERIOD = ("tardiness_cost", "earliness_income", "berth_cost")
_WHOLE_PERIODS = ("periods", "changeover")
MEASURED = ("period", *_WHOLE_PERIODS, "travel_time", "setup_time", "rate", *MONEY_PER_PERIOD)


class Headings:
    """Reads headings that must be among `keys`, and keeps the units that they name."""

    def __init__(self, keys: Collection[str], noun: str = "heading") -> None:
        self._keys, self._known = keys, among(keys, noun)
        self.units: dict[str, str] = {}

    def key_for(self, heading: Cell) -> str:
        word = key_of(heading.value)
        key, unit = (word not in self._keys and split_key(word)) or ("", "")
        if key not in MEASURED or key not in self._keys:
            return self._known(heading)
        self.units[key] = unit
        return key


def figure(cell: Cell, key: str, heading_unit: str | None) -> float | str:
    """A plain number, or text with the cell's own unit or else its heading's."""
    money, value = key in MONEY_PER_PERIOD, cell.value
    if isinstance(value, str) and split_unit(value):
        return _spelt_plainly(cell, money=money)
    with located(source=cell.place):
        # Such as "1 h 30 min". An unknown unit is an error here, unless it is a currency.
        if isinstance(value, str) and not cell.is_number and quantity_of(value):
            return value
    number = cell.number(money=money, whole=key in _WHOLE_PERIODS and not heading_unit)
    return f"{number}{heading_unit}" if heading_unit else number


def option_reader(*, has_units: bool) -> Callable[[Cell], Any]:
    """Only on sheets that use units is "1.100/h" surely a figure, and not some plugin's text."""

    def read(cell: Cell) -> Any:
        is_figure = has_units and isinstance(cell.value, str) and split_unit(cell.value)
        return _spelt_plainly(cell, money=True) if is_figure else cell.anything()

    return read


def _spelt_plainly(cell: Cell, *, money: bool) -> str:
    """Its number is read as any other on the sheet, with its separators and currency."""
    text = str(cell.value)
    written, unit = split_unit(text) or ("", "")
    number = attrs.evolve(cell, content=written).number(money=money)
    is_plain = re.fullmatch(r"[0-9]+(\.[0-9]+)?", written) and float(written) == number
    return text if is_plain else f"{number}{unit}"
