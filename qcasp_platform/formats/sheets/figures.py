"""Units on a sheet: in a cell ("27/h"), or in its heading ("Rate per hour")."""

import re
from collections.abc import Callable
from typing import Any

import attrs

from qcasp_platform.errors import located
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.numbers import split_unit
from qcasp_platform.schema.units import quantity_of


def figure(cell: Cell, heading_unit: str | None, *, whole: bool, money: bool) -> float | str:
    """A plain number, or text with the cell's own unit or else its heading's."""
    value = cell.value
    if isinstance(value, str) and split_unit(value):
        return _spelt_plainly(cell, money=money)
    with located(source=cell.place):
        # Such as "1 h 30 min". An unknown unit is an error here, unless it is a currency.
        if isinstance(value, str) and not cell.is_number and quantity_of(value):
            return value
    number = cell.number(money=money, whole=whole and not heading_unit)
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
