"""Rules that contractors put in their offers."""

import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import attrs
import numpy as np
from annotated_types import Le

from qcasp_platform import (
    IDLE,
    Amount,
    Count,
    FloatArray,
    InputWarning,
    Instance,
    ModelView,
    Pair,
    PlanBatch,
    PlanTerm,
    Tariff,
    TariffTerm,
)


@attrs.frozen
class Surcharge(TariffTerm):
    """Extra pay for work in certain periods, such as nights and weekends."""

    name = "surcharge"
    cost: Annotated[Amount, "Per crane and period."]
    periods: Annotated[Sequence[Count], "The periods that cost extra."]

    def check(self, instance: Instance) -> None:
        if beyond := [period for period in self.periods if period > instance.periods]:
            message = f"surcharge period {beyond[0]} is beyond the horizon of {instance.periods}"
            warnings.warn(message, InputWarning, stacklevel=1)

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(work=self.cost * np.isin(pair.period_numbers, self.periods))


@attrs.frozen
class MinimumGangs(TariffTerm):
    """Pay for a least number of gangs in every period in which any works."""

    name = "minimum_gangs"
    cost: Annotated[Amount, "Per missing gang and period."]
    gangs: Annotated[Count, Le(10**6), "The number of gangs that are paid for anyway."]

    def tariff(self, pair: Pair) -> Tariff:
        working = np.arange(pair.cranes + 1)
        return Tariff(gangs=self.cost * (self.gangs - working).clip(min=0))


@attrs.frozen
class PeakCranes(PlanTerm):
    """A peak-power charge: the most cranes working in one period, across the terminal."""

    name = "peak_cranes"
    cost: Annotated[Amount, "Per crane at the peak."]

    def price(self, instance: Instance, plans: PlanBatch) -> FloatArray:
        working = (plans.schedules != IDLE).sum(axis=(1, 2))
        return np.array(self.cost * working.max(axis=1), np.float64)

    def lower_bound(self, instance: Instance) -> float:
        return 0.0

    def pyomo_form(self, instance: Instance, model: ModelView) -> Any:
        peak, vessels = model.variable(integer=True), range(len(instance.vessels))
        for period in range(instance.periods):
            model.require(peak >= sum(model.cranes_working(vessel, period) for vessel in vessels))
        return self.cost * peak
