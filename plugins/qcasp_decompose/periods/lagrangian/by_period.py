"""The periods' half of the relaxation: imbalance, gangs, shifts and completion.

In each period it picks as many levels as there are bays, from the fullest down. The spread of
sorted numbers is a weighted sum, so a knapsack over (levels picked, periods of work left) prices
the imbalance exactly. What it relaxes is that each bay supplies exactly one level.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.periods.lagrangian.relaxed import Multipliers, Relaxed
from qcasp_decompose.periods.simd import LANES, relax
from qcasp_platform import FloatArray, IntArray, compiled

_SOURCE, _TARGET, _LEVEL, _RANK = range(4)
_FAR = 2**30


class Knapsacks(NamedTuple):
    """The knapsacks' useful transitions, listed once, `LANES` cells to a step."""

    steps: NDArray[np.uint32]
    """[step, (source cell, target cell, level, rank)]"""
    first_step: IntArray
    """[period], and the number of steps at the end."""
    width: int
    """A cell is levels picked * width + periods of work left."""
    values: FloatArray
    """[cell]: scratch."""
    taken: NDArray[np.uint8]
    """[step]: a bit for each cell that the step improved."""
    to_go: FloatArray
    """[period, gangs paid for, periods of work left before it]: the least cost from there on."""
    gang: IntArray
    """As `to_go`: the cranes working on that best path."""
    ordered: IntArray
    """[period, periods of work left before it]: the gangs that a new shift pays for."""


def list_knapsacks(relaxed: Relaxed, most_steps: int) -> Knapsacks | None:
    """None if they take more than `most_steps`."""
    periods, bays, total = len(relaxed.completion), len(relaxed.position), relaxed.total_need
    need = np.diff(relaxed.first_level) - 1
    bay = np.repeat(np.arange(bays), need + 1)
    served = np.arange(len(bay)) - relaxed.first_level[bay]
    by_size = np.lexsort((served, -relaxed.left))
    width = total + int(need.max()) + LANES + 1
    steps, first_step = np.empty((most_steps, 4), np.uint32), np.zeros(periods + 1, np.int64)
    levels = np.column_stack([by_size, served[by_size], need[bay[by_size]]])
    if not _list_steps(relaxed, levels, width, steps, first_step):
        return None
    return Knapsacks(
        steps=steps,
        first_step=first_step,
        width=width,
        values=np.empty((bays + 1) * width),
        taken=np.empty(first_step[-1], np.uint8),
        to_go=np.full((periods + 1, relaxed.shift_prices.shape[1], total + 1), np.inf),
        gang=np.zeros((*relaxed.shift_prices.shape, total + 1), np.int64),
        ordered=np.zeros((periods, total + 1), np.int64),
    )


@compiled(inline=True)
def _work_left_after(relaxed: Relaxed, period: int) -> tuple[int, int]:
    """The least and the most."""
    total, so_far = relaxed.total_need, relaxed.room[period + 1]
    return max(0, total - so_far), min(total, relaxed.room[-1] - so_far)


@compiled(allocates=True)
def _list_steps(
    relaxed: Relaxed, levels: IntArray, width: int, steps: NDArray[np.uint32], first_step: IntArray
) -> bool:
    periods, bays = len(relaxed.completion), len(relaxed.position)
    # Each level that a period can reach: it, its work left, and the fewest and most picks above.
    usable = np.empty((len(levels) + 1, 4), np.int64)
    ranges = np.empty((len(levels) + 2, bays + 2, 2), np.int64)
    for period in range(periods):
        count = fewest = most = 0
        for row in range(len(levels)):
            level, served, need = levels[row, 0], levels[row, 1], levels[row, 2]
            lowest, highest = max(0, need - (periods - 1 - period)), min(need, period + 1)
            if lowest <= served <= highest:
                usable[count, 0], usable[count, 1] = level, need - served
                usable[count, 2], usable[count, 3] = fewest, most
                count += 1
                fewest += served == highest
                most += served == lowest
        usable[count, 2] = usable[count, 3] = bays
        _useful_totals(usable, count, _work_left_after(relaxed, period), ranges)
        first_step[period + 1] = _emit(usable, count, ranges, width, steps, first_step[period])
        if first_step[period + 1] < 0:
            return False
    return True


@compiled(inline=True)
def _useful_totals(usable: IntArray, count: int, goal: tuple[int, int], ranges: IntArray) -> None:
    """ranges[place, picked]: the totals from which the later levels can still reach the goal."""
    for place in range(count + 2):
        for picked in range(ranges.shape[1]):
            ranges[place, picked, 0], ranges[place, picked, 1] = _FAR, -_FAR
    ranges[count, usable[count, 3], 0], ranges[count, usable[count, 3], 1] = goal
    for place in range(count - 1, -1, -1):
        work, later = usable[place, 1], ranges[place + 1]
        for picked in range(usable[place, 2], usable[place, 3] + 1):
            ranges[place, picked, 0] = min(later[picked, 0], later[picked + 1, 0] - work)
            ranges[place, picked, 1] = max(later[picked, 1], later[picked + 1, 1] - work)


