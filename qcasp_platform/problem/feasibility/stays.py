"""Whether the shortest stays fit the horizon and the vessels' order, and if not, why."""

import bisect
from collections.abc import Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair, shortest_stays
from qcasp_platform.problem.data.times import clock_time, horizon_of, share_of_horizon
from qcasp_platform.problem.data.vessel import Contractor, Vessel, first_period_of, need_of
from qcasp_platform.problem.toolkit.assignment import best_assignment
from qcasp_platform.text import counted, listed

_MOST_NAMED = 10


def offered_stays(
    instance: Instance, vessel: Vessel, contractors: Sequence[Contractor]
) -> FloatArray:
    """[contractor]: the shortest stay; inf without an offer."""
    rates = np.array([[each.rate] for each in contractors])
    cranes = np.array([each.cranes for each in contractors])
    stays = shortest_stays(need_of(vessel, rates, instance.rules), cranes, instance.rules)
    return np.where(list(map(vessel.has_offer_from, contractors)), stays, np.inf)


def earliest_completions(instance: Instance) -> FloatArray:
    """[vessel, contractor]; inf without an offer, or where the order leaves others no room."""
    vessels, contractors = len(instance.vessels), len(instance.contractors)
    completions = np.full((vessels, contractors), np.inf)
    for index, vessel in enumerate(instance.vessels if vessels <= contractors else ()):
        room = slice(index, index + contractors - vessels + 1)
        stays = offered_stays(instance, vessel, instance.contractors[room])
        completions[index, room] = first_period_of(vessel) + stays
    return completions


def infeasibility(instance: Instance, completions: FloatArray, *, is_exact: bool) -> str | None:
    """The reason that no valid plan exists; None if the shortest stays fit.

    `is_exact`: no rule can make a stay longer than that.
    """
    vessels, contractors = completions.shape
    if vessels > contractors:
        return (
            f"There are {vessels} vessels and only {counted(contractors, 'contractor')}; "
            "each vessel needs its own. To have contractors serve vessels in turn, give each "
            "vessel a berth."
        )
    if _fits(completions, instance.periods):
        return None
    stuck = np.flatnonzero(completions.min(axis=1) > instance.periods).tolist()
    reasons = [_why_stuck(instance, vessel, completions[vessel]) for vessel in stuck[:_MOST_NAMED]]
    if more := len(stuck[_MOST_NAMED:]):
        reasons.append(f"The same goes for {counted(more, 'other vessel')}.")
    reasons = reasons or [_order_conflict(instance, completions)]
    if (enough := shortest_horizon(completions)) is not None:
        periods = horizon_of(instance, enough)
        reasons.append(
            f"With {periods} there is a plan." if is_exact else f"A plan needs {periods} or more."
        )
    return " ".join(reasons)


def shortest_horizon(completions: FloatArray) -> int | None:
    """The fewest periods with which there is a plan; None if no number would do."""
    horizons = np.unique(completions[np.isfinite(completions)])
    place = bisect.bisect_left(horizons, True, key=lambda horizon: _fits(completions, horizon))
    return int(horizons[place]) if place < len(horizons) else None


def _fits(completions: FloatArray, horizon: float) -> bool:
    return best_assignment(np.where(completions <= horizon, 0.0, np.inf)) is not None


def _why_stuck(instance: Instance, index: int, completions: FloatArray) -> str:
    vessel = instance.vessels[index]
    offers = [Pair(instance, index, other) for other in range(len(instance.contractors))]
    offers = [pair for pair in offers if pair.offered]
    if not offers:
        return f"{vessel.name} has no offer; add a contractor to its contract_cost."
    if np.isinf(completions).all():
        return (
            f"{vessel.name} has offers only from {_names(offers)}, which would leave another "
            "vessel without a contractor: they keep the vessels' left-to-right order."
        )
    best = Pair(instance, index, int(completions.argmin()))
    ready = clock_time(instance, first_period_of(vessel)) or f"period {vessel.ready}"
    start = f" from {ready}" if vessel.ready > 1 else ""
    stay = share_of_horizon(instance, best.shortest_stay)
    reason = (
        f"{vessel.name} needs at least {stay}{start} with its "
        f"best contractor, {best.contractor.name}; the horizon is {_horizon(instance)}."
    )
    if in_time := [pair for pair in offers if pair.feasible]:
        reason += f" The left-to-right order rules out {_names(in_time)}."
    return reason


def _order_conflict(instance: Instance, completions: FloatArray) -> str:
    """Give each vessel the leftmost contractor left, until one finds none."""
    usable = completions <= instance.periods
    vessel, taken = 0, -1
    while usable[vessel, taken + 1 :].any():
        taken += 1 + int(usable[vessel, taken + 1 :].argmax())
        vessel += 1
    contractor = instance.contractors[taken].name
    return (
        f"{instance.vessels[vessel - 1].name} can have no contractor left of {contractor}, and "
        f"none right of {contractor} has an offer for {instance.vessels[vessel].name} that ends "
        f"within the horizon of {_horizon(instance)}; contractors keep the vessels' order."
    )


def _horizon(instance: Instance) -> str:
    if end := clock_time(instance, instance.periods):
        return f"{share_of_horizon(instance, instance.periods)}, to {end}"
    return str(instance.periods)


def _names(pairs: list[Pair]) -> str:
    return listed([pair.contractor.name for pair in pairs], _MOST_NAMED)
