"""Dates and times written as text, and the count of days that a spreadsheet keeps them as."""

import contextlib
import datetime as dt
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from qcasp_platform.formats.sheets.layout import WEEKDAYS

DAY_FIRST, MONTH_FIRST = "day first", "month first"
WRONG_WEEKDAY = "has a weekday that is not that of its date; correct either"

EPOCH = dt.date(1899, 12, 30)
FIRST_REAL_DAY = 10_000  # in 1927; less is a number typed into a cell with a date's format
FIRST_REAL_YEAR = (EPOCH + dt.timedelta(FIRST_REAL_DAY)).year + 1

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(rf"({'|'.join(WEEKDAYS)})[a-z]*\.?,?\s+", re.IGNORECASE | re.ASCII)
_HALF = r"([ap]\.?m\.?)"
_TIME = re.compile(
    rf"(?:^|[\s,T/@]+)(\d\d?)(?::(\d\d)(?::(\d\d))?\s*{_HALF}?|\s*{_HALF})$", re.IGNORECASE
)
# 10.00, 10h00 and 1000, and what may follow a time.
_OTHER_TIME = re.compile(
    r"(?<![^\s,T@])(?:(\d\d?)[.hu:](\d\d)|(\d\d)(\d\d))(\s*[ap]\.?m\.?)?\s*(?:h|hrs?\.?|lt|uhr)?$",
    re.IGNORECASE,
)
_FIRST_YEAR = 1899  # so that "2 Mar 1000" is ten o'clock
_LEAP_YEAR, _MOST_DAYS = 2000, 4_000


class Recurring(NamedTuple):
    """A time with no more of its date than a weekday, or a day and a month."""

    time: dt.timedelta
    """Since midnight, so that 24:00 ends the day that it names."""
    weekday: int | None = None
    day: tuple[int, int] | None = None
    """Month and day."""

    def since(self, first: dt.datetime) -> Iterator[dt.datetime]:
        """Each time that the clock shows it, for some years."""
        midnight = dt.datetime.combine(first.date(), dt.time())
        with contextlib.suppress(OverflowError):
            for day in (midnight + dt.timedelta(n) for n in range(-1, _MOST_DAYS)):
                fits = self.weekday in (None, day.weekday())
                if fits and self.day in (None, (day.month, day.day)) and day + self.time >= first:
                    yield day + self.time


def parse_date(text: str) -> dict[str, dt.date]:
    """By the order of day and month: what the text means. Without a time, a plain date."""
    text = unicodedata.normalize("NFKC", text[:100])
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:", text):
        with contextlib.suppress(ValueError):
            return dict.fromkeys((DAY_FIRST, MONTH_FIRST), dt.datetime.fromisoformat(text))
    weekday, text = _split_weekday(text)
    # Four digits at the end are a year, if a date needs one there.
    date, time = (text, None) if _dates(text) else _split_time(text)
    readings: dict[str, dt.date] = {}
    for order, parts in _dates(date).items():
        with contextlib.suppress(ValueError, OverflowError):
            if weekday in (None, (day := dt.date(*parts)).weekday()):
                readings[order] = day if time is None else dt.datetime(*parts) + time
    return readings


def is_iso(value: object) -> bool:
    with contextlib.suppress(ValueError):
        is_dotted = re.search(r"[T ]\d\d\.\d", str(value))  # Python reads 10.30 as 10:00:00.3
        return bool(dt.datetime.fromisoformat(str(value))) and not is_dotted
    return False


def without_weekday(text: str) -> str:
    return _split_weekday(unicodedata.normalize("NFKC", text[:100]))[1]


def has_wrong_weekday(text: str) -> bool:
    return not parse_date(text) and bool(parse_date(without_weekday(text)))


def parse_recurring(text: str) -> Recurring | None:
    """Such as 10:00, 1000, Mon 10h00 or Mon 2 Mar 10.00."""
    weekday, text = _split_weekday(unicodedata.normalize("NFKC", text[:100]).strip())
    date, time = _split_time(text)
    if time is None or not date:
        return None if time is None else Recurring(time, weekday)
    found = set(_dates(f"{date} {_LEAP_YEAR}").values())
    is_named = any(map(_month, re.findall(r"[^\W\d]+", date)))
    return Recurring(time, weekday, found.pop()[1:]) if len(found) == 1 and is_named else None


def parse_time(text: str) -> dt.time | None:
    """A time of day alone, such as 6:00, 06.00, 6h00, 0600 or 2 pm. 1400 may be a number."""
    found = None if re.fullmatch(r"[1-9]\d*", text) else parse_recurring(text)
    if found is None or found != Recurring(found.time):
        return None
    return (dt.datetime.min + found.time).time()


def _split_weekday(text: str) -> tuple[int | None, str]:
    found = _WEEKDAY.match(text)
    return (WEEKDAYS.index(found[1].lower()), text[found.end() :]) if found else (None, text)


def _split_time(text: str) -> tuple[str, dt.timedelta | None]:
    usual = _OTHER_TIME.sub(lambda m: f"{m[1] or m[3]}:{m[2] or m[4]}{m[5] or ''}", text)
    with contextlib.suppress(ValueError):
        if found := _TIME.search(usual):
            return usual[: found.start()], _since_midnight(found)
    return text, None


def _dates(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day."""
    parts = re.split(r"[-/.,\s]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text).strip(" .,"))
    months = [_month(part) for part in parts]
    if len(parts) != 3 or not all(p.isdecimal() or m for p, m in zip(parts, months, strict=True)):
        return {}
    first, second, third = (m or int(p) for p, m in zip(parts, months, strict=True))
    either = (DAY_FIRST, MONTH_FIRST)
    if len(parts[0]) == 4 and not months[0]:
        return dict.fromkeys(either, (first, second, third))
    if months[2] or len(parts[2]) not in (2, 4) or (parts[2][2:] and third < _FIRST_YEAR):
        return {}
    year = third if len(parts[2]) == 4 else 2000 + third
    if months[0]:
        return dict.fromkeys(either, (year, first, second))
    if months[1] or (text.count(".") >= 2 and second <= 12):  # with dots, the day comes first
        return dict.fromkeys(either, (year, second, first))
    return {DAY_FIRST: (year, second, first), MONTH_FIRST: (year, first, second)}


def _month(word: str) -> int | None:
    numbers = (n for n, month in enumerate(_MONTHS, 1) if month.startswith(word.lower()))
    return next(numbers, None) if len(word) >= 3 else None


def _since_midnight(time: re.Match[str]) -> dt.timedelta:
    hour, minute, second = (int(time[n] or 0) for n in (1, 2, 3))
    half = (time[4] or time[5] or "")[:1].lower()
    if max(minute, second) > 59 or (hour, minute, second) > ((12, 59, 59) if half else (24, 0, 0)):
        raise ValueError("no such time")
    hour = hour % 12 + 12 * (half == "p") if half else hour
    return dt.timedelta(hours=hour, minutes=minute, seconds=second)
