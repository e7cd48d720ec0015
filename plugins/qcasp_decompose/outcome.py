"""What a slice of work found, and the plans of single vessels in which searches report."""

import math
from typing import NamedTuple

from numpy.typing import ArrayLike

from qcasp_platform import Pair, PairTariff, Plan, Problem, VesselPlan
from qcasp_platform.kernels import price_stints

CRANE, BAY, BEGIN, END = range(4)
"""The columns of stints."""


class Outcome(NamedTuple):
    bound: float = -math.inf
    cost: float = math.inf
    plan: VesselPlan | None = None


def cost_of(pair: Pair, tariff: PairTariff, plan: VesselPlan) -> float:
    return price_stints(pair.arrays, tariff, plan.stints)


def priced(pair: Pair, tariff: PairTariff, plan: VesselPlan | None) -> Outcome:
    return Outcome(cost=cost_of(pair, tariff, plan), plan=plan) if plan else Outcome()


def proved(pair: Pair, tariff: PairTariff, plan: VesselPlan) -> Outcome:
    """Of a plan that an exact search found to be the cheapest."""
    cost = cost_of(pair, tariff, plan)
    return Outcome(cost, cost, plan)


def laid_out(pair: Pair, tariff: PairTariff, work: ArrayLike | None = None) -> VesselPlan | None:
    """As `Pair.lay_out`. None if it overruns the horizon."""
    stints = pair.lay_out(work, tariff)
    return pair.plan(stints=stints) if stints[:, END].max() <= pair.periods else None


def parts_of(problem: Problem, plan: Plan) -> list[tuple[Pair, VesselPlan]]:
    """A valid plan's, by vessel."""
    contractors = {each.name: index for index, each in enumerate(problem.instance.contractors)}
    parts = {part.name: part for part in plan.vessels}
    ordered = (parts[vessel.name] for vessel in problem.instance.vessels)
    return [(problem.pair(at, contractors[p.contractor]), p) for at, p in enumerate(ordered)]


def just_below(cost: float) -> float:
    """Costs between this and `cost` differ from it by rounding alone."""
    return cost - 1e-12 * max(1.0, abs(cost)) if cost < math.inf else cost
