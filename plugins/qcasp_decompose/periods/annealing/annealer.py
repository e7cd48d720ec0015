"""Simulated annealing of one schedule, in runs that grow longer, a slice at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import new_state
from qcasp_decompose.periods.annealing.grid import CellPrices, Cells, new_grid
from qcasp_decompose.periods.annealing.kernel import RISES, Walk, anneal
from qcasp_decompose.periods.annealing.moves import SPAN
from qcasp_decompose.periods.annealing.steering import Steering
from qcasp_platform import Pair

MOVES_PER_SLICE = 16_000
_FIRST_RUN_PER_CELL = 150
_LONGEST_RUN_PER_CELL = 5_000
_REPAIRS = 8
_HOT, _COLD = 0.35, 0.03
"""Temperatures, as parts of a typical small rise in cost."""


def new_walk(pair: Pair, cells: Cells, rng: np.random.Generator) -> Walk:
    return Walk(
        grid=new_grid(pair, cells),
        best=cells.copy(),
        costs=np.zeros(2),
        random=new_state(rng),
        order=np.zeros(3 * SPAN + 4, np.int64),
        rises=np.zeros(RISES),
    )


def neighbours(
    pair: Pair, prices: CellPrices, cells: Cells, rng: np.random.Generator
) -> Iterator[Cells]:
    """Schedules a few random moves from `cells`, without end. Each is overwritten by the next."""
    walk, origin, never = new_walk(pair, cells, rng), new_grid(pair, cells), np.zeros(1, np.bool_)
    while True:
        anneal(prices, walk, int(rng.integers(2, 9)), np.inf, 1.0, never)
        yield walk.grid.cells
        for array, original in zip(walk.grid, origin, strict=True):
            np.copyto(array, original)  # type: ignore[arg-type]


class Annealer:
    def __init__(self, steering: Steering, rng: np.random.Generator) -> None:
        self.runs_finished = 0
        self._steering, self._prices, self._rng = steering, steering.prices, rng
        self._walk: Walk | None = None
        self._moves_made = self._moves_left = 0
        self._heat = self._cold = 0.0

    def advance(self, start: Cells, time_ahead: float, stop: NDArray[np.bool_]) -> Cells:
        """Anneal for a slice, and return the run's best. A new run begins from `start`.

        `time_ahead` is the time left over the time used. A run is hurried to end within it.
        """
        walk = self._walk or self._begin_run(start, stop)
        affordable = max(MOVES_PER_SLICE, 0.8 * time_ahead * self._moves_made)
        left = int(min(self._moves_left, affordable))
        moves = left if left < 1.5 * MOVES_PER_SLICE else MOVES_PER_SLICE
        cooling = (self._cold / self._heat) ** (1 / left)
        anneal(self._prices, walk, moves, self._heat, cooling, stop)
        self._heat *= cooling**moves
        self._moves_made += moves
        self._moves_left -= moves
        self._walk = walk
        if moves == left:
            self._descend(walk, stop)
            self._walk, self.runs_finished = None, self.runs_finished + 1
        return walk.best.copy()

    def _begin_run(self, start: Cells, stop: NDArray[np.bool_]) -> Walk:
        steering = self._steering
        chance = self._rng.random() if self.runs_finished else 1.0
        self._prices = steering.for_a_run(start, self._rng, chance)
        walk = new_walk(steering.pair, start, self._rng)
        self._descend(walk, stop)
        rises = walk.rises[walk.rises < steering.penalty / 2]
        rises = rises[rises > 1e-9 * np.median(rises)] if len(rises) else rises
        typical = float(np.quantile(rises, 0.25)) if len(rises) else 1.0
        if steering.breaks_a_rule(walk.best):
            walk = self._repaired(walk, typical, stop)
        # Varied, because no one temperature suits every tariff.
        variation = np.exp(self._rng.uniform(-0.7, 0.7)) if self.runs_finished else 1.0
        self._heat, self._cold = _HOT * typical * variation, _COLD * typical
        per_cell = min(_FIRST_RUN_PER_CELL * 2**self.runs_finished, _LONGEST_RUN_PER_CELL)
        per_cell = _FIRST_RUN_PER_CELL if steering.breaks_a_rule(walk.best) else per_cell
        self._moves_left = per_cell * start.size
        return walk

    def _repaired(self, walk: Walk, heat: float, stop: NDArray[np.bool_]) -> Walk:
        """In a tight stay, making room can take many moves that each cost money."""
        for _ in range(_REPAIRS):
            anneal(self._prices, walk, min(30 * walk.best.size, 100_000), heat, 1.0, stop)
            if not self._steering.breaks_a_rule(walk.best):
                break
            heat = min(3 * heat, self._steering.penalty / 10)
        walk = new_walk(self._steering.pair, walk.best, self._rng)
        self._descend(walk, stop)
        return walk

    def _descend(self, walk: Walk, stop: NDArray[np.bool_]) -> None:
        anneal(self._prices, walk, min(12 * walk.best.size, 100_000), 0.0, 1.0, stop)
