"""Extra pay for work at certain times."""

import warnings
from collections.abc import Sequence
from typing import Annotated

import attrs
import numpy as np

from qcasp_platform import (
    Amount,
    Count,
    InputError,
    InputWarning,
    Instance,
    Measure,
    Pair,
    Tariff,
    TariffTerm,
)
from qcasp_terms.clock_hours import share_covered, week_of


@attrs.frozen
class Surcharge(TariffTerm):
    """Extra pay for work at certain times, such as nights and weekends."""

    name = "surcharge"
    cost: Annotated[
        Amount, Measure.PER_PERIOD, "Per crane and period; in proportion for a part of a period."
    ]
    periods: Annotated[Sequence[Count] | None, Measure.MOMENT, "Periods that cost extra."] = None
    hours: Annotated[str | Sequence[str] | None, 'Clock hours, such as "22:00-06:00".'] = None
    weekdays: Annotated[Sequence[str] | None, 'Such as ["sat", "sun"].'] = None

    def validate(self) -> None:
        if self.periods is None and not self._follows_the_clock:
            raise InputError("missing; add periods, hours or weekdays", "periods")
        week_of(self.hours, self.weekdays)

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
        if not self._follows_the_clock:
            return Tariff(work=self.cost * listed)
        covered = share_covered(week_of(self.hours, self.weekdays), pair.instance)
        return Tariff(work=self.cost * np.maximum(listed, covered))

    @property
    def _follows_the_clock(self) -> bool:
        return self.hours is not None or self.weekdays is not None
