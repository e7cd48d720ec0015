"""Extra pay for work at certain times."""

import re
import warnings
from collections.abc import Sequence
from typing import Annotated

import attrs
import numpy as np

from qcasp_platform import (
    Amount,
    Count,
    FloatArray,
    InputError,
    InputWarning,
    Instance,
    Pair,
    Tariff,
    TariffTerm,
    require_known,
)

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_NUMBERS = {name: day for day, full in enumerate(_DAYS) for name in (full, full[:3])}
_CLOCK = r"\s*([01]?\d|2[0-4])(?::([0-5]\d))?\s*"
_DAY = 24 * 60


@attrs.frozen
class Surcharge(TariffTerm):
    """Extra pay for work at certain times, such as nights and weekends."""

    name = "surcharge"
    cost: Annotated[Amount, "Per crane and period; in proportion for a part of a period."]
    periods: Annotated[Sequence[Count] | None, "Periods that cost extra."] = None
    hours: Annotated[str | Sequence[str] | None, 'Clock hours, such as "22:00-06:00".'] = None
    weekdays: Annotated[Sequence[str] | None, 'Such as ["sat", "sun"].'] = None

    def validate(self) -> None:
        if self.periods is None and not self._follows_the_clock:
            raise InputError("missing; add periods, hours or weekdays", "periods")
        self._week()

    def check(self, instance: Instance) -> None:
        if self._follows_the_clock and (instance.start is None or instance.period_hours is None):
            raise InputError(
                "hours and weekdays need the instance's start and period_hours; add both"
            )
        if beyond := [period for period in self.periods or () if period > instance.periods]:
            message = f"surcharge period {beyond[0]} is beyond the horizon of {instance.periods}"
            warnings.warn(message, InputWarning, stacklevel=1)

    def tariff(self, pair: Pair) -> Tariff:
        listed = np.isin(pair.period_numbers, self.periods or ())
        covered = self._share_covered(pair.instance) if self._follows_the_clock else 0
        return Tariff(work=self.cost * np.maximum(listed, covered))

    @property
    def _follows_the_clock(self) -> bool:
        return self.hours is not None or self.weekdays is not None

    def _share_covered(self, instance: Instance) -> FloatArray:
        start, hours = instance.start, instance.period_hours
        assert start is not None
        assert hours is not None
        first = start.weekday() * _DAY + 60 * start.hour + start.minute + start.second / 60
        weeks, minutes = np.divmod(first + 60 * hours * np.arange(instance.periods + 1), 7 * _DAY)
        so_far = np.append(0, self._week().cumsum())
        covered = weeks * so_far[-1] + np.interp(minutes, np.arange(len(so_far)), so_far)
        return np.array(np.diff(covered) / (60 * hours)).round(12)

    def _week(self) -> FloatArray:
        """1 for each minute from Monday 00:00 that costs extra."""
        for day in self.weekdays or ():
            require_known("weekday", day.lower(), _DAY_NUMBERS, "weekdays")
        days = _DAYS if self.weekdays is None else self.weekdays
        spans = [self.hours] if isinstance(self.hours, str) else self.hours
        week = np.zeros(7 * _DAY)
        for begin, end in map(_minutes_of, ["0-24"] if spans is None else spans):
            for day in days:
                week[(_DAY_NUMBERS[day.lower()] * _DAY + np.arange(begin, end)) % len(week)] = 1
        return week


def _minutes_of(span: str) -> tuple[int, int]:
    """From midnight. A span that runs past midnight belongs to the day on which it begins."""
    if match := re.fullmatch(f"{_CLOCK}[-\N{EN DASH}]{_CLOCK}", span):
        begin, end = (60 * int(match[n]) + int(match[n + 1] or 0) for n in (1, 3))
        if begin != end and max(begin, end) <= _DAY:
            return begin, end if end > begin else end + _DAY
    raise InputError(f'"{span}" is not a span of hours; write it like "22:00-06:00"', "hours")
