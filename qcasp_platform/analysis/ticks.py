"""Round clock times for a time axis, whatever the length of a period."""

import datetime as dt
import math
from typing import NamedTuple

from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.times import day_of, time_of_day

_HOUR, _DAY = 3600, 86_400
_STEPS = (
    *(unit * n for unit in (1, 60) for n in (1, 2, 5, 10, 15, 30)),
    *(_HOUR * n for n in (1, 2, 3, 4, 6, 12, 24, 48)),
)


class Tick(NamedTuple):
    at: float
    """In periods since the start."""
    time: str
    """Empty where ticks are days apart."""
    day: str
    """Empty where it is that of the tick before."""


def clock_ticks(clock: Clock, begin: int, end: int, most: int) -> list[Tick]:
    """At most about `most`, from the end of period `begin` to that of period `end`."""
    period, opening = _HOUR * clock.period_hours, clock.end_of(begin)
    if opening is None:
        return []
    least = max((end - begin) * period / most, min(period, _DAY) - 0.5)
    step = next((n for n in _STEPS if n >= least), 7 * _DAY * math.ceil(least / (7 * _DAY)))
    midnight = dt.datetime.combine(opening, dt.time(), None)
    first = int((opening.replace(tzinfo=None) - midnight).total_seconds()) // step
    ticks, shown_day = list[Tick](), ""
    for count in range(first, first + most + 3):
        try:
            face = midnight + dt.timedelta(seconds=count * step)
        except OverflowError:
            break
        at = clock.periods_until(face)
        shown = clock.end_of(at)
        # A time that the clock skips moves forward, where it may meet another tick.
        is_kept = shown and (step > _HOUR or shown.replace(tzinfo=None) == face)
        if shown and is_kept and begin - 1e-6 <= at <= end + 1e-6:
            day = day_of(shown)
            ticks.append(Tick(at, time_of_day(shown) * (step < _DAY), day * (day != shown_day)))
            shown_day = day
    return ticks
