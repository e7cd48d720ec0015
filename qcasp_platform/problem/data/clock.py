"""Periods as dates and times."""

import datetime as dt
import functools
import math
import zoneinfo

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.text import show, suggest

_SLACK_SECONDS = 0.5  # so that a third of an hour, written as 0.3333333, still fits


@attrs.frozen
class Clock:
    """Period 1 begins at `start`. Only in a time zone is the clock put forward and back."""

    start: dt.datetime
    period_hours: float
    time_zone: str | None = None

    def end_of(self, period: float) -> dt.datetime | None:
        """Which is also when the next one begins. None beyond the calendar."""
        try:
            elapsed = dt.timedelta(seconds=round(3600 * self.period_hours * period))
            moment = self._steady(self.start) + elapsed
            return moment.astimezone(zone_named(self.time_zone)) if self.time_zone else moment
        except OverflowError:
            return None

    def first_period_from(self, moment: dt.datetime) -> int:
        return 1 + max(0, math.ceil(self.periods_until(moment, -_SLACK_SECONDS)))

    def last_period_by(self, moment: dt.datetime) -> int:
        return math.floor(self.periods_until(moment, _SLACK_SECONDS))

    def periods_until(self, moment: dt.datetime, slack: float = 0) -> float:
        periods = (self.time_until(moment).total_seconds() + slack) / (3600 * self.period_hours)
        return max(-1e15, min(periods, 1e15))

    def time_until(self, moment: dt.datetime) -> dt.timedelta:
        if moment.tzinfo and not (self.start.tzinfo or self.time_zone):
            raise InputError(
                f"{show(moment)} has a time zone, and start has none; give start one too"
            )
        return self._steady(moment) - self._steady(self.start)

    def _steady(self, moment: dt.datetime) -> dt.datetime:
        """On a clock that runs evenly, since Python adds and subtracts within a zone by its face.

        A skipped or repeated time has the offset from before the change: the one moves forward,
        and the other is the first.
        """
        if not self.time_zone:
            return moment if moment.tzinfo else moment.replace(tzinfo=self.start.tzinfo)
        local = moment if moment.tzinfo else moment.replace(tzinfo=zone_named(self.time_zone))
        return local.replace(tzinfo=dt.timezone(local.utcoffset() or dt.timedelta()))


@functools.cache
def zone_named(name: str) -> zoneinfo.ZoneInfo:
    # Not whatever this machine would open, so that a file means the same everywhere.
    known = zoneinfo.available_timezones() - {"localtime"}
    if name not in known:
        cities = [each for each in sorted(known) if each.lower().endswith(f"/{name.lower()}")]
        fix = suggest(cities[0] if cities else name, sorted(known))
        fix = fix if fix.startswith("did you") else 'write an IANA name, like "Europe/Amsterdam"'
        raise InputError(f"unknown time zone {show(name)}; {fix}")
    return zoneinfo.ZoneInfo(name)
