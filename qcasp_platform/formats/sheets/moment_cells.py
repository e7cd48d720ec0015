"""Ready and Due: a period's number, or a time as a terminal writes it."""

import datetime as dt
import re

from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.dates import (
    FIRST_REAL_YEAR,
    parse_date,
    parse_recurring,
    parse_time,
)
from qcasp_platform.formats.sheets.numbers import split_unit
from qcasp_platform.formats.sheets.sheet import AS_0800, AS_8_00
from qcasp_platform.text import show

_DAY = dt.timedelta(days=1)


def period_or_time(cell: Cell, *, has_start: bool) -> float | dt.date | str:
    """A time without its whole date stays text, for the instance's clock to settle."""
    value = cell.value
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta) and dt.timedelta() <= value <= _DAY:
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if cell.is_number or not re.search(r"\d", str(value)):
        return (has_start and _time_in_digits(cell)) or cell.number(whole=True)
    if isinstance(value, str) and not parse_date(value):
        # "1000 h" is a time, though "10 h" is a length.
        if parse_recurring(value):
            return value
        if split_unit(value):
            raise cell.error(f"{show(value)} is no moment; write a date and time, or a period")
    if (moment := cell.moment()).year < FIRST_REAL_YEAR:
        raise cell.error(
            f"{moment:%Y-%m-%d} is how a date's format shows a number; format the cell as a "
            "number for a period, or type the whole date and time"
        )
    return moment


def _time_in_digits(cell: Cell) -> str | None:
    """What 0800 or 10.30 says. None for a period."""
    text = _as_shown(cell)
    if re.fullmatch(r"\d{4}", text):
        is_time = text.startswith("0") or any(map(_is_like_0800, _neighbours(cell)))
        typed = f"{text[:2]}:{text[2:]}"
        is_padded = cell.sheet.looks.get((cell.row, cell.column)) == AS_0800
        return typed if (is_time or is_padded) and parse_time(typed) else None
    found = re.fullmatch(r"(\d\d?)\.(\d\d?)", text)
    if not (found and parse_time(typed := f"{found[1]}:{found[2]:0<2}")):
        return None
    if not isinstance(cell.value, str) and float(text) % 1:
        raise cell.error(f"{text} is no period; if it is a time of day, write it like {typed}")
    if found[2] == "0":
        return None
    if found[2] == "00" and not text.startswith("0"):
        period, time_of_day = f"period {found[1]}", f"the time {typed}"
        # A number's format may have been meant for the money beside it.
        is_time = isinstance(cell.value, str)
        read, other = (time_of_day, period) if is_time else (period, time_of_day)
        cell.conventions.warn(
            f"{cell.place}: {text} is read as {read}, though it may mean {other}; write {typed} "
            f"or {found[1]}"
        )
        return typed if is_time else None
    return typed


def _as_shown(cell: Cell) -> str:
    look = cell.sheet.looks.get((cell.row, cell.column))
    forms = {AS_0800: "04", AS_8_00: ".2f"}
    return format(cell.content, forms.get(look or "", ""))


def _neighbours(cell: Cell) -> list[object]:
    """Those in its row and its column."""
    rows = cell.sheet.rows
    return [*rows[cell.row].values(), *(row.get(cell.column) for row in rows.values())]


def _is_like_0800(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"0\d[0-5]\d", value))
