"""The guarded ways into the pricing kernel, which does not check the shapes that it is given."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.problem.data.arrays import IDLE, BayArray, FloatArray, IntArray, PairTariff
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import gangs_by_shift
from qcasp_platform.problem.data.vessel import is_begun


def price_schedule(pair: Pair, tariff: PairTariff, schedule: ArrayLike) -> float:
    """The cost of one schedule[crane, period] under a tariff, valid or not.

    It is inf if the schedule pays a forbidden price. No run sees this call, so a solver counts
    what it prices here with `Run.count_evaluations`.
    """
    shape = (pair.cranes, pair.periods)
    if np.shape(schedule) != shape:
        raise ValueError(f"the schedule has shape {np.shape(schedule)}, not {shape}")
    only_row = np.zeros(1, np.int64)
    return float(price_rows(np.reshape(schedule, (1, 1, *shape)), [(pair, tariff, 0, only_row)])[0])


def price_rows(
    schedules: ArrayLike, groups: Iterable[tuple[Pair, PairTariff, int, IntArray]]
) -> FloatArray:
    """The cost of schedules[plan, vessel, crane, period], over (pair, tariff, vessel, rows)."""
    from qcasp_platform.problem.pricing.kernel import add_prices

    bays = np.require(schedules, np.int16, ["C", "W"])
    costs = np.zeros(len(bays))
    for pair, tariff, vessel, rows in groups:
        add_prices(pair.arrays, tariff, bays, vessel, rows, costs)
        if tariff.shift_gangs.any():
            peaks = gangs_by_shift(pair, bays[rows, vessel, : pair.cranes])
            prices = np.broadcast_to(tariff.shift_gangs, (peaks.shape[1], pair.cranes + 1))
            costs[rows] += prices[np.arange(len(prices)), peaks].sum(axis=1, where=peaks > 0)
        if is_begun(pair.vessel) and tariff.move_across_idle.any():
            costs[rows] += _first_moves(pair, tariff, bays[rows, vessel, : pair.cranes])
    if np.isnan(costs).any():
        raise ValueError("a schedule names a bay that its vessel does not have")
    return costs


def _first_moves(pair: Pair, tariff: PairTariff, schedules: BayArray) -> FloatArray:
    """In a replan: from where each crane last worked."""
    first = (schedules != IDLE).argmax(axis=2)[..., None]
    goals, origins = np.take_along_axis(schedules, first, axis=2)[..., 0], pair.rail.last_bays
    prices = np.broadcast_to(tariff.move_across_idle, (pair.cranes, pair.bays, pair.bays))
    paid = prices[np.arange(pair.cranes), origins, goals.clip(IDLE, pair.bays - 1)]
    return np.array(
        paid.sum(axis=1, where=(origins != IDLE) & (goals != IDLE) & (goals != origins))
    )
