"""Rules that contractors put in their offers."""

import itertools
import math
from collections.abc import Sequence
from typing import Annotated, Any

import attrs
import numpy as np
from annotated_types import Ge, Le, MinLen
from numpy.typing import NDArray

from qcasp_platform import (
    IDLE,
    Amount,
    Count,
    FloatArray,
    InputError,
    Instance,
    Measure,
    ModelView,
    Pair,
    PlanBatch,
    PlanTerm,
    Tariff,
    TariffTerm,
    best_totals,
)
from qcasp_terms.paper import periods_past_due
from qcasp_terms.when import warn


@attrs.frozen
class MinimumGangs(TariffTerm):
    """Pay for a least number of gangs in every period in which any works."""

    name = "minimum_gangs"
    may_bring_additions = False
    caption = "Minimum gangs paid"
    cost: Annotated[Amount, Measure.PER_PERIOD, "Per missing gang and period."]
    gangs: Annotated[
        Count, Le(10**6), Measure.TIMELESS, "The number of gangs that are paid for anyway."
    ]

    def tariff(self, pair: Pair) -> Tariff:
        working = np.arange(pair.cranes + 1)
        return Tariff(gangs=self.cost * (self.gangs - working).clip(min=0))


@attrs.frozen
class CraneHire(TariffTerm):
    """Mobilising a crane."""

    name = "crane_hire"
    may_bring_additions = False
    cost: Annotated[Amount, Measure.TIMELESS, "Per crane that works at all."]

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(hire=self.cost)


@attrs.frozen
class ShiftGangs(TariffTerm):
    """Gangs paid by the shift: as many as work on the vessel at once in its busiest period."""

    name = "shift_gangs"
    caption = "Gangs by the shift"
    cost: Annotated[Amount, Measure.TIMELESS, "Per gang and shift."]

    def check(self, instance: Instance) -> None:
        if not instance.shifts:
            warn(
                "shift_gangs bills the whole horizon as one shift, since there are no shifts; add "
                'them, as in shifts = ["06:00", "14:00", "22:00"], or [1] if one is meant'
            )

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(shift_gangs=self.cost * np.arange(pair.cranes + 1))


@attrs.frozen
class Tier:
    from_: Annotated[Amount, Measure.TIMELESS]
    price: Annotated[Amount, Measure.TIMELESS]


@attrs.frozen
class VolumeTariff(TariffTerm):
    """A price per container that changes with the vessel's volume."""

    name = "volume_tariff"
    may_bring_additions = False
    caption = "Price per container"
    tiers: Annotated[
        Sequence[Tier], MinLen(1), "Each {from, price} prices the containers beyond from."
    ]
    all_units: Annotated[bool, "The last tier reached prices all containers."] = False

    def validate(self) -> None:
        _require_rising(
            [tier.from_ for tier in self.tiers], "tiers", "from", "list them in rising order"
        )

    def tariff(self, pair: Pair) -> Tariff:
        containers = math.fsum(pair.vessel.workload)
        reached = [tier for tier in self.tiers if tier.from_ <= containers]
        if self.all_units:
            return Tariff(fixed=containers * reached[-1].price if reached else 0)
        shares = np.diff([*(tier.from_ for tier in reached), containers])
        return Tariff(fixed=float(shares @ [tier.price for tier in reached]))


@attrs.frozen
class Step:
    after: Annotated[int, Ge(0), Le(10**9), Measure.ALLOWANCE]
    cost: Annotated[Amount, Measure.PER_PERIOD]


@attrs.frozen
class LateSteps(TariffTerm):
    """Demurrage at a rate that changes as the delay grows."""

    name = "late_steps"
    may_bring_additions = False
    caption = "Demurrage"
    steps: Annotated[Sequence[Step], MinLen(1), "Each {after, cost} prices later late periods."]
    cap: Annotated[Amount | None, Measure.TIMELESS, "The most that a vessel pays."] = None

    def validate(self) -> None:
        fix = "list them in rising order, a whole period apart or more"
        _require_rising([step.after for step in self.steps], "steps", "after", fix)

    def tariff(self, pair: Pair) -> Tariff:
        late, afters = periods_past_due(pair), [step.after for step in self.steps]
        bands = zip(self.steps, [*afters[1:], math.inf], strict=True)
        costs = sum(step.cost * (late.clip(step.after, end) - step.after) for step, end in bands)
        return Tariff(completion=np.minimum(costs, math.inf if self.cap is None else self.cap))


def _require_rising(values: Sequence[float], field: str, key: str, fix: str) -> None:
    for index, (before, value) in enumerate(itertools.pairwise(values), 1):
        if value <= before:
            message = f"{value:g} does not exceed {before:g} before it; {fix}"
            raise InputError(message, field, index, key)


@attrs.frozen
class PeakCranes(PlanTerm):
    """A peak-power charge: the most cranes working in one period, across the terminal."""

    name = "peak_cranes"
    caption = "Peak power"
    cost: Annotated[Amount, Measure.TIMELESS, "Per crane at the peak."]

    def price(self, instance: Instance, plans: PlanBatch) -> FloatArray:
        working = (plans.schedules != IDLE).sum(axis=(1, 2))
        return np.array(self.cost * working.max(axis=1), np.float64)

    def scoped_lower_bound(self, instance: Instance, scope: NDArray[np.bool_]) -> float:
        """The vessels that are ready in some period or later spread their work over the rest."""
        work, barred = np.zeros(scope.shape), np.zeros(scope.shape)
        for at in np.ndindex(scope.shape):
            if not (pair := Pair(instance, *at)).feasible:
                barred[at] = np.inf
            elif scope[at]:
                work[at] = pair.need.sum()
        ready, peak = np.array([vessel.ready for vessel in instance.vessels]), 0
        for first in set(ready.tolist()):
            loads = barred + work * (ready >= first)[:, None]
            # With berths, any number of vessels may have the same contractor.
            least = (
                loads.min(axis=1).sum() if instance.vessels[0].berth else best_totals(loads).min()
            )
            if least < np.inf:
                peak = max(peak, math.ceil(least / (instance.periods - first + 1)))
        return self.cost * peak

    def pyomo_form(self, instance: Instance, model: ModelView) -> Any:
        peak, vessels = model.variable(integer=True), range(len(instance.vessels))
        for period in range(instance.periods):
            model.require(peak >= sum(model.cranes_working(vessel, period) for vessel in vessels))
        return self.cost * peak
