"""Periods as dates and times."""

import datetime as dt
import math

import attrs

_SLACK_SECONDS = 0.5  # so that a third of an hour, written as 0.3333333, still fits


@attrs.frozen
class Clock:
    """Period 1 begins at `start`. The clock is not put forward or back."""

    start: dt.datetime
    period_hours: float

    def end_of(self, period: float) -> dt.datetime | None:
        """Which is also when the next one begins. None beyond the calendar."""
        try:
            return self.start + dt.timedelta(seconds=round(3600 * self.period_hours * period))
        except OverflowError:
            return None

    def first_period_from(self, moment: dt.datetime) -> int:
        return 1 + max(0, math.ceil(self._periods_until(moment, -_SLACK_SECONDS)))

    def last_period_by(self, moment: dt.datetime) -> int:
        return math.floor(self._periods_until(moment, _SLACK_SECONDS))

    def _periods_until(self, moment: dt.datetime, slack: float) -> float:
        periods = ((moment - self.start).total_seconds() + slack) / (3600 * self.period_hours)
        return max(-1e15, min(periods, 1e15))
