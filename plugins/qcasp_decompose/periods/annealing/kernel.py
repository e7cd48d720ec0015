"""The annealing loop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState, random_bits
from qcasp_decompose.periods.annealing.grid import (
    Box,
    CellPrices,
    Cells,
    Grid,
    accept,
    copy_box,
    trial_change,
)
from qcasp_decompose.periods.annealing.moves import propose
from qcasp_platform import FloatArray, IntArray, compiled

RISES = 256


class Walk(NamedTuple):
    """What a run keeps between calls."""

    grid: Grid
    best: Cells
    costs: FloatArray
    """Of the grid and of `best`, up to a constant."""
    random: RandomState
    order: IntArray
    rises: FloatArray
    """The latest `RISES` increases in cost that were tried."""


@compiled()
def anneal(
    prices: CellPrices, walk: Walk, moves: int, heat: float, cooling: float, stop: NDArray[np.bool_]
) -> None:
    """Try a number of moves, multiplying the temperature by `cooling` after each."""
    grid = walk.grid
    whole = Box(0, grid.cells.shape[0], 0, grid.cells.shape[1])
    cost, best = walk.costs[0], walk.costs[1]
    stay, rises = whole.end, 0
    while not grid.working[stay - 1]:
        stay -= 1
    best_is_saved = True
    for move in range(moves):
        if move % 1024 == 0 and stop[0]:
            break
        heat *= cooling
        box, valid = propose(grid, prices, walk.random, walk.order)
        if valid:
            change, new_stay = trial_change(prices, grid, box, stay)
            if change > 0:
                walk.rises[rises % RISES] = change
                rises += 1
                valid = change < 12 * heat and random_bits(walk.random) < 2**32 * np.exp(
                    -change / heat
                )
                # The best schedule is copied only when the walk is about to leave it.
                if valid and not best_is_saved:
                    copy_box(grid.cells, walk.best, whole)
                    best_is_saved = True
            if valid:
                accept(prices, grid, box)
                cost, stay = cost + change, new_stay
                if cost < best:
                    best, best_is_saved = cost, False
                continue
        copy_box(grid.cells, grid.trial, box)
    if not best_is_saved:
        copy_box(grid.cells, walk.best, whole)
    walk.costs[0], walk.costs[1] = cost, best
