"""Quick lower bounds on the cost of one pair."""

from typing import NamedTuple

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, FloatArray, IntArray, PairTariff
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.toolkit.room import gang_sizes, possible_completions


class PriceFloor(NamedTuple):
    """A tariff with the cranes' identities removed. No schedule costs more under it.

    Shift prices name no crane, and come on top as they are. What is forbidden is inf.
    """

    gangs: FloatArray
    """[period, n]: n cranes working; inf where that many cannot."""
    work: FloatArray
    """[bay, period]: on top of `gangs`. The period axis may have length 1."""
    arrival: FloatArray
    """[bay]: a crane coming from another bay, idle in between or not; at least 0."""
    switch: float
    """On top of `arrival`, a crane changing bay between consecutive periods; at least 0."""
    hire: FloatArray
    """[n]: at least n cranes working at some time."""


def price_floor(pair: Pair, tariff: PairTariff) -> PriceFloor:
    """Give each thing that a crane can do the price of the cheapest crane."""
    worked, openings = np.flatnonzero(pair.need), pair.openings(tariff)
    arrival = _cheapest_move_into(pair, tariff.move_across_idle)
    switch = _cheapest_move_into(pair, tariff.move)
    # Any period of work may follow a move, so each is given a move's reward.
    rewards = arrival.clip(max=0) + switch.clip(max=0)

    prices = np.where(openings.work, tariff.work, FORBIDDEN) if openings else tariff.work
    work = prices.min(axis=0)
    crane_extra = np.sort(_above(prices, work).min(axis=1), axis=0).T
    work = np.broadcast_to(work, (pair.bays, work.shape[1]))
    per_period = _above(work, work.min(axis=1, keepdims=True))[worked].min(axis=0)
    gangs = np.zeros((pair.periods, pair.cranes + 1))
    gangs[:, 1:] = per_period[:, None] + crane_extra
    gangs = np.where(gang_sizes(pair, openings), gangs.cumsum(axis=1) + tariff.gangs, np.inf)
    gangs[:, 0] = 0

    hires = np.sort(np.broadcast_to(tariff.hire, pair.cranes))
    return PriceFloor(
        gangs=gangs,
        work=_above(work, per_period) + rewards[:, None],
        arrival=arrival.clip(min=0),
        switch=max(0.0, float(switch[worked].min())),
        hire=np.append(0, hires.clip(min=0).cumsum()) + hires.clip(max=0).sum(),
    )


def completion_bounds(pair: Pair, tariff: PairTariff) -> FloatArray:
    """[period]: a bound on the cost of any valid schedule that ends then; inf if none can."""
    bounds, first = np.full(pair.periods, np.inf), pair.first_period
    stays = np.flatnonzero(possible_completions(pair, tariff)) - first + 1
    if not len(stays):
        return bounds
    floor, total = price_floor(pair, tariff), int(pair.need.sum())

    # Each worked bay needs a crane to come, unless it is that crane's first. A direct change is
    # also avoided by each idle period.
    worked = np.flatnonzero(pair.need)
    travel = np.sort(floor.arrival[worked])[: -pair.cranes].sum()
    travel += floor.switch * (len(worked) - pair.cranes * (1 + stays) + total).clip(min=0)

    work = pair.need[worked] @ floor.work.min(axis=1)[worked]
    costs = tariff.fixed + work + travel + floor.hire[-(-total // stays)]
    costs += _least_gang_costs(pair, tariff, floor.gangs[first : first + stays[-1]], stays)
    if tariff.imbalance:
        costs += tariff.imbalance * _least_unevenness(pair, floor.gangs[first:])
    bounds[first + stays - 1] = costs
    bounds += tariff.completion
    return bounds


def _least_gang_costs(
    pair: Pair, tariff: PairTariff, gangs: FloatArray, stays: IntArray
) -> FloatArray:
    from qcasp_platform.problem.toolkit.bounds_kernel import least_gang_costs

    total, periods = int(pair.need.sum()), slice(pair.first_period, None)
    costs, wages = least_gang_costs(gangs, total, int(stays[0]))
    if tariff.shift_gangs.any():
        from qcasp_platform.problem.toolkit.shift_kernel import least_shift_costs

        shifts = pair.shifts[periods][: len(gangs)].copy()
        prices = tariff.shift_gangs + np.zeros((pair.shifts[-1] + 1, pair.cranes + 1))
        costs = least_shift_costs(gangs, prices, shifts, total, np.unique(wages))
    return np.array(costs[stays - 1])


def _least_unevenness(pair: Pair, gangs: FloatArray) -> float:
    """A period in which no crane can work leaves the bays as uneven as they were."""
    from qcasp_platform.problem.toolkit.bounds_kernel import least_spreads

    loads = pair.arrays.remaining[:, 0]
    spreads = np.append(
        np.abs(loads[:, None] - loads).sum(), least_spreads(pair.arrays, pair.shortest_stay)
    )
    worked_so_far = np.isfinite(gangs[:, 1:]).any(axis=1).cumsum()
    return float(spreads[worked_so_far[worked_so_far < len(spreads)]].sum())


def _above(prices: FloatArray, least: FloatArray) -> FloatArray:
    """What is forbidden stays so. `least` is inf only there, or on bays without work."""
    return np.array(prices - np.where(least < FORBIDDEN, least, 0))


def _cheapest_move_into(pair: Pair, table: FloatArray) -> FloatArray:
    """0 where there is none, or all are forbidden, since a bay can be a crane's first."""
    if not table.any():
        return np.zeros(pair.bays)
    is_origin = pair.need > 0
    if pair.is_begun:
        is_origin[pair.rail.last_bays[pair.rail.last_bays != IDLE]] = True
    possible = is_origin[:, None] & (pair.need > 0) & ~np.eye(pair.bays, dtype=np.bool_)
    cheapest = np.where(possible, table.min(axis=0), np.inf).min(axis=0)
    return np.where(cheapest < np.inf, cheapest, 0.0)
