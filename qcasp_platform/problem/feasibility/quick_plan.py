"""A plan without any search: quick sweeps, by the contractors who could end soonest."""

import contextlib
from collections.abc import Callable

import numpy as np

from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, BayArray, FloatArray, PairTariff
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, completion_of
from qcasp_platform.problem.pricing.forbidden import breaches_of, forbids
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.problem.pricing.tariff import forbid
from qcasp_platform.problem.toolkit.assignment import best_assignment

Sweep = tuple[BayArray, float]
"""A schedule, and how far it is from being valid."""


def quick_plan(
    completions: FloatArray,
    pair_at: Callable[[int, int], Pair],
    tariff_of: Callable[[Pair], PairTariff] | None,
) -> tuple[Plan, bool]:
    """The plan with the fewest faults, and whether it is valid.

    `completions` [vessel, contractor] must allow an assignment. Without hard rules there is no
    need for `tariff_of`.
    """
    costs, schedules, faulty = completions.copy(), dict[Pair, BayArray](), set[Pair]()
    per_fault = len(costs) * costs[np.isfinite(costs)].max()
    while True:
        chosen = best_assignment(costs)
        assert chosen is not None
        pairs = [pair_at(vessel, contractor) for vessel, contractor in enumerate(chosen.tolist())]
        untried = [pair for pair in pairs if pair not in schedules]
        for pair in untried:
            schedules[pair], faults = quick_schedule(pair, tariff_of(pair) if tariff_of else None)
            costs[pair.vessel_index, pair.contractor_index] += per_fault * faults
            faulty.update([pair] if faults else [])
        if faulty.isdisjoint(untried):
            return Plan(pair.plan(schedules[pair]) for pair in pairs), faulty.isdisjoint(pairs)


def quick_schedule(pair: Pair, tariff: PairTariff | None) -> Sweep:
    """Around forbidden work if that fits the horizon, or else through it, or else no work."""
    for avoided in (tariff, None) if tariff else (None,):
        with contextlib.suppress(InputError):
            schedule = pair.fastest_schedule(avoided)
            if tariff and price_schedule(pair, tariff, schedule) == FORBIDDEN:
                return schedule, max(1, price_schedule(pair, breaches_of(tariff), schedule))
            return schedule, 0
    idle = np.full((pair.cranes, pair.periods), IDLE, np.int16)
    return idle, idle.size


def quick_schedule_from(pair: Pair, start: int, tariff: PairTariff | None) -> Sweep:
    """With no work before `start`, which counts from 0."""
    waited = start - pair.vessel.ready + 1
    if tariff and waited and forbids(tariff):
        work = tariff.work + forbid(np.arange(pair.periods) < start)
        work.flags.writeable = False  # as the kernels were compiled for
        return quick_schedule(pair, tariff._replace(work=work))
    schedule, faults = quick_schedule(pair, tariff)
    if completion_of(schedule) + waited > pair.periods:
        return np.full_like(schedule, IDLE), schedule.size
    return np.roll(schedule, waited, axis=1), faults
