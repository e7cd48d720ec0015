"""The compiled kernel that prices schedules under a tariff."""

import numpy as np

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data.arrays import (
    IDLE,
    BayArray,
    FloatArray,
    IntArray,
    PairArrays,
    PairTariff,
)
from qcasp_platform.problem.toolkit.compiled_helpers import entry, spread


@compiled(inline=True)
def _crane_cost(tariff: PairTariff, schedule: BayArray, crane: int, end: int) -> float:
    cost = 0.0
    last_bay, last_period = IDLE, -1
    for period in range(end):
        bay = schedule[crane, period]
        if bay == IDLE:
            continue
        cost += entry(tariff.work, crane, bay, period)
        if last_bay == IDLE:
            cost += tariff.hire[min(crane, len(tariff.hire) - 1)]
        elif last_bay != bay:
            cost += entry(tariff.move_across_idle, crane, last_bay, bay)
            if last_period == period - 1:
                cost += entry(tariff.move, crane, last_bay, bay)
        last_bay, last_period = bay, period
    return cost


@compiled(inline=True)
def _completion(schedule: BayArray) -> int:
    end = 0
    for crane in range(len(schedule)):
        for period in range(schedule.shape[1] - 1, end - 1, -1):
            if schedule[crane, period] != IDLE:
                end = period + 1
                break
    return end


@compiled(inline=True)
def _on_board(schedule: BayArray, bays: int) -> bool:
    lowest = highest = np.int16(IDLE)
    for crane in range(len(schedule)):
        for period in range(schedule.shape[1]):
            lowest = min(lowest, schedule[crane, period])
            highest = max(highest, schedule[crane, period])
    return bool(lowest == IDLE and highest < bays)


@compiled(inline=True)
def _price(
    pair: PairArrays, tariff: PairTariff, schedule: BayArray, served: IntArray, left: FloatArray
) -> float:
    if not _on_board(schedule, len(left)):
        return np.nan
    end = _completion(schedule)
    if end == 0:
        return 0.0
    cost: float = tariff.fixed + tariff.completion[min(end, len(tariff.completion)) - 1]
    for crane in range(pair.cranes):
        cost += _crane_cost(tariff, schedule, crane, end)
    for bay in range(len(left)):
        served[bay], left[bay] = 0, pair.remaining[bay, 0]
    most_served = pair.remaining.shape[1] - 1
    gang_rows, gang_columns = tariff.gangs.shape
    unevenness = 0.0
    for period in range(end):
        working = 0
        for crane in range(pair.cranes):
            bay = schedule[crane, period]
            if bay != IDLE:
                working += 1
                served[bay] += 1
                left[bay] = pair.remaining[bay, min(served[bay], most_served)]
        if working:
            cost += tariff.gangs[min(period, gang_rows - 1), min(working, gang_columns - 1)]
        if tariff.imbalance and period >= pair.first_period:
            unevenness += spread(left)
    # Work that is never done stays uneven to the end of the horizon.
    unevenness += spread(left) * max(0, pair.periods - max(end, pair.first_period))
    return cost + tariff.imbalance * unevenness


@compiled(allocates=True)
def add_prices(
    pair: PairArrays,
    tariff: PairTariff,
    schedules: BayArray,
    vessel: int,
    rows: IntArray,
    costs: FloatArray,
) -> None:
    """Add the price of schedules[row, vessel] to costs[row], for each of the rows.

    A schedule with no work costs nothing. One that names a bay beyond the vessel costs NaN.
    """
    served, left = np.empty(len(pair.need), np.int64), np.empty(len(pair.need))
    for row in rows:
        costs[row] += _price(pair, tariff, schedules[row, vessel, : pair.cranes], served, left)


@compiled(allocates=True)
def group_rows(chosen: IntArray, contractors: int) -> tuple[IntArray, IntArray]:
    """Sort a batch's rows by pair: the rows, and (vessel, contractor, first, end) within them."""
    plans, vessels = chosen.shape
    rows = np.empty(chosen.size, np.int64)
    groups = np.empty((vessels * min(plans, contractors), 4), np.int64)
    next_place = np.empty(contractors, np.int64)
    found = end = 0
    for vessel in range(vessels):
        next_place[:] = 0
        for row in range(plans):
            if not 0 <= chosen[row, vessel] < contractors:
                raise ValueError("a plan names a contractor that the instance does not have")
            next_place[chosen[row, vessel]] += 1
        for contractor in range(contractors):
            count = next_place[contractor]
            if count:
                groups[found, 0], groups[found, 1] = vessel, contractor
                groups[found, 2], groups[found, 3] = end, end + count
                next_place[contractor] = end
                found += 1
                end += count
        for row in range(plans):
            rows[next_place[chosen[row, vessel]]] = row
            next_place[chosen[row, vessel]] += 1
    return rows, groups[:found]
