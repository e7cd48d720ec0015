"""A work list's clock time as an edge: the number of periods that have passed by then."""

import datetime as dt
import itertools
import re

from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.dates import (
    EPOCH,
    FIRST_REAL_DAY,
    FIRST_REAL_YEAR,
    WRONG_WEEKDAY,
    has_wrong_weekday,
    parse_date,
    parse_recurring,
    parse_time,
)
from qcasp_platform.formats.sheets.sheet import AS_DATE
from qcasp_platform.problem.data.clock import zone_named
from qcasp_platform.problem.data.instance import Instance, clock_of
from qcasp_platform.problem.data.times import clock_time, day_of, duration
from qcasp_platform.text import show

_DAY = dt.timedelta(days=1)
_NEAR = dt.timedelta(hours=6)
"""A time without a date is on the day that brings it this near to the row's old time."""
_LAST_REAL_DAY = 2_900_000


def local_time(instance: Instance, edge: int) -> dt.datetime | None:
    moment = instance.end_of(edge)
    return moment and moment.replace(tzinfo=None)


class ClockCell:
    """Of an instance with a clock. `periods` is the last edge that it may name."""

    def __init__(self, cell: Cell, instance: Instance, periods: int) -> None:
        clock = clock_of(instance)
        assert clock is not None
        self._cell, self._instance, self._clock, self._periods = cell, instance, clock, periods
        self._start = local_time(instance, 0) or clock.start
        self._end = local_time(instance, periods) or self._start
        self._time = _time_of_day(cell)
        self._dates = [] if self._time is not None else self._read_dates()

    def shows(self, edge: int) -> bool:
        if (moment := self._instance.end_of(edge)) is None:
            return False
        face = moment.replace(tzinfo=None)
        if isinstance(self._cell.content, str) and self._cell.content.count(":") == 1:
            face = face.replace(second=0)  # as a spreadsheet saves a CSV file
        if self._time is not None:
            return self._time == face.time()
        moments = map(_as_moment, self._dates)
        return any(each == (_fixed(moment) if each.tzinfo else face) for each in moments)

    def edge(self, old: int | None, after: int | None) -> int:
        """`old` is what the row said before. `after` is the edge where it starts, for its end."""
        if old is not None and self.shows(old) and (after is None or after < old):
            return self._within_horizon(old)
        moment = self._dated() if self._time is None else self._on_likely_day(old, after)
        periods = self._clock.periods_until(moment)
        # A time that the clock repeats is the first, unless the row is past that already.
        later = self._clock.periods_until(moment.replace(fold=1))
        was = None if old is None else self._instance.end_of(old)
        if later > periods and ((was and was.fold) or (after is not None and periods <= after)):
            periods = later
        edge = self._within_horizon(round(periods))
        if abs(periods - edge) * 3600 * self._clock.period_hours > 1:
            before = edge - (periods < edge)
            ends = [each for each in (before, before + 1) if 0 <= each <= self._periods]
            raise self._error(
                f"falls within a period of {duration(self._instance, 1)}; write "
                + " or ".join(str(clock_time(self._instance, each)) for each in ends)
            )
        return edge

    def _within_horizon(self, edge: int) -> int:
        if not 0 <= edge <= self._periods:
            first, last = (clock_time(self._instance, each) for each in (0, self._periods))
            raise self._error(f"is outside the horizon, {first} to {last}; correct either")
        return edge

    def _dated(self) -> dt.datetime:
        """Of the ways to read a text, that which lies in the horizon."""
        if not isinstance(self._dates[0], dt.datetime):
            raise self._error(f"has no time of day; {self._fix}")
        first, last = self._start.date(), self._end.date()
        moments = list(dict.fromkeys(map(_as_moment, self._dates)))
        fitting = [each for each in moments if first <= each.date() <= last] or moments[:1]
        if len(fitting) > 1:
            raise self._error(
                f"may be on {day_of(fitting[0])} or {day_of(fitting[1])}; {self._fix}"
            )
        if fitting[0].tzinfo and not (self._clock.start.tzinfo or self._clock.time_zone):
            raise self._error(f"has a time zone, and the instance has none; {self._fix}")
        return fitting[0]

    def _on_likely_day(self, old: int | None, after: int | None) -> dt.datetime:
        assert self._time is not None
        begin = (after is not None and local_time(self._instance, after)) or self._start
        first = dt.datetime.combine(begin.date(), self._time)
        days = range((self._end.date() - begin.date()).days + 1)
        moments = [m for day in days if (m := first + day * _DAY) <= self._end]
        if after is None:
            moments = [each for each in moments if each >= begin]
        else:  # an end may show an earlier time than its start, once the clock is put back
            until = self._clock.periods_until
            moments = [m for m in moments if m > begin or until(m.replace(fold=1), -1) > after]
        was = None if old is None else local_time(self._instance, old)
        near = [each for each in moments if was and abs(each - was) <= _NEAR]
        if len(moments) > 1 and not near and after is None:
            raise self._error(f"has no date, and may be on several days; {self._fix}")
        return (near or moments or [first if first > begin else first + _DAY])[0]

    def _read_dates(self) -> list[dt.date]:
        value = self._cell.value
        if isinstance(value, str) and re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", value):
            value = float(value.replace(",", "."))  # a spreadsheet's count of days
        if isinstance(value, int | float) and FIRST_REAL_DAY <= value < _LAST_REAL_DAY:
            return [_as_moment(EPOCH) + dt.timedelta(seconds=round(value * 86_400))]
        if isinstance(value, dt.date) and value.year >= FIRST_REAL_YEAR:
            return [value]
        found = self._parse(value) if isinstance(value, str) else []
        if not found:
            if any(map(has_wrong_weekday, self._with_years(str(value)))):
                raise self._error(WRONG_WEEKDAY)
            raise self._error(f"is not a date and time; {self._fix}")
        return found

    def _parse(self, text: str) -> list[dt.date]:
        """Also as the list and the page show a time: without its year, perhaps with its zone."""
        if named := re.fullmatch(r"(.*:\d\d) ([A-Z]{3,5}|[+-]\d\d|[+-]\d{4})", text[:100]):
            return [each for day in self._parse(named[1]) for each in self._in_zone(day, named[2])]
        if (found := parse_recurring(text)) and not found.day:  # such as Tue 14:30
            return [*itertools.takewhile(lambda each: each <= self._end, found.since(self._start))]
        typed, *dated = (list(parse_date(each).values()) for each in self._with_years(text))
        return typed or list(itertools.chain(*dated))

    def _with_years(self, text: str) -> list[str]:
        """The text, and then with each year of the horizon before its time."""
        years = dict.fromkeys((self._start.year, self._end.year))
        before_time = r"[\s,]+(?=\d\d?:|\d\d?[.h]?\d\d$)"
        return [text, *(re.sub(before_time, f" {year} ", text[:100], count=1) for year in years)]

    def _in_zone(self, day: dt.date, abbreviation: str) -> list[dt.date]:
        zone = zone_named(self._clock.time_zone) if self._clock.time_zone else dt.UTC
        moments = (_as_moment(day).replace(tzinfo=zone, fold=fold) for fold in (0, 1))
        return [_fixed(each) for each in moments if each.tzname() == abbreviation]

    @property
    def _fix(self) -> str:
        return f"write it like {self._start:%Y-%m-%d %H:%M}"

    def _error(self, message: str) -> Exception:
        return self._cell.error(f"{show(self._cell.content)} {message}")


def _time_of_day(cell: Cell) -> dt.time | None:
    """None unless the cell holds a time without a date."""
    value = cell.value
    is_shown_as_date = cell.sheet.looks.get((cell.row, cell.column)) == AS_DATE
    if type(value) is float and 0 < value < 1:
        value = value * _DAY
    elif is_shown_as_date and value == 1:  # a typed 24:00
        value = _DAY
    elif isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta) and dt.timedelta() <= value <= _DAY:
        return (dt.datetime.min + dt.timedelta(seconds=round(value.total_seconds()))).time()
    if not isinstance(value, str | int) or is_shown_as_date:
        return None
    # A spreadsheet turns a typed 0830 into 830.
    return parse_time(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", str(value)))


def _fixed(moment: dt.datetime) -> dt.datetime:
    """At its offset, since a time that a zone repeats equals none in another zone."""
    offset = moment.utcoffset()
    return moment if offset is None else moment.replace(tzinfo=dt.timezone(offset))


def _as_moment(day: dt.date) -> dt.datetime:
    return day if isinstance(day, dt.datetime) else dt.datetime.combine(day, dt.time())