@compiled(inline=True)
def _emit(
    usable: IntArray, count: int, ranges: IntArray, width: int, steps: NDArray[np.uint32], end: int
) -> int:
    """Append one period's steps, and return the new end; -1 if there is no room."""
    reached = ranges[count + 1]
    reached[0, 0] = reached[0, 1] = 0
    for place in range(count):
        level, work = usable[place, 0], usable[place, 1]
        for rank in range(usable[place + 1, 3] - 1, usable[place, 2] - 1, -1):
            low = max(reached[rank, 0], ranges[place + 1, rank + 1, 0] - work)
            high = min(reached[rank, 1], ranges[place + 1, rank + 1, 1] - work)
            for total in range(low, high + 1, LANES):
                if end == len(steps):
                    return -1
                steps[end, _SOURCE] = rank * width + total
                steps[end, _TARGET] = (rank + 1) * width + total + work
                steps[end, _LEVEL], steps[end, _RANK] = level, rank
                end += 1
                reached[rank + 1, 0] = min(reached[rank + 1, 0], low + work)
                reached[rank + 1, 1] = max(reached[rank + 1, 1], high + work)
    return end


@compiled(inline=True)
def _fill_knapsack(relaxed: Relaxed, sacks: Knapsacks, period: int, refunds: FloatArray) -> None:
    sacks.values[:] = np.inf
    sacks.values[0] = 0.0
    top_weight, weight_step = 2 * relaxed.imbalance * (relaxed.ship_bays - 1), 4 * relaxed.imbalance
    for step in range(np.uint64(sacks.first_step[period]), np.uint64(sacks.first_step[period + 1])):
        level, rank = sacks.steps[step, _LEVEL], sacks.steps[step, _RANK]
        price = (top_weight - weight_step * rank) * relaxed.left[level] - refunds[level]
        source, target = sacks.steps[step, _SOURCE], sacks.steps[step, _TARGET]
        sacks.taken[step] = relax(sacks.values, source, target, price)


@compiled(inline=True)
def _choose_gang(relaxed: Relaxed, sacks: Knapsacks, period: int, refund: float) -> None:
    last_row, orders = len(relaxed.position) * sacks.width, relaxed.shift_prices.shape[1]
    least, most = _work_left_after(relaxed, period)
    at_once = relaxed.room[period + 1] - relaxed.room[period]
    for ordered in range(orders):
        to_go, gangs = sacks.to_go[period, ordered], sacks.gang[period, ordered]
        to_go[:] = np.inf
        largest = min(at_once, ordered) if orders > 1 else at_once
        for after in range(least, most + 1):
            rest = sacks.values[last_row + after] + sacks.to_go[period + 1, ordered, after]
            for gang in range(min(largest, relaxed.total_need - after) + 1):
                cost = rest + relaxed.gangs[period, gang] - (refund if gang else 0.0)
                if gang and not after:
                    cost += relaxed.completion[period]
                if cost < to_go[after + gang]:
                    to_go[after + gang], gangs[after + gang] = cost, gang


@compiled(inline=True)
def _order_gangs(relaxed: Relaxed, sacks: Knapsacks, period: int) -> None:
    """A shift begins, so what was paid for before it no longer matters."""
    prices = relaxed.shift_prices[period]
    for work in range(relaxed.total_need + 1):
        best, least = 0, sacks.to_go[period, 0, work]
        for ordered in range(1, len(prices) if work else 1):
            if prices[ordered] + sacks.to_go[period, ordered, work] < least:
                best, least = ordered, prices[ordered] + sacks.to_go[period, ordered, work]
        sacks.ordered[period, work] = best
        for ordered in range(len(prices)):
            sacks.to_go[period, ordered, work] = least


@compiled(inline=True)
def solve_periods(
    relaxed: Relaxed, sacks: Knapsacks, multipliers: Multipliers, slope: Multipliers
) -> float:
    """The least cost of the periods' half. Its choices are taken from `slope`."""
    periods, last_row = len(relaxed.completion), len(relaxed.position) * sacks.width
    for ordered in range(relaxed.shift_prices.shape[1]):
        sacks.to_go[periods, ordered, 0] = 0.0
    for period in range(periods - 1, -1, -1):
        _fill_knapsack(relaxed, sacks, period, multipliers.level[period])
        refund = 0.0
        for place in range(relaxed.ship_bays):
            refund += multipliers.stretch[period, place]
        _choose_gang(relaxed, sacks, period, refund)
        if relaxed.new_shift[period]:
            _order_gangs(relaxed, sacks, period)
    work, ordered = relaxed.total_need, 0
    least_cost: float = sacks.to_go[0, 0, work]
    for period in range(periods if least_cost < np.inf else 0):
        ordered = sacks.ordered[period, work] if relaxed.new_shift[period] else ordered
        for place in range(relaxed.ship_bays):
            slope.stretch[period, place] -= sacks.gang[period, ordered, work] > 0
        work -= sacks.gang[period, ordered, work]
        cell, first = last_row + work, sacks.first_step[period]
        for step in range(sacks.first_step[period + 1] - 1, first - 1, -1):
            at = np.uint64(step)
            lane = np.uint64(cell - sacks.steps[at, _TARGET])
            if lane < np.uint64(LANES) and (np.uint64(sacks.taken[at]) >> lane) & np.uint64(1):
                slope.level[period, sacks.steps[at, _LEVEL]] -= 1
                cell = np.int64(sacks.steps[at, _SOURCE] + lane)
    return least_cost
