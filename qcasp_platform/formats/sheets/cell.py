"""Read one cell as text, a number, a date or whatever it holds. Errors name the cell."""

import contextlib
import datetime as dt
import json
import re
import tomllib
from typing import Any

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets.conventions import Conventions
from qcasp_platform.formats.sheets.dates import (
    WRONG_WEEKDAY,
    has_wrong_weekday,
    parse_date,
    without_weekday,
)
from qcasp_platform.formats.sheets.numbers import (
    WrittenNumber,
    is_currency,
    parse_number,
)
from qcasp_platform.formats.sheets.sheet import AS_DATE, TIME_LOOKS, Sheet, Unreadable, Value
from qcasp_platform.formats.sheets.spelling import FLAGS, unquoted
from qcasp_platform.text import show

_DASHES = "-\N{EN DASH}\N{EM DASH}"
_LONGEST_TOML = 2_000


@attrs.frozen
class Cell:
    sheet: Sheet
    row: int
    column: int
    content: Value
    conventions: Conventions

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)

    def error(self, message: str) -> InputError:
        return InputError(message, source=self.place)

    @property
    def value(self) -> Value:
        if isinstance(self.content, Unreadable):
            raise self.error(self.content.cause)
        return self.content

    @property
    def is_dash(self) -> bool:
        """As people write nothing, and as accounting formats show 0."""
        if not isinstance(self.content, str) or len(self.content) > 20:
            return False
        rest = re.sub(f"[{_DASHES}]+", "", self.content, count=1)
        return rest != self.content and (not rest or is_currency(rest.strip()))

    @property
    def is_number(self) -> bool:
        value = self.value
        return (
            bool(parse_number(value)) if isinstance(value, str) else isinstance(value, int | float)
        )

    def flag(self) -> bool:
        found = {"1": True, "0": False, **FLAGS}.get(str(self.value).casefold())
        if found is None:
            raise self.error(f"expected yes or no, not {show(self.content)}")
        return found

    def text(self) -> str:
        value = self.value
        if isinstance(value, dt.date | dt.time):
            return value.isoformat()
        return unquoted(value) if isinstance(value, str) else str(value)

    def number(self, *, whole: bool = False, money: bool = False) -> float:
        value = self.value
        if isinstance(value, int | float) and not isinstance(value, bool):
            self._check_look()
            return value
        written = parse_number(value) if isinstance(value, str) else None
        if written is None or (written.currency and not money):
            raise self.error(self._not_a_number())
        self._check_currency(written.currency)
        found = self.conventions.choose(written.readings, self.sheet, self._clue(written, whole))
        if found is None:
            small, large = sorted(written.readings.values(), key=abs)
            raise self.error(
                f"{show(value)} can mean {large:g} or {small:g}, and the other cells do not tell "
                f"which; write {large:g} or {small:.4f}"
            )
        return found

    def _clue(self, written: WrittenNumber, whole: bool) -> str | None:
        """The decimal mark, where no other cell shows it."""
        larger = max(written.readings, key=lambda mark: abs(written.readings[mark]))
        clues = {larger} if written.is_whole_money else set()
        if self.sheet.delimiter == "," and "." in str(self.content):
            clues.add(".")
        if whole and not clues and any(each % 1 for each in written.readings.values()):
            clues.add(larger)
        return clues.pop() if len(clues) == 1 else None

    def _not_a_number(self) -> str:
        if isinstance(self.content, dt.date | dt.time | dt.timedelta):
            fix = "it is a date or a time; format the cell as a number, and type it again"
        elif str(self.content).startswith("="):
            fix = "it is a formula without its result; save it from a spreadsheet program"
        else:
            fix = "write it in digits, without a unit"
        return f"expected a number, not {show(self.content)}; {fix}"

    def _check_currency(self, currency: str) -> None:
        if currency:
            if clash := self.conventions.typed_currencies.clash(currency, self.place):
                raise self.error(clash)
            self.conventions.note_currency(currency, self.place)

    def _check_look(self) -> None:
        look = self.sheet.looks.get((self.row, self.column))
        if look == AS_DATE:
            self.conventions.warn(
                f"{self.place} is read as the number {self.content}, though it is shown as a date; "
                "format the cell as a number"
            )
        elif look and look not in TIME_LOOKS:
            self.conventions.note_currency(look, self.place)

    def moment(self) -> dt.date:
        value = self.value
        if isinstance(value, dt.date):
            return value
        readings = parse_date(value) if isinstance(value, str) else {}
        if has_wrong_weekday(str(value)):  # workbooks of format 1 may hold one, and must open
            self.conventions.warn(f"{self.place}: {show(value)} {WRONG_WEEKDAY}. The date counts")
            readings = parse_date(without_weekday(str(value)))
        if not readings:
            short = re.match(r"\d\d?[-/]\d\d?(\s|$)", str(value))
            fault = "has no year, and may give the day or the month first" if short else None
            raise self.error(
                f"{show(value)} {fault or 'is not a date and time'}; write it like 2026-03-02 06:00"
            )
        found = self.conventions.choose(readings, self.sheet, None)
        if found is None:
            one, other = readings.values()
            raise self.error(
                f"{show(value)} can mean {one.day} {one:%B} or {other.day} {other:%B}, and the "
                f"other cells do not tell which; write it like {one:%Y-%m-%d %H:%M}"
            )
        return found

    def names(self) -> list[Any]:
        """A list with commas or semicolons, or in JSON."""
        value = self.value
        if isinstance(value, str) and value.startswith("["):
            return [
                each if isinstance(each, str) else show(each) for each in self._structure(value)
            ]
        return _split(value) if isinstance(value, str) else [self.text()]

    def whole_numbers(self) -> list[int]:
        words = re.split(r"[\s,;]+", self.text().strip("[] "))
        if not all(word.isdecimal() and len(word) < 10 for word in words):
            raise self.error(f"expected whole numbers, like 2 6 10, not {show(self.content)}")
        return list(map(int, words))

    def anything(self) -> Any:
        """A term's option or an attribute, whose type only its plugin knows."""
        value = self.value
        if isinstance(value, int | float):
            self._check_look()
            return value
        if not isinstance(value, str):
            return self.text()
        if value.casefold() in FLAGS:
            return FLAGS[value.casefold()]
        if value.startswith(("[", "{")):
            return self._structure(value)
        return self.number(money=True) if parse_number(value) else self.text()

    def _structure(self, text: str) -> Any:
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            if "{" in text and len(text) < _LONGEST_TOML:  # as in a terms file
                with contextlib.suppress(ValueError, RecursionError):
                    [value] = tomllib.loads(f"value = {text}").values()
                    return value
            if not re.fullmatch(r"\[[^\[\]{}]*\]", text):
                raise self.error(
                    f'{show(text)} is not a list like [sat, sun], or JSON like [{{"from": 0}}]'
                ) from None
        return [attrs.evolve(self, content=each).anything() for each in _split(text[1:-1], str)]


def _split(text: str, read: Any = unquoted) -> list[str]:
    if text != unquoted(text):
        return [read(text)]
    words = re.split(r"[;\n]" if ";" in text else r"[,\n]", text)
    return [read(word.strip()) for word in words if word.strip()]
