"""A pair under the methods that work on stints."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.candidate import Candidate
from qcasp_decompose.outcome import Outcome
from qcasp_decompose.stints.routes.annealer import Annealing, landscape_of, schedule_of
from qcasp_decompose.stints.routes.construction import routes_of
from qcasp_decompose.stints.ship import ship_of
from qcasp_decompose.stints.window import StintWindow
from qcasp_decompose.window import Window
from qcasp_platform import BayArray


class StintCandidate(Candidate[StintWindow]):
    _window: StintWindow | None = None
    """Its only one, even after it is settled."""

    def inherit(self, other: Candidate[Window]) -> None:
        if isinstance(other, StintCandidate) and other._window and self.windows:
            self.windows[0].inherit(other._window)
            self.refresh()

    def search_briefly(self, rng: np.random.Generator, stop: NDArray[np.bool_]) -> None:
        for window in self.windows:
            window.search_briefly(rng, stop)
        self.refresh()

    def neighbours(self, schedule: BayArray, rng: np.random.Generator) -> Iterator[BayArray]:
        pair, ship = self.pair, ship_of(self.pair, self.tariff)
        land = landscape_of(pair, self.tariff, ship, pair.shortest_stay, may_wait=True)
        routes = routes_of(ship, schedule[:, pair.vessel.ready - 1 :])
        while routes:
            nearby = Annealing(land, routes, rng).wander(int(rng.integers(1, 4)))
            found = schedule_of(pair, land, nearby)
            yield schedule if found is None else found

    def _open_windows(self) -> list[StintWindow]:
        if self._bounds.min() == math.inf:
            return []
        window = self._window = StintWindow(self.pair, self.tariff, self._bounds)
        if window.cost == math.inf:
            self._adopt_sweep()
            window.record(Outcome(cost=self.cost, schedule=self.schedule))
        return [window]
