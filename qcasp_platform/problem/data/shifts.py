"""When shifts begin."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence

from qcasp_platform.errors import InputError, located
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.schema import Count, reader
from qcasp_platform.text import show

_TIME_OF_DAY = re.compile(r"\s*([01]?\d|2[0-3]|24(?=:00\s*$)):([0-5]\d)(?::([0-5]\d))?\s*")
_LONGEST_DAY_HOURS = 25


def as_written(shifts: object) -> object:
    """Times of day as text, which every kind of file can hold."""
    if not isinstance(shifts, list | tuple):
        return shifts
    return [_as_text(each) if isinstance(each, dt.time | dt.datetime) else each for each in shifts]


def _as_text(moment: dt.time | dt.datetime) -> str:
    # A spreadsheet holds time as a fraction of a day, which may fall just short.
    if isinstance(moment, dt.time) and moment.microsecond:
        rounded = dt.datetime.combine(dt.date.min, moment) + dt.timedelta(seconds=0.5)
        moment = rounded.timetz()
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


def shift_starts(shifts: Sequence[int | str], clock: Clock | None, periods: int) -> list[int]:
    """The periods, from 1 and in order, in which a shift begins."""
    starts = {1}
    for position, shift in enumerate(shifts):
        with located("shifts", position):
            starts.update(_starts_of(shift, clock, periods))
    return sorted(start for start in starts if start <= periods)


def _starts_of(shift: int | str, clock: Clock | None, periods: int) -> Iterator[int]:
    if isinstance(shift, int):
        yield reader(Count)(shift)
        return
    moment = _moment_of(shift)
    if clock is None:
        raise InputError(f"{show(shift)} needs the instance's start and period_hours; add both")
    if isinstance(moment, dt.datetime):
        yield clock.first_period_from(moment)
    elif clock.period_hours >= _LONGEST_DAY_HOURS:
        yield from range(1, periods + 1)
    else:
        first, last = clock.end_of(0), clock.end_of(periods)
        assert first is not None
        assert last is not None
        for day in range(first.toordinal(), last.toordinal() + 1):
            yield clock.first_period_from(dt.datetime.combine(dt.date.fromordinal(day), moment))


def _moment_of(text: str) -> dt.time | dt.datetime:
    if found := _TIME_OF_DAY.fullmatch(text):
        return dt.time(int(found[1]) % 24, int(found[2]), int(found[3] or 0))
    if re.match(r"\s*\d{4}-\d\d-\d\d[T ]\d", text):
        moment: dt.datetime = reader(dt.datetime)(text.strip())
        return moment
    raise InputError(
        f"{show(text)} is not when a shift begins; write a period's number without quotes, a "
        'daily time like "06:00", or a date and time like "2026-03-02T06:00"'
    )
