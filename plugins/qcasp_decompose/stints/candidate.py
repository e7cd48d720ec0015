"""A pair under the methods that work on stints."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.candidate import Candidate
from qcasp_decompose.outcome import Outcome
from qcasp_decompose.stints.routes.annealer import Annealing, best_routes_of, landscape_of, plan_of
from qcasp_decompose.stints.routes.construction import routes_of
from qcasp_decompose.stints.routes.kernel import Landscape
from qcasp_decompose.stints.ship import ship_of
from qcasp_decompose.stints.window import StintWindow
from qcasp_platform import BayArray, VesselPlan

_DEARER_MOVES = 8
"""A move of routes takes about as long as this many by periods, and changes more."""


class StintCandidate(Candidate[StintWindow]):
    def search_briefly(self, rng: np.random.Generator, stop: NDArray[np.bool_]) -> None:
        for window in self.windows:
            window.search_briefly(rng, stop)
        self.refresh()

    def tidied(
        self, plan: VesselPlan, moves: int, rng: np.random.Generator, stop: NDArray[np.bool_]
    ) -> VesselPlan:
        if (start := best_routes_of(self.pair, self._land, plan)) is None:
            return plan
        run = Annealing(self._land, start.routes, rng)
        run.tidy(moves // _DEARER_MOVES, stop)
        return plan_of(self.pair, self._land, run.best.routes) or plan

    def neighbours(self, plan: VesselPlan, rng: np.random.Generator) -> Iterator[BayArray]:
        routes = routes_of(self._land.ship, plan, self.pair.first_period)
        while routes:
            nearby = Annealing(self._land, routes, rng).wander(int(rng.integers(1, 4)))
            yield (plan_of(self.pair, self._land, nearby) or plan).schedule

    @cached_property
    def _land(self) -> Landscape:
        """For changing a given plan, whose waits may have a reason that no tariff shows."""
        pair, tariff = self.pair, self.tariff
        return landscape_of(pair, tariff, ship_of(pair, tariff), pair.shortest_stay, may_wait=True)

    def _open_windows(self) -> list[StintWindow]:
        if self._bounds.min() == math.inf:
            return []
        window = StintWindow(self.pair, self.tariff, self._bounds)
        if window.cost == math.inf:
            self._adopt_sweep()
            window.record(Outcome(cost=self.cost, plan=self.plan))
        return [window]
