"""The bays' half of the relaxation: travel and interference.

Each bay chooses by itself when it is worked, and when it keeps a resting crane. The limits that tie
the bays together are replaced by multipliers.
"""

import numpy as np

from qcasp_decompose.periods.lagrangian.relaxed import Multipliers, Relaxed
from qcasp_platform import FloatArray, compiled

ALONE, HELD, WORKED = range(3)
"""What a bay did in a period: had no crane, kept a resting one, or was worked."""


def new_paths(relaxed: Relaxed) -> FloatArray:
    """[period, level, what the bay did in the period before]: the least cost from there on."""
    paths = np.full((len(relaxed.completion) + 1, len(relaxed.left) + 1, 3), np.inf)
    paths[-1, relaxed.first_level[1:] - 1] = 0
    return paths


@compiled(inline=True)
def _work_price(relaxed: Relaxed, multipliers: Multipliers, period: int, bay: int) -> float:
    price: float = (
        relaxed.work[period, bay] + multipliers.crane[period] + multipliers.start[period + 1]
    )
    place = relaxed.position[bay]
    for stretch in range(max(0, place - relaxed.reach + 1), place + 1):
        price += multipliers.stretch[period, stretch]
    return price


@compiled(inline=True)
def _choices(
    multipliers: Multipliers,
    paths: FloatArray,
    period: int,
    level: int,
    last: int,
    work_price: float,
) -> tuple[float, float, float]:
    """The cost from here on of being alone, held and worked, before any travel."""
    now, later, at, deeper = (
        np.uint64(period),
        np.uint64(period + 1),
        np.uint64(level),
        np.uint64(level + 1),
    )
    alone = multipliers.level[now, at] + paths[later, at, ALONE]
    held = multipliers.level[now, at] + multipliers.crane[now] + paths[later, at, HELD]
    if level == last:
        return alone, held, np.inf
    return alone, held, work_price + multipliers.level[now, deeper] + paths[later, deeper, WORKED]


@compiled(inline=True)
def _follow(
    relaxed: Relaxed, multipliers: Multipliers, paths: FloatArray, bay: int, slope: Multipliers
) -> None:
    level, last = relaxed.first_level[bay], relaxed.first_level[bay + 1] - 1
    place, did = relaxed.position[bay], HELD
    for period in range(len(relaxed.completion)):
        price = _work_price(relaxed, multipliers, period, bay)
        alone, held, worked = _choices(multipliers, paths, period, level, last, price)
        held = np.inf if did == ALONE else held
        worked += multipliers.start[period] if did != WORKED else 0.0
        worked += relaxed.arrival[bay] if did == ALONE else 0.0
        if level < last and worked <= min(alone, held):
            slope.start[period] += did != WORKED
            slope.start[period + 1] += 1
            for stretch in range(max(0, place - relaxed.reach + 1), place + 1):
                slope.stretch[period, stretch] += 1
            level, did = level + 1, WORKED
        else:
            did = HELD if held < alone else ALONE
        slope.crane[period] += did != ALONE
        slope.level[period, level] += 1


@compiled(inline=True)
def solve_bays(
    relaxed: Relaxed, paths: FloatArray, multipliers: Multipliers, slope: Multipliers
) -> float:
    """The least cost of the bays' half. Its choices, less the limits, are added to `slope`."""
    periods, total = len(relaxed.completion), 0.0
    for bay in range(len(relaxed.position)):
        first, last = relaxed.first_level[bay], relaxed.first_level[bay + 1] - 1
        for period in range(periods - 1, -1, -1):
            price, start = _work_price(relaxed, multipliers, period, bay), multipliers.start[period]
            for level in range(max(first, last - periods + period), min(last, first + period) + 1):
                alone, held, worked = _choices(multipliers, paths, period, level, last, price)
                best = paths[np.uint64(period), np.uint64(level)]
                best[ALONE] = min(alone, worked + start + relaxed.arrival[bay])
                best[HELD] = min(min(alone, held), worked + start)
                best[WORKED] = min(min(alone, held), worked)
        # A crane's first bay is free: it may have stood there from the start.
        total += paths[0, first, HELD]
        _follow(relaxed, multipliers, paths, bay, slope)
    for period in range(periods):
        total -= relaxed.cranes * (multipliers.crane[period] + multipliers.start[period])
        slope.crane[period] -= relaxed.cranes
        slope.start[period] -= relaxed.cranes
    return total
