"""Figures with units, such as "27/h" and "90 min", and what they come to in periods."""

import enum
import math
import re
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from qcasp_platform.errors import InputError
from qcasp_platform.text import show

_SPELLINGS = {
    1: ("s", "sec", "secs", "second", "seconds"),
    60: ("min", "mins", "minute", "minutes"),
    3600: ("h", "hr", "hrs", "hour", "hours"),
    86_400: ("day", "days", "d"),
    604_800: ("week", "weeks"),
}
SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words}
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?"
_RATE = re.compile(rf"({_NUMBER})\s*(?:/|per\s)\s*([^\W\d]+)")
_LENGTH = re.compile(rf"({_NUMBER})\s*([^\W\d]+)\s*")
_KEY_WITH_UNIT = re.compile(
    rf"(.+?)(?:[_(\[]*(/|(?<![a-z])per_)|[_(\[]+(?:in_)?)_?({'|'.join(SECONDS)})[)\]]?"
)
_LONGEST = 100
MOMENT_FIX = 'write a period in digits, or a time like "2026-03-02T18:00"'


class Measure(enum.Enum):
    """What a number stands for, as in `Annotated[float, Measure.PER_PERIOD]`."""

    PER_PERIOD = enum.auto()
    """Takes "27/h"."""
    DURATION = enum.auto()
    """Takes "90 min". A whole number of periods rounds up."""
    ALLOWANCE = enum.auto()
    """Takes "90 min". A whole number of periods rounds down."""
    MOMENT = enum.auto()
    """A period's number, which no unit fits."""
    TIMELESS = enum.auto()
    """Does not depend on the length of a period, and takes no unit."""


class Quantity(NamedTuple):
    amount: float
    unit_seconds: int
    is_rate: bool


def quantity_of(text: str) -> Quantity | None:
    """None for text that is no number with a unit. An unknown unit is an error."""
    words = text.strip().lower()
    if len(words) > _LONGEST or re.fullmatch(_NUMBER, words):
        return None
    if rate := _RATE.fullmatch(words):
        return Quantity(float(rate[1]), _seconds_of(rate[2], text), is_rate=True)
    if not words or _LENGTH.sub("", words):
        return None
    parts = _LENGTH.findall(words)
    if len(parts) > 1 and "-" in words:
        return None
    return Quantity(sum(float(n) * _seconds_of(unit, text) for n, unit in parts), 1, is_rate=False)


def _seconds_of(unit: str, text: str) -> int:
    if unit not in SECONDS:
        raise InputError(
            f"{show(text)} has the unknown unit {show(unit)}; write s, min, h, day or week"
        )
    return SECONDS[unit]


def measured(text: str, measure: Measure | None) -> Quantity | None:
    """As `quantity_of`, but a unit that does not fit the measure is an error too."""
    found = quantity_of(text)
    if measure is None:
        return found
    example = '"27/h"' if measure is Measure.PER_PERIOD else '"90 min"'
    if found is None:
        if measure in (Measure.MOMENT, Measure.TIMELESS) or re.fullmatch(_NUMBER, text.strip()):
            return None
        raise InputError(
            f"expected a number, not {show(text)}; write it in digits, with a point for decimals "
            f"and any unit as in {example}"
        )
    given = f"{show(text)} is {'a rate' if found.is_rate else 'a length of time'}"
    if measure is Measure.TIMELESS:
        raise InputError(f"{given}, but this does not depend on time; write a plain number")
    if measure is Measure.MOMENT:
        raise InputError(f"{given}, but a moment is needed; {MOMENT_FIX}")
    if found.is_rate != (measure is Measure.PER_PERIOD):
        needed = "a length of time" if found.is_rate else "a rate"
        raise InputError(f"{given}, but {needed} is needed; write it like {example}")
    return found


def in_periods(
    text: str, measure: Measure | None, period_hours: float | None, *, whole: bool
) -> float | str:
    """The plain number. Other text is returned as it is, for its reader to refuse."""
    if (found := measured(text, measure)) is None:
        return text
    if period_hours is None:
        raise InputError(f'{show(text)} needs the length of a period; add period, such as "1 min"')
    period = 3600 * period_hours
    if math.isclose(period, round(period), rel_tol=1e-6):  # such as a third of an hour
        period = round(period)
    number = found.amount * period / found.unit_seconds if found.is_rate else found.amount / period
    if not (whole and math.isfinite(number)) or number < 0:
        return number
    down, up = math.floor(number + 1e-9), math.ceil(number - 1e-9)
    if down != up and measure not in (Measure.DURATION, Measure.ALLOWANCE):
        raise InputError(
            f"{show(text)} comes to {number:g} with these periods, and must be a whole number; "
            "round it"
        )
    return down if measure is Measure.ALLOWANCE else up


def measure_of(annotation: Any) -> Measure | None:
    notes = get_args(annotation)[1:] if get_origin(annotation) is Annotated else ()
    return next((note for note in notes if isinstance(note, Measure)), None)


def split_key(key: str) -> tuple[str, str] | None:
    """A key that says its unit: rate_per_hour is ("rate", "/hour"), and a_(min) ("a", " min")."""
    found = _KEY_WITH_UNIT.fullmatch(key) if len(key) <= _LONGEST else None
    return found and (found[1], f"{'/' if found[2] else ' '}{found[3]}")


def in_unit_of(text: str, number: float) -> float | str:
    """Another figure in the same unit; the bare number unless the text has exactly one."""
    words = text.strip().lower()
    found = _RATE.fullmatch(words) or _LENGTH.fullmatch(words)
    return f"{number:.15g}{words[found.end(1) :]}" if found and found[2] in SECONDS else number
