"""A plan without any search: quick sweeps, by the contractors who could end soonest."""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.arrays import (
    FORBIDDEN,
    IDLE,
    BayArray,
    FloatArray,
    IntArray,
    PairTariff,
    read_only,
)
from qcasp_platform.problem.data.openings import openings_of
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, completion_of
from qcasp_platform.problem.pricing.forbidden import breaches_of
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.problem.pricing.tariff import forbid, sum_tariffs
from qcasp_platform.problem.toolkit.assignment import best_assignment

_MOST_DELAYS = 3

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
            return _judged(pair, tariff, pair.fastest_schedule(avoided))
    return _no_work(pair)


def quick_schedule_from(pair: Pair, start: int, tariff: PairTariff | None) -> Sweep:
    """With no work before `start`, which counts from 0. The first valid one, or the nearest."""
    nearest = _no_work(pair)
    for schedule in _schedules_from(pair, start, tariff):
        nearest = min(nearest, _judged(pair, tariff, schedule), key=lambda sweep: sweep[1])
        if not nearest[1]:
            break
    return nearest


def _schedules_from(pair: Pair, start: int, tariff: PairTariff | None) -> Iterator[BayArray]:
    """Straight through but for breaks, then around all forbidden work, and then put off."""
    if start + pair.shortest_stay > pair.periods:
        return
    bans, straight = tariff or sum_tariffs(()), np.empty((pair.cranes, 0), np.int16)
    with contextlib.suppress(InputError):
        fastest = pair.fastest_schedule()
        straight = fastest[:, pair.vessel.ready - 1 : completion_of(fastest)]
    periods, stay = start + np.flatnonzero(open_periods(pair, tariff)[start:]), straight.shape[1]
    if 0 < stay <= len(periods):
        yield _spread(pair, straight, periods)
    work = read_only(bans.work + forbid(np.arange(pair.periods) < start))
    with contextlib.suppress(InputError):
        yield pair.fastest_schedule(bans._replace(work=work))
    if stay:
        may_end = np.broadcast_to(bans.completion < FORBIDDEN, pair.periods)[periods[stay:]]
        for delay in np.flatnonzero(may_end)[:_MOST_DELAYS].tolist():
            yield _spread(pair, straight, periods[delay + 1 :])
    if 0 < stay <= pair.periods - start:
        yield _spread(pair, straight, np.arange(start, pair.periods))


def open_periods(pair: Pair, tariff: PairTariff | None) -> NDArray[np.bool_]:
    """[period]: whether any crane may work."""
    if not (openings := tariff and openings_of(tariff, pair.cranes, pair.shifts)):
        return np.ones(pair.periods, np.bool_)
    return np.array(openings.work.any(axis=(0, 1)) & (openings.most_gangs > 0))


def _spread(pair: Pair, work: BayArray, periods: IntArray) -> BayArray:
    """Over the first of these periods. Pauses of all cranes at once break no rule of the rail."""
    schedule = np.full((pair.cranes, pair.periods), IDLE, np.int16)
    schedule[:, periods[: work.shape[1]]] = work
    return schedule


def _judged(pair: Pair, tariff: PairTariff | None, schedule: BayArray) -> Sweep:
    if tariff and price_schedule(pair, tariff, schedule) == FORBIDDEN:
        return schedule, max(1, price_schedule(pair, breaches_of(tariff), schedule))
    return schedule, 0


def _no_work(pair: Pair) -> Sweep:
    idle = np.full((pair.cranes, pair.periods), IDLE, np.int16)
    return idle, idle.size
