"""A line-up as the compiled searches see it.

A vessel that may begin in period s, counted from 0, holds its berth and contractor from then to
its end e, the period after its last. Vessels in its way may begin from e + changeover.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import FloatArray, IntArray, compiled
from qcasp_platform.kernels import side_by_side

NONE = -1
MOST_ENDS = 24
"""The most that follow on from one end by `next_better`, and one or two by rounding."""
Periods = NDArray[np.int32]


class Menu(NamedTuple):
    periods: int
    changeover: int
    first: IntArray
    """[berth]: its first vessel. Berths without one are left out."""
    following: IntArray
    """[vessel]: the next at its berth, which has a higher number; or `NONE`."""
    berth: IntArray
    release: IntArray
    """[vessel]: no earlier start is possible."""
    begun: IntArray
    """The vessels that a replan finds at work. They come first."""
    pair: IntArray
    """[vessel, contractor]: the number of that pair, or `NONE`."""
    first_end: Periods
    """[pair, start]: beyond `periods` if there is none."""
    row: NDArray[np.int32]
    """[pair, start]"""
    cost: FloatArray
    """[row, end]"""
    next_better: Periods
    """[row, end]: the next end that costs less. No other is worth waiting for."""
    lag: IntArray
    """[pair]: added to each first end. It is 0, like `extra`, where a true bound is wanted."""
    extra: FloatArray
    """[pair]: added to each cost."""


class Calls(NamedTuple):
    """Each array is in an order in which no vessel waits for a later one."""

    vessel: IntArray
    contractor: IntArray
    start: IntArray
    end: IntArray
    stretch: IntArray
    """How long after its first end it chose to end."""


@compiled(inline=True)
def first_end(menu: Menu, pair: int, start: int) -> int:
    """The first of a pair's ends that is worth a look."""
    end: int = menu.first_end[pair, start] + menu.lag[pair]
    if end <= menu.periods and menu.cost[menu.row[pair, start], end] == np.inf:
        end = menu.next_better[menu.row[pair, start], end]
    return end


@compiled(inline=True)
def occupy(menu: Menu, free: Periods, berth: int, contractor: int, end: int) -> None:
    """Raise free[berth, contractor], the earliest start, for all that a vessel is in the way of."""
    until = min(end + menu.changeover, menu.periods)
    for other_berth in range(free.shape[0]):
        for other in range(free.shape[1]):
            if not side_by_side(berth, contractor, other_berth, other):
                free[other_berth, other] = max(free[other_berth, other], until)


@compiled()
def link_better(cost: FloatArray, next_better: Periods, chains: Periods) -> None:
    """Fill in one row's `next_better`, and the number of ends that follow on from each."""
    for end in range(len(cost) - 1, -1, -1):
        better = end + 1
        while better < len(cost) and not cost[better] < cost[end]:
            better = next_better[better]
        next_better[end] = better
        chains[end] = chains[better] + 1 if better < len(cost) else 0


@compiled(inline=True)
def _go_on(menu: Menu, calls: Calls, free: Periods, first: int) -> float:
    """Time each call from `first` on as early as `free` allows, and return their cost."""
    total = 0.0
    for call in range(first, len(calls.vessel)):
        vessel, contractor = calls.vessel[call], calls.contractor[call]
        berth, pair = menu.berth[vessel], menu.pair[vessel, contractor]
        start = max(free[berth, contractor], menu.release[vessel])
        row, end = menu.row[pair, start], first_end(menu, pair, start)
        if end > menu.periods:
            return np.inf
        latest = min(end + calls.stretch[call], menu.periods)
        while menu.next_better[row, end] <= latest:
            end = menu.next_better[row, end]
        total += menu.cost[row, end] + menu.extra[pair]
        calls.start[call], calls.end[call] = start, end
        occupy(menu, free, berth, contractor, end)
    return total


@compiled()
def _price_ends(
    menu: Menu, calls: Calls, call: int, ends: IntArray, free: Periods, costs: FloatArray
) -> None:
    for trial in range(len(ends)):
        if call >= 0:
            berth = menu.berth[calls.vessel[call]]
            occupy(menu, free[trial], berth, calls.contractor[call], ends[trial])
        costs[trial] = _go_on(menu, calls, free[trial], call + 1)


def all_free(menu: Menu) -> Periods:
    return np.zeros((len(menu.first), menu.pair.shape[1]), np.int32)


def retimed(menu: Menu, calls: Calls) -> tuple[Calls | None, float]:
    """The same contractors and order under other costs; None if they overrun the horizon."""
    calls, cost = Calls._make(each.copy() for each in calls), np.empty(1)
    _price_ends(menu, calls, NONE, np.zeros(1, np.int64), all_free(menu)[None], cost)
    return calls if cost[0] < np.inf else None, float(cost[0])


def later_costs(menu: Menu, calls: Calls, call: int, ends: IntArray, free: Periods) -> FloatArray:
    """For each end of one call, what those after it cost. `free` is as the call finds it."""
    costs, scratch = np.empty(len(ends)), Calls._make(each.copy() for each in calls)
    _price_ends(menu, scratch, call, ends, np.repeat(free[None], len(ends), axis=0), costs)
    return costs
