"""A plan without any search: quick sweeps, by the contractors who could end soonest."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.arrays import FORBIDDEN, FREE, FloatArray, IntArray, PairTariff
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.stints import (
    NO_STINTS,
    Stints,
    as_rows,
    completion_of,
    delayed,
    joined,
)
from qcasp_platform.problem.pricing.forbidden import breaches_of
from qcasp_platform.problem.pricing.schedules import cost_of
from qcasp_platform.problem.toolkit.assignment import best_assignment

_MOST_DELAYS = 3


class Sweep(NamedTuple):
    stints: Stints
    faults: float
    """How far it is from being valid."""


def quick_plan(
    completions: FloatArray,
    pair_at: Callable[[int, int], Pair],
    tariff_of: Callable[[Pair], PairTariff] | None,
) -> tuple[Plan, bool]:
    """The plan with the fewest faults, and whether it is valid.

    `completions` [vessel, contractor] must allow an assignment. Without hard rules there is no
    need for `tariff_of`.
    """
    costs, sweeps, faulty = completions.copy(), dict[Pair, Stints](), set[Pair]()
    per_fault = len(costs) * costs[np.isfinite(costs)].max()
    while True:
        chosen = best_assignment(costs)
        assert chosen is not None
        pairs = [pair_at(vessel, contractor) for vessel, contractor in enumerate(chosen.tolist())]
        untried = [pair for pair in pairs if pair not in sweeps]
        for pair in untried:
            sweeps[pair], faults = quick_sweep(pair, tariff_of(pair) if tariff_of else None)
            costs[pair.vessel_index, pair.contractor_index] += per_fault * faults
            faulty.update([pair] if faults else [])
        if faulty.isdisjoint(untried):
            return Plan(pair.plan(stints=sweeps[pair]) for pair in pairs), faulty.isdisjoint(pairs)


def quick_sweep(pair: Pair, tariff: PairTariff | None) -> Sweep:
    """Around forbidden work if that fits the horizon, or else through it, or else no work."""
    for avoided in (tariff, None) if tariff else (None,):
        if completion_of(stints := pair.lay_out(None, avoided)) <= pair.periods:
            return _judged(pair, tariff, stints)
    return _no_work(pair)


def quick_sweep_from(pair: Pair, start: int, tariff: PairTariff | None) -> Sweep:
    """With no work before `start`. The first valid one, or the nearest."""
    nearest = _no_work(pair)
    for stints in _sweeps_from(pair, start, tariff):
        nearest = min(nearest, _judged(pair, tariff, stints), key=lambda sweep: sweep.faults)
        if not nearest.faults:
            break
    return nearest


def _sweeps_from(pair: Pair, start: int, tariff: PairTariff | None) -> Iterator[Stints]:
    """Straight through but for breaks, then around all forbidden work, and then put off."""
    if start + pair.shortest_stay > pair.periods:
        return
    straight = delayed(pair.lay_out(), -pair.first_period)
    periods = start + np.flatnonzero(open_periods(pair, tariff)[start:])
    if (stay := completion_of(straight)) <= len(periods):
        yield _spread(straight, periods[:stay])
    if completion_of(around := pair.narrowed(start).lay_out(None, tariff)) <= pair.periods:
        yield around
    may_end = np.broadcast_to((tariff or FREE).completion < FORBIDDEN, pair.periods)
    for delay in np.flatnonzero(may_end[periods[stay:]])[:_MOST_DELAYS].tolist():
        yield _spread(straight, periods[delay + 1 :][:stay])
    if start + stay <= pair.periods:
        yield delayed(straight, start)


def open_periods(pair: Pair, tariff: PairTariff | None) -> NDArray[np.bool_]:
    """[period]: whether any crane may work."""
    if not (openings := tariff and pair.openings(tariff)):
        return np.ones(pair.periods, np.bool_)
    return np.array(openings.work.any(axis=(0, 1)) & (openings.most_gangs > 0))


def _spread(stints: Stints, periods: IntArray) -> Stints:
    """Period k becomes periods[k]. Pauses of all cranes at once break no rule of the rail."""
    pauses = (np.flatnonzero(np.diff(periods) > 1) + 1).tolist()
    pieces = [
        (crane, bay, periods[first], periods[last - 1] + 1)
        for crane, bay, begin, end in stints.tolist()
        for first, last in itertools.pairwise([begin, *(p for p in pauses if begin < p < end), end])
    ]
    return joined(as_rows(pieces))


def _judged(pair: Pair, tariff: PairTariff | None, stints: Stints) -> Sweep:
    if tariff and cost_of(pair, tariff, stints) == FORBIDDEN:
        return Sweep(stints, max(1, cost_of(pair, breaches_of(tariff), stints)))
    return Sweep(stints, 0)


def _no_work(pair: Pair) -> Sweep:
    return Sweep(NO_STINTS, pair.cranes * pair.periods)
