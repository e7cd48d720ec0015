"""When a term applies: in listed periods, at hours of the week, or between two moments."""

import datetime as dt
import math
import warnings
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import (
    Count,
    FloatArray,
    InputError,
    InputWarning,
    Instance,
    Measure,
    TariffTerm,
)
from qcasp_terms.clock_hours import minutes_until, share_covered, week_of

Periods = Annotated[Sequence[Count] | None, Measure.MOMENT, "Periods in which it applies."]
Hours = Annotated[str | Sequence[str] | None, 'Clock hours, such as "22:00-06:00".']
Weekdays = Annotated[Sequence[str] | None, 'Such as ["sat", "sun"].']
From = Annotated[dt.datetime | None, 'When it begins, such as "2026-03-02T14:00".']
To = Annotated[dt.datetime | None, "When it is over."]

_SLACK_SECONDS = 0.5  # so that a third of an hour, written as 0.3333333, still fits


class TimedTerm(TariffTerm):
    """It applies in the listed periods, and besides in the time that fits all the other options.

    Each subclass repeats these fields, to say where they come among its own.
    """

    periods: Periods
    hours: Hours
    weekdays: Weekdays
    from_: From
    to: To

    @property
    def is_timed(self) -> bool:
        return self.periods is not None or self._follows_the_clock

    def validate(self) -> None:
        week_of(self.hours, self.weekdays)

    def check(self, instance: Instance) -> None:
        if beyond := [period for period in self.periods or () if period > instance.periods]:
            warn(f"{self.name} period {beyond[0]} is beyond the horizon of {instance.periods}")
        if not self._follows_the_clock:
            return
        first, last = instance.end_of(0), instance.end_of(instance.periods)
        if first is None or last is None:
            given = "from and to" if self.from_ or self.to else "hours and weekdays"
            raise InputError(f"{given} need the instance's start and period_hours; add both")
        begin, end = self._window(instance)
        if end <= begin:
            raise InputError(
                f"{self.to:%Y-%m-%d %H:%M} is not after from, {self.from_:%Y-%m-%d %H:%M}; write "
                "the date and time at which it is over",
                "to",
            )
        if end <= 0 or begin >= minutes_until(last, first):
            ends = (("from", self.from_), ("to", self.to))
            window = " ".join(f"{word} {moment:%Y-%m-%d %H:%M}" for word, moment in ends if moment)
            warn(
                f"{self.name} {window} lies outside the horizon, {first:%Y-%m-%d %H:%M} to "
                f"{last:%Y-%m-%d %H:%M}, and has no effect; check the date"
            )

    def shares(self, instance: Instance) -> FloatArray:
        """[period]: how much of it is meant."""
        listed = np.isin(np.arange(1, instance.periods + 1), self.periods or ()).astype(np.float64)
        if not self._follows_the_clock:
            return listed
        week = week_of(self.hours, self.weekdays)
        return np.array(np.maximum(listed, share_covered(week, instance, *self._window(instance))))

    def touched(self, instance: Instance) -> NDArray[np.bool_]:
        """[period]: whether any part of it is meant. With no option given, all are."""
        if not self.is_timed:
            return np.ones(1, np.bool_)
        slack = min(0.5, _SLACK_SECONDS / (3600 * (instance.period_hours or 1)))
        return self.shares(instance) > slack

    @property
    def _follows_the_clock(self) -> bool:
        return any(each is not None for each in (self.hours, self.weekdays, self.from_, self.to))

    def _window(self, instance: Instance) -> tuple[float, float]:
        """In minutes since the start."""
        start = instance.end_of(0)
        assert start is not None
        for field, moment in (("from", self.from_), ("to", self.to)):
            if moment and moment.tzinfo and not start.tzinfo:
                message = f'"{moment.isoformat()}" has a time zone, and start has none'
                raise InputError(f"{message}; give start one too", field)
        return (
            minutes_until(self.from_, start) if self.from_ else -math.inf,
            minutes_until(self.to, start) if self.to else math.inf,
        )


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
