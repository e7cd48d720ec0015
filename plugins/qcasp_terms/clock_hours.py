"""Hours and weekdays on the terminal's clock, as a share of each period."""

import bisect
import datetime as dt
import functools
import itertools
import re
import zoneinfo
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform import FloatArray, InputError, Instance, require_known

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_NUMBERS = {name: day for day, full in enumerate(_DAYS) for name in (full, full[:3])}
# 6, 06:30, 6h30 or 0630. Not 6.30, which may be a number of hours.
_CLOCK = r"\s*([01]?\d|2[0-4])(?:(?::|h|(?<=\d\d))([0-5]\d))?\s*"
_DAY = 24 * 60
_WEEK = 7 * _DAY


def week_of(hours: str | Sequence[str] | None, weekdays: Sequence[str] | None) -> FloatArray:
    """1 for each minute from Monday 00:00 that lies in those hours on those days."""
    for day in weekdays or ():
        require_known("weekday", day.lower(), _DAY_NUMBERS, "weekdays")
    spans = [hours] if isinstance(hours, str) else hours
    week = np.zeros(_WEEK)
    for begin, end in map(_minutes_of, ["0-24"] if spans is None else spans):
        for day in _DAYS if weekdays is None else weekdays:
            week[(_DAY_NUMBERS[day.lower()] * _DAY + np.arange(begin, end)) % _WEEK] = 1
    return week


def minutes_until(moment: dt.datetime, start: dt.datetime) -> float:
    """As they really pass. A moment without a time zone is on the start's clock."""
    local = moment if moment.tzinfo else moment.replace(tzinfo=start.tzinfo)
    on_the_face = local.replace(tzinfo=None) - start.replace(tzinfo=None)
    before, after = (each.utcoffset() or dt.timedelta() for each in (start, local))
    return (on_the_face - (after - before)) / dt.timedelta(minutes=1)


def share_covered(week: FloatArray, instance: Instance, begin: float, end: float) -> FloatArray:
    """[period]: how much of it the clock spends in the week's marked minutes.

    Only the time from `begin` to `end` counts, in minutes since the start.
    """
    start, hours = instance.end_of(0), instance.period_hours
    assert start is not None
    assert hours is not None
    first = start.weekday() * _DAY + 60 * start.hour + start.minute + start.second / 60
    so_far = np.append(0, week.cumsum())

    def covered_by(on_the_clock: ArrayLike) -> FloatArray:
        weeks, minutes = np.divmod(first + np.asarray(on_the_clock), _WEEK)
        return np.array(weeks * so_far[-1] + np.interp(minutes, np.arange(_WEEK + 1), so_far))

    elapsed = 60 * hours * np.arange(instance.periods + 1)
    changes = [(0.0, 0.0)]
    if instance.time_zone:
        changes += _clock_changes(int(start.timestamp()), instance.time_zone, int(60 * elapsed[-1]))
    since, ahead = np.array(changes).T
    elapsed = elapsed.clip(begin, end).clip(0, elapsed[-1])
    # What the clock jumps over is not worked, and what it repeats is worked twice.
    jumped = covered_by(since + ahead) - covered_by(since + np.append(0, ahead[:-1]))
    latest = since.searchsorted(elapsed, side="right") - 1
    covered = covered_by(elapsed + ahead[latest]) - jumped.cumsum()[latest]
    return np.array(np.diff(covered) / (60 * hours)).round(12)


@functools.lru_cache(8)
def _clock_changes(start: int, time_zone: str, seconds: int) -> list[tuple[float, float]]:
    """For each: the minutes since `start`, a timestamp, and how far ahead the clock then is."""
    zone, origin = zoneinfo.ZoneInfo(time_zone), dt.datetime(1970, 1, 1, tzinfo=dt.UTC)

    def offset(elapsed: int) -> float:
        local = (origin + dt.timedelta(seconds=start + elapsed)).astimezone(zone)
        return (local.utcoffset() or dt.timedelta()).total_seconds()

    changes = []
    for begin, end in itertools.pairwise([*range(0, seconds, 60 * _WEEK), seconds]):
        if (after := offset(end)) != offset(begin):
            is_changed = functools.partial(lambda new, at: offset(at) == new, after)
            at = begin + bisect.bisect_left(range(begin, end), True, key=is_changed)
            changes.append((at / 60, (after - offset(0)) / 60))
    return changes


def _minutes_of(span: str) -> tuple[int, int]:
    """From midnight. A span that runs past midnight belongs to the day on which it begins."""
    if match := re.fullmatch(f"{_CLOCK}[-\N{EN DASH}]{_CLOCK}", span):
        begin, end = (60 * int(match[n]) + int(match[n + 1] or 0) for n in (1, 3))
        if begin != end and max(begin, end) <= _DAY:
            return begin, end if end > begin else end + _DAY
    raise InputError(f'"{span}" is not a span of hours; write it like "22:00-06:00"', "hours")
