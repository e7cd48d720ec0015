"""Raise the relaxation's bound by subgradient steps with momentum."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.periods.lagrangian.by_bay import solve_bays
from qcasp_decompose.periods.lagrangian.by_period import Knapsacks, solve_periods
from qcasp_decompose.periods.lagrangian.relaxed import Multipliers, Relaxed
from qcasp_platform import FloatArray, compiled

_MOMENTUM = 0.95
_FRESH_WEIGHT = 0.1
_LEVEL_BLUR = 0.8
_ROUNDING = 1e-14


class Climb(NamedTuple):
    """What the ascent keeps between calls. Flat arrays are laid out as `Multipliers.flat`."""

    multipliers: Multipliers
    slope: Multipliers
    best: FloatArray
    momentum: FloatArray
    pace: FloatArray
    lowest: FloatArray
    highest: FloatArray
    paths: FloatArray


@compiled(inline=True)
def _blur(relaxed: Relaxed, slopes: FloatArray) -> None:
    """Share each level's slope with the bay's nearby levels, whose multipliers are much alike."""
    for bay in range(len(relaxed.position)):
        levels = slopes[relaxed.first_level[bay] : relaxed.first_level[bay + 1]]
        carried = 0.0
        for level in range(len(levels)):
            levels[level] = carried = levels[level] + _LEVEL_BLUR * carried
        for level in range(len(levels) - 2, -1, -1):
            carried = _LEVEL_BLUR * carried + (1 - _LEVEL_BLUR**2) * levels[level]
            levels[level] = carried


@compiled()
def climb(
    relaxed: Relaxed,
    sacks: Knapsacks,
    state: Climb,
    steps: FloatArray,
    bounds: tuple[float, float],
    stop: NDArray[np.bool_],
) -> float:
    """Take steps of the given sizes from the first of `bounds`, until the second is reached.

    Returns the best bound, whose multipliers are in `state.best`.
    """
    best, enough = bounds
    multipliers, slope = state.multipliers.flat, state.slope.flat
    for step in steps:
        size = 0.0
        for at in range(len(slope)):
            slope[at] = 0.0
            size += abs(multipliers[at])
        bound = relaxed.constant - _ROUNDING * size
        bound += solve_periods(relaxed, sacks, state.multipliers, state.slope)
        bound += solve_bays(relaxed, state.paths, state.multipliers, state.slope)
        if bound > best:
            best = bound
            for at in range(len(multipliers)):
                state.best[at] = multipliers[at]
        if best >= enough or stop[0]:
            break
        for period in range(len(state.slope.level)):
            _blur(relaxed, state.slope.level[period])
        for at in range(len(multipliers)):
            state.momentum[at] += (1 - _MOMENTUM) * (slope[at] - state.momentum[at])
            move = step * state.pace[at] * (state.momentum[at] + _FRESH_WEIGHT * slope[at])
            multipliers[at] = min(max(multipliers[at] + move, state.lowest[at]), state.highest[at])
    return best
