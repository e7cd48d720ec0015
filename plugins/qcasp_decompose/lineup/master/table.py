"""A line-up as the compiled searches see it.

A vessel that may begin in period s, counted from 0, holds its berth and contractor from then to
its end e, the period after its last. Vessels in its way may begin from e + changeover.

A long horizon would make the tables too large. So a pair has a column for each period only for a
while from its vessel's release, and its last column holds for all later periods too.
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


class CallTable(NamedTuple):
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
    stay: IntArray
    """[pair]: the shortest."""
    origin: IntArray
    """[pair]: the period of its first column."""
    first_ends: Periods
    """[pair, column of the start]: beyond `periods` if there is none."""
    rows: NDArray[np.int32]
    """[pair, column of the start]"""
    costs: FloatArray
    """[row, column of the end]"""
    next_better: Periods
    """[row, column of the end]: the next end that costs less. No other is worth waiting for."""


class Calls(NamedTuple):
    """Each array is in an order in which no vessel waits for a later one."""

    vessel: IntArray
    contractor: IntArray
    start: IntArray
    end: IntArray
    stretch: IntArray
    """How long after its first end it chose to end."""


@compiled(inline=True)
def column(table: CallTable, pair: int, period: int) -> int:
    return int(min(period - table.origin[pair], table.costs.shape[1] - 1))


@compiled(inline=True)
def soonest_end(table: CallTable, pair: int, start: int) -> int:
    return int(max(table.first_ends[pair, column(table, pair, start)], start + table.stay[pair]))


@compiled(inline=True)
def least_cost(table: CallTable, pair: int, start: int, end: int) -> float:
    row = table.rows[pair, column(table, pair, start)]
    return float(table.costs[row, column(table, pair, end)])


@compiled(inline=True)
def next_end(table: CallTable, pair: int, start: int, end: int) -> int:
    """The next that costs less."""
    row = table.rows[pair, column(table, pair, start)]
    return int(table.next_better[row, column(table, pair, end)])


@compiled(inline=True)
def first_allowed_end(table: CallTable, pair: int, start: int) -> int:
    """The first of a pair's ends that is worth a look."""
    end = soonest_end(table, pair, start)
    if end <= table.periods and least_cost(table, pair, start, end) == np.inf:
        return next_end(table, pair, start, end)
    return end


@compiled(inline=True)
def occupy(table: CallTable, free: Periods, berth: int, contractor: int, end: int) -> None:
    """Raise free[berth, contractor], the earliest start, for all that a vessel is in the way of."""
    until = min(end + table.changeover, table.periods)
    for other_berth in range(free.shape[0]):
        for other in range(free.shape[1]):
            if not side_by_side(berth, contractor, other_berth, other):
                free[other_berth, other] = max(free[other_berth, other], until)


@compiled()
def link_better(cost: FloatArray, next_better: Periods, chains: Periods) -> None:
    """Fill in each column's next that costs less, and the number that follow on from it."""
    for end in range(len(cost) - 1, -1, -1):
        better = end + 1
        while better < len(cost) and not cost[better] < cost[end]:
            better = next_better[better]
        next_better[end] = better
        chains[end] = chains[better] + 1 if better < len(cost) else 0


@compiled(inline=True)
def _go_on(table: CallTable, calls: Calls, free: Periods, first: int) -> float:
    """Time each call from `first` on as early as `free` allows, and return their cost."""
    total = 0.0
    for call in range(first, len(calls.vessel)):
        vessel, contractor = calls.vessel[call], calls.contractor[call]
        berth, pair = table.berth[vessel], table.pair[vessel, contractor]
        start = max(free[berth, contractor], table.release[vessel])
        end = first_allowed_end(table, pair, start)
        if end > table.periods:
            return np.inf
        latest = min(end + calls.stretch[call], table.periods)
        while next_end(table, pair, start, end) <= latest:
            end = next_end(table, pair, start, end)
        total += least_cost(table, pair, start, end)
        calls.start[call], calls.end[call] = start, end
        occupy(table, free, berth, contractor, end)
    return total


@compiled()
def _price_ends(
    table: CallTable, calls: Calls, call: int, ends: IntArray, free: Periods, costs: FloatArray
) -> None:
    for trial in range(len(ends)):
        for served in range(call + 1):
            end = ends[trial] if served == call else calls.end[served]
            occupy(
                table, free[trial], table.berth[calls.vessel[served]], calls.contractor[served], end
            )
        costs[trial] = _go_on(table, calls, free[trial], call + 1)


def copy_of(calls: Calls) -> Calls:
    return Calls._make(each.copy() for each in calls)


def retimed(table: CallTable, calls: Calls) -> tuple[Calls | None, float]:
    """The same contractors and order under other costs; None if they overrun the horizon."""
    cost = later_costs(table, calls := copy_of(calls), NONE, np.zeros(1, np.int64))[0]
    return calls if cost < np.inf else None, float(cost)


def later_costs(table: CallTable, calls: Calls, call: int, ends: IntArray) -> FloatArray:
    """For each end of one call, what those after it cost. It changes their times in `calls`."""
    free = np.zeros((len(ends), len(table.first), table.pair.shape[1]), np.int32)
    _price_ends(table, calls, call, ends, free, costs := np.empty(len(ends)))
    return costs
