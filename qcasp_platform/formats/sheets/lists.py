"""Several values in one cell, as planners type them: shifts, cranes, bays and periods."""

import datetime as dt
import re
from collections.abc import Collection, Iterator
from typing import Any

import attrs

from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.dates import is_iso, parse_date, parse_recurring, parse_time
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.problem.data.limits import MAX_PERIODS
from qcasp_platform.text import show

_TO = r"\s*(?:[-\N{EN DASH}]|\sto\s)\s*"
_BETWEEN_TIMES = rf"{_TO}|\s*/\s*|\s+(?![ap]\.?m)(?:and\s+|&\s*)?"


def shifts_in(cell: Cell) -> list[Any]:
    """Periods, daily times, or dates and times. Each end of "06:00-14:00" begins a shift."""
    beside = cell.sheet.rows[cell.row].get(cell.column + 1)
    if isinstance(beside, dt.time) or (isinstance(beside, str) and parse_time(beside)):
        raise cell.error("the shifts run on into the next cell; write all in one: 06:00, 18:00")
    value = cell.value
    if isinstance(value, dt.timedelta):
        value = (dt.datetime.min + value % dt.timedelta(days=1)).time()
    if not isinstance(value, str):
        return [value]
    if value.startswith("[") and '"' in value:
        return list(cell.anything())
    entries = _entries(cell)
    is_military = bool(re.search(r"(?<![\d:.+-])0\d{3}\b", value))  # 0600, 1400
    return [shift for entry in entries for shift in _shifts(cell, entry, is_military)]


def _shifts(cell: Cell, entry: str, is_military: bool) -> Iterator[object]:
    if parse_date(entry):
        yield moment_in(attrs.evolve(cell, content=entry))
        return
    for word in re.split(_BETWEEN_TIMES, entry, flags=re.IGNORECASE):
        if _is_whole(word) and not is_military:
            if re.search(_TO, entry):
                raise cell.error(
                    f"{show(entry)} can mean hours or periods; write when each shift begins, like "
                    "06:00, 14:00 or, in periods, 1, 9"
                )
            yield int(word)
        else:
            time = parse_time(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", word))
            yield word if time is None or re.fullmatch(r"\d\d?:\d\d(:\d\d)?", word) else time


def moment_in(cell: Cell) -> str:
    """In ISO form. As it was typed if it has that form, or lacks a part of its date."""
    if isinstance(cell.value, str) and not parse_date(cell.value) and parse_recurring(cell.value):
        return cell.value
    return cell.text() if not cell.is_number and is_iso(cell.text()) else cell.moment().isoformat()


def is_one_crane(name: str) -> bool:
    """Two numbers in a name may be two cranes, or a range of them."""
    return len(re.findall(r"\d+", name)) < 2


def _cranes_named(cell: Cell, entry: str) -> list[str]:
    if is_one_crane(entry):
        return [entry]
    names = re.split(r"\s*[/&+]\s*|\s+(?:and\s+)?", entry)
    if not all(re.fullmatch(r"[^\W\d]+-?\d+", name) for name in names):
        raise cell.error(
            f"{show(entry)} may be one crane or several; write each name, with commas, or say "
            "how many there are in a column Cranes"
        )
    return names


def crane_names_in(cell: Cell, cranes: object) -> list[str]:
    """`cranes` is their count, if it is stated."""
    names = cell.names()
    if cranes is None:
        return [name for entry in names for name in _cranes_named(cell, entry)]
    return names[0].split() if len(names) == 1 and len(names[0].split()) == cranes != 1 else names


def cranes_in(cell: Cell, known: Collection[str]) -> list[Any]:
    """Names, in any case, or places."""
    if not isinstance(cell.value, str):
        return [cell.anything()]
    find = Names("crane", known).find
    if name := find(cell.text()):
        return [name]
    cranes: list[Any] = []
    for entry in _entries(cell):
        places = re.sub(r"(?i)^cranes?\s*(?=\d)", "", entry).split()
        found = [find(word) or (_is_whole(word) and int(word)) for word in places]
        cranes += [find(entry)] if find(entry) else found if all(found) else [entry]
    return cranes


def numbers_in(cell: Cell, *, spans: bool) -> list[Any]:
    """With `spans`, 3-5 stands for 3, 4, 5."""
    if isinstance(cell.value, int | float):
        return [cell.anything()]
    if not isinstance(cell.value, str):
        return [cell.number()]
    numbers: list[int] = []
    for word in re.sub(_TO, "-", " ".join(_entries(cell))).split():
        ends = word.split("-")
        if not (all(map(_is_whole, ends)) and len(ends) <= 1 + spans):
            example = "3, 8, 11-14" if spans else "2, 6, 10"
            raise cell.error(f"expected whole numbers, like {example}, not {show(cell.value)}")
        first, last = int(ends[0]), int(ends[-1])
        if not 0 <= last - first < MAX_PERIODS - len(numbers):
            raise cell.error(f"{show(word)} runs backwards, or is longer than any horizon")
        numbers += range(first, last + 1)
    return numbers


def _entries(cell: Cell) -> list[str]:
    text = str(cell.value)
    if re.fullmatch(r"[1-9]\d?,\d{3}", text):
        one, two = text.replace(",", ""), text.replace(",", ", ")
        raise cell.error(f"{show(text)} can mean one number or two; write {one} or {two}")
    return attrs.evolve(cell, content=text.strip("[]")).names()


def _is_whole(word: str) -> bool:
    return word.isdecimal() and len(word) < 10
