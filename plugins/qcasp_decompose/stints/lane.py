"""One core's local search: annealing from sweeps, from the best routes, and from beam search."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.routes.annealer import Annealing, Found
from qcasp_decompose.stints.routes.construction import sweeping
from qcasp_decompose.stints.routes.kernel import Landscape
from qcasp_decompose.stints.routes.routes import Routes
from qcasp_decompose.stints.sharing.beam import beam_search

# In effort: the first annealing run, and the most that a later one adds of all spent so far.
_FIRST_RUN_PER_BAY, _GROWTH = 150_000, 0.1
# Of the effort, where only the stay counts and otherwise.
_BEAM_SHARES = 0.6, 0.1
_LEAST_WIDTH, _EFFORT_PER_ENTRY = 16, 20_000_000
# The chances that a run starts from the best routes, and that a beam aims no lower than they.
_FROM_THE_BEST, _AT_THE_BEST = 0.4, 0.15


class Lane:
    """Effort is counted in steps of a few nanoseconds, so that no clock decides the result."""

    def __init__(
        self, land: Landscape, best: Found, rng: np.random.Generator, stop: NDArray[np.bool_]
    ) -> None:
        self.best = best
        self.shortest = 1
        """No stay is shorter."""
        self.affordable = np.inf
        """The effort that is left for this lane."""
        self._land, self._rng, self._stop = land, rng, stop
        self.spent = self.runs_finished = self._spent_on_beams = 0
        self._steps = self._search()

    def step(self) -> int:
        """A millisecond or two of work. Returns its effort."""
        effort = next(self._steps)
        self.spent += effort
        return effort

    def _search(self) -> Iterator[int]:
        ship, rng = self._land.ship, self._rng
        first_run = _FIRST_RUN_PER_BAY * int(np.count_nonzero(ship.need))
        beam_share = ship.whole_lots * _BEAM_SHARES[not self._land.by_stay_alone]
        while True:
            # Runs grow with the search, and vary, since some ships want many and others long ones.
            effort = min(first_run + self.spent * _GROWTH * rng.random() ** 2, self.affordable)
            if (
                self._spent_on_beams < beam_share * (self.spent + 1)
                and self.best.stay > self.shortest
            ):
                yield from self._beam(min(first_run, effort))
            elif rng.random() < _FROM_THE_BEST:
                yield from self._anneal(self.best.routes, effort, 2 ** rng.uniform(-2, 0.5))
            else:
                yield from self._anneal(self._sweeps(), effort, 1)
            yield 1

    def _anneal(self, start: Routes, effort: float, warmth: float) -> Iterator[int]:
        run = Annealing(self._land, start, self._rng)
        run.loosen()
        for spent in itertools.chain([100_000], run.cool(effort, warmth, self._stop)):
            if (found := run.best).rank <= self.best.rank:
                self.best = found
            yield spent
        self.runs_finished += 1

    def _beam(self, effort: float) -> Iterator[int]:
        """Aim below the best stay, or at about it for a fresh place to anneal from."""
        rng, before = self._rng, self.spent
        best = min(self.best.stay, self._land.ship.periods + 1)
        # A tight stay leaves few ways to try, so it can be easier to meet than a loose one.
        stay = best - 1 - int(rng.random() ** 2 * (best - self.shortest))
        stay = best + int(rng.integers(2)) if rng.random() < _AT_THE_BEST else stay
        width = int(_LEAST_WIDTH * (2 + self.spent / _EFFORT_PER_ENTRY) ** rng.random())
        routes = yield from beam_search(self._land.ship, stay, width, rng)
        self._spent_on_beams += self.spent - before
        if routes is not None:
            yield from self._anneal(routes, effort, 2 ** rng.uniform(-2, 0))

    def _sweeps(self) -> Routes:
        cranes, rng = self._land.ship.cranes, self._rng
        size = (
            cranes if self._land.by_stay_alone or rng.random() < 0.6 else 1 + rng.integers(cranes)
        )
        crew = np.sort(rng.permutation(cranes)[:size]).tolist()
        directions = np.resize(rng.choice([-1, 1], cranes if rng.random() < 0.6 else 1), cranes)
        # About as many passes as the best routes make, which is one unless imbalance is dear.
        usual = self.best.visits / (np.count_nonzero(self._land.ship.need) + cranes)
        passes = (
            max(1, round(usual * 2 ** rng.uniform(-0.5, 1))) if self._land.prices.imbalance else 1
        )
        return sweeping(self._land.ship, crew, directions.tolist(), passes)
