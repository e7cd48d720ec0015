"""Dates and times written as text, and the count of days that a spreadsheet keeps them as."""

import contextlib
import datetime as dt
import re
import unicodedata

DAY_FIRST, MONTH_FIRST = "day first", "month first"

EPOCH = dt.date(1899, 12, 30)
FIRST_REAL_DAY = 10_000  # in 1927; less is a number typed into a cell with a date's format
FIRST_REAL_YEAR = (EPOCH + dt.timedelta(FIRST_REAL_DAY)).year + 1

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"[\s,T]+(\d\d?)(?::(\d\d)(?::(\d\d))?\s*([ap]\.?m\.?)?|\s*([ap]\.?m\.?))$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.I)


def parse_date(text: str) -> dict[str, dt.date]:
    """By the order of day and month: what the text means. Without a time, a plain date."""
    text = unicodedata.normalize("NFKC", text[:100])
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:", text):
        with contextlib.suppress(ValueError):
            return dict.fromkeys((DAY_FIRST, MONTH_FIRST), dt.datetime.fromisoformat(text))
    time = _TIME.search(text)
    readings: dict[str, dt.date] = {}
    for order, parts in _dates(_WEEKDAY.sub("", text[: time.start()] if time else text)).items():
        with contextlib.suppress(ValueError, OverflowError):
            day = dt.date(*parts)
            readings[order] = dt.datetime(*parts) + _since_midnight(time) if time else day
    return readings


def parse_time(text: str) -> dt.time | None:
    """A time of day alone, such as 6:00, 06.00, 6h00 or 2 pm."""
    text = unicodedata.normalize("NFKC", text[:100])
    found = _TIME.fullmatch(" " + re.sub(r"^(\d\d?)[.h](\d\d)\b", r"\1:\2", text))
    with contextlib.suppress(ValueError):
        return found and (dt.datetime.min + _since_midnight(found)).time()
    return None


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
    if months[2] or len(parts[2]) not in (2, 4):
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
