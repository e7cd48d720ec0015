"""Quick lower bounds on the cost of one pair."""

from typing import NamedTuple

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray, PairTariff
from qcasp_platform.problem.data.pair import Pair


class PriceFloor(NamedTuple):
    """A tariff with the cranes' identities removed. No schedule costs more under it."""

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
    worked = np.flatnonzero(pair.need)
    arrival = _cheapest_move_into(pair, tariff.move_across_idle)
    switch = _cheapest_move_into(pair, tariff.move)
    # Any period of work may follow a move, so each is given a move's reward.
    rewards = arrival.clip(max=0) + switch.clip(max=0)

    work = tariff.work.min(axis=0)
    crane_extra = np.sort((tariff.work - work).min(axis=1), axis=0).T
    work = np.broadcast_to(work, (pair.bays, work.shape[1]))
    per_period = (work - work.min(axis=1, keepdims=True))[worked].min(axis=0)
    gangs = np.zeros((pair.periods, pair.cranes + 1))
    gangs[:, 1:] = per_period[:, None] + crane_extra
    gangs = gangs.cumsum(axis=1) + tariff.gangs
    gangs[:, 0], gangs[:, _most_at_once(pair) + 1 :] = 0, np.inf

    hires = np.sort(np.broadcast_to(tariff.hire, pair.cranes))
    return PriceFloor(
        gangs=gangs,
        work=work - per_period + rewards[:, None],
        arrival=arrival.clip(min=0),
        switch=max(0.0, float(switch[worked].min())),
        hire=np.append(0, hires.clip(min=0).cumsum()) + hires.clip(max=0).sum(),
    )


def completion_bounds(pair: Pair, tariff: PairTariff) -> FloatArray:
    """[period]: a bound on the cost of any valid schedule that ends then; inf if none can."""
    from qcasp_platform.problem.toolkit.bounds_kernel import least_gang_costs, least_spreads

    bounds = np.full(pair.periods, np.inf)
    if pair.earliest_completion > pair.periods:
        return bounds
    floor, first, total = price_floor(pair, tariff), pair.vessel.ready - 1, int(pair.need.sum())
    stays = np.arange(pair.shortest_stay, pair.periods - first + 1)

    # Each worked bay needs a crane to come, unless it is that crane's first. A direct change is
    # also avoided by each idle period.
    worked = np.flatnonzero(pair.need)
    travel = np.sort(floor.arrival[worked])[: -pair.cranes].sum()
    travel += floor.switch * (len(worked) - pair.cranes * (1 + stays) + total).clip(min=0)

    costs = (
        tariff.fixed + pair.need @ floor.work.min(axis=1) + travel + floor.hire[-(-total // stays)]
    )
    costs += least_gang_costs(floor.gangs[first:], total, pair.shortest_stay)[stays - 1]
    if tariff.imbalance:
        costs += tariff.imbalance * least_spreads(pair.arrays, pair.shortest_stay).sum()
    bounds[first + stays - 1] = costs
    bounds += tariff.completion
    return bounds


def _cheapest_move_into(pair: Pair, table: FloatArray) -> FloatArray:
    worked = np.flatnonzero(pair.need)
    cheapest = np.zeros(pair.bays)
    if len(worked) > 1 and table.any():
        moves = np.broadcast_to(table.min(axis=0), (pair.bays, pair.bays))[np.ix_(worked, worked)]
        np.fill_diagonal(moves, np.inf)
        cheapest[worked] = moves.min(axis=0)
    return cheapest


def _most_at_once(pair: Pair) -> int:
    count, free_from, reach = 0, 0, pair.instance.rules.clearance(1)
    for bay in np.flatnonzero(pair.need).tolist():
        if bay >= free_from:
            count, free_from = count + 1, bay + reach
    return count
