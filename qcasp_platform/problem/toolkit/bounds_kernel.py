"""The compiled parts of the quick bounds. docs/decompose.md shows why they hold."""

import numpy as np

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data.arrays import FloatArray, IntArray, PairArrays
from qcasp_platform.problem.toolkit.compiled_helpers import spread

_MOST_STEPS = 3_000_000
_ROUNDING = 4e-16
"""Of a sum, at each addition."""


@compiled(inline=True)
def _level(
    pair: PairArrays, most_in_turn: int, least: FloatArray, served: IntArray, left: FloatArray
) -> None:
    """Always work the fullest bay; least[k] is the least spread seen within k periods of work.

    Each block of bays that a safety margin lets work only in turn gets `most_in_turn` at most.
    """
    bays, reach = len(left), pair.clearance[1]
    in_block = served[bays:]
    for bay in range(bays):
        served[bay], in_block[bay], left[bay] = 0, 0, pair.remaining[bay, 0]
    least[0] = current = spread(left)
    for step in range(1, len(least)):
        fullest = -1
        for bay in range(bays):
            is_open = served[bay] < pair.need[bay] and in_block[bay // reach] < most_in_turn
            if is_open and (fullest < 0 or left[bay] > left[fullest]):
                fullest = bay
        if fullest >= 0:
            served[fullest] += 1
            in_block[fullest // reach] += 1
            before, after = left[fullest], pair.remaining[fullest, served[fullest]]
            for bay in range(bays):
                if bay != fullest:
                    current += 2 * (abs(after - left[bay]) - abs(before - left[bay]))
            left[fullest] = after
        # The margin covers the rounding that `current` gathers.
        least[step] = min(least[step - 1], max(0.0, current - 1e-12 * least[0]))


@compiled(allocates=True)
def least_spreads(pair: PairArrays, stay: int) -> FloatArray:
    """[t]: a bound on the spread of the work left after t + 1 periods, for t below `stay`."""
    bays = len(pair.need)
    served, left = np.empty(2 * bays, np.int64), np.empty(bays)
    least, spreads = np.empty(pair.cranes * stay + 1), np.empty(stay)
    # A long stay is cut into strides, each under the loosest limit within it.
    stride = 1 + stay * len(least) * bays // _MOST_STEPS
    for first in range(0, stay, stride):
        end = min(first + stride, stay)
        _level(pair, end, least[: pair.cranes * end + 1], served, left)
        for period in range(first, end):
            spreads[period] = least[pair.cranes * (period + 1)]
    return spreads


@compiled(inline=True)
def _best_gang(prices: FloatArray, wage: float, fewest: int) -> int:
    best = fewest
    for size in range(fewest + 1, len(prices)):
        if prices[size] - wage * size < prices[best] - wage * best:
            best = size
    return best


@compiled(inline=True)
def _clearing_wage(gangs: FloatArray, work: int) -> float:
    """The pay per crane at which the periods, each choosing alone, supply about `work`."""
    low, high = np.inf, -np.inf
    for period in range(len(gangs)):
        fewer = 0
        for size in range(1, gangs.shape[1]):
            if gangs[period, size] < np.inf:
                extra = (gangs[period, size] - gangs[period, fewer]) / (size - fewer)
                low, high, fewer = min(low, extra), max(high, extra), size
    for _ in range(80):
        if high - low <= 1e-9 * abs(low):
            break
        wage, supply = (low + high) / 2, 0
        for period in range(len(gangs)):
            supply += _best_gang(gangs[period], wage, 0)
        low, high = (wage, high) if supply < work else (low, wage)
    return low


@compiled(allocates=True)
def least_gang_costs(gangs: FloatArray, work: int, shortest: int) -> tuple[FloatArray, FloatArray]:
    """[t]: a bound on the cost of `work` crane-periods of which the last is in period t.

    Any wage gives a bound for every t. A few are tried, each the best for some stay. They are
    returned too. A crane must be able to work within the `shortest` stay.
    """
    bounds, wages = np.empty(len(gangs)), np.empty(64)
    bounds[:] = -np.inf
    extra = tried = 0
    while shortest + extra // 2 <= len(gangs):
        wage = _clearing_wage(gangs[: shortest + extra], work)
        total = wage * work - 1e-14 * abs(wage) * work
        for period in range(len(gangs)):
            size = _best_gang(gangs[period], wage, 1)
            working = gangs[period, size] - wage * size
            bounds[period] = max(bounds[period], total + working)
            if working < 0:
                total += working - _ROUNDING * max(abs(total), abs(total + working))
        wages[tried], extra, tried = wage, 2 * extra + 1, tried + 1
    return bounds, wages[:tried]
