"""The Lagrangian bound of one window, raised a slice at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.periods.lagrangian.by_bay import new_paths
from qcasp_decompose.periods.lagrangian.by_period import Knapsacks, list_knapsacks
from qcasp_decompose.periods.lagrangian.kernel import Climb, climb
from qcasp_decompose.periods.lagrangian.relaxed import (
    Multipliers,
    Relaxed,
    multiplier_limits,
    zero_multipliers,
)
from qcasp_platform import FloatArray, PriceFloor

_MOST_KNAPSACK_STEPS = 2_000_000
_MOST_MULTIPLIERS = 200_000
_KNAPSACK_STEPS_PER_SLICE = 1_200_000
_MOST_STEPS_PER_SLICE = 80


class Guide(NamedTuple):
    """The relaxation's costs from any state on, under one set of multipliers."""

    multipliers: Multipliers
    paths: FloatArray
    to_go: FloatArray


class Ascent:
    def __init__(self, relaxed: Relaxed, floor: PriceFloor) -> None:
        self.relaxed = relaxed
        self.steps_taken = 0
        self.too_large = len(relaxed.completion) * len(relaxed.left) > _MOST_MULTIPLIERS
        self._floor = floor
        self._state: Climb | None = None
        self._bound = -np.inf
        self._first_step = 0.0
        self._room = _MOST_KNAPSACK_STEPS

    def advance(self, known_cost: float, enough: float, stop: NDArray[np.bool_]) -> float:
        """Climb for a slice, or until the bound is `enough`. A known cost sets the step size."""
        # Listed anew each time: keeping them for every window would take gigabytes.
        sacks = list_knapsacks(self.relaxed, self._room)
        if sacks is None:
            self.too_large = True
            return -np.inf
        self._room = len(sacks.taken)
        if self._state is None:
            self._state = self._new_state(zero_multipliers(self.relaxed))
            self._bound = self._evaluate(sacks, self._state)
            cells = len(self.relaxed.completion) * len(self.relaxed.position)
            self._first_step = 2 * max(0.0, known_cost - self._bound) / cells
        count = min(max(_KNAPSACK_STEPS_PER_SLICE // self._room, 3), _MOST_STEPS_PER_SLICE)
        numbers = self.steps_taken + np.arange(count)
        steps = self._first_step / (1 + numbers / 50) ** 1.4
        self._bound = climb(self.relaxed, sacks, self._state, steps, (self._bound, enough), stop)
        self.steps_taken += count
        return self._bound

    def best_multipliers(self) -> Multipliers:
        """A copy, which later slices leave alone."""
        multipliers = zero_multipliers(self.relaxed)
        multipliers.flat[:] = self._state.best if self._state else 0
        return multipliers

    def guide(self, multipliers: Multipliers) -> Guide:
        sacks = list_knapsacks(self.relaxed, self._room)
        assert sacks is not None
        state = self._new_state(multipliers)
        self._evaluate(sacks, state)
        return Guide(multipliers, state.paths, sacks.to_go)

    def _evaluate(self, sacks: Knapsacks, state: Climb) -> float:
        at_once = (-np.inf, -np.inf)
        return climb(self.relaxed, sacks, state, np.zeros(1), at_once, np.zeros(1, np.bool_))

    def _new_state(self, multipliers: Multipliers) -> Climb:
        pace = zero_multipliers(self.relaxed)
        pace.level[:], pace.crane[:], pace.start[:], pace.stretch[:] = 1, 0.4, 0.4, 3
        lowest, highest = multiplier_limits(self.relaxed, self._floor)
        return Climb(
            multipliers=multipliers,
            slope=zero_multipliers(self.relaxed),
            best=multipliers.flat.copy(),
            momentum=np.zeros_like(multipliers.flat),
            pace=pace.flat,
            lowest=lowest,
            highest=highest,
            paths=new_paths(self.relaxed),
        )
