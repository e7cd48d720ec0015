"""One core's local search: annealing from sweeps, from the best routes, and from beam search."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.routes.annealer import Annealing, Found
from qcasp_decompose.stints.routes.routes import Routes
from qcasp_decompose.stints.sharing.beam import Style, beam_search, random_style
from qcasp_decompose.stints.starts import Starts

# In effort: the first annealing run, and the most that a later one adds of all spent so far.
_FIRST_RUN_PER_BAY, _GROWTH = 150_000, 0.1
_EFFORT_TO_BEGIN = 100_000
# The beams' share of the effort: when annealing gained last, when a beam did, under other prices.
_BEAMS_BEHIND, _BEAMS_AHEAD, _BEAMS_AS_A_START = 0.45, 0.8, 0.1
_LEAST_WIDTH, _EFFORT_PER_ENTRY = 16, 20_000_000
# The chances of a run's start, and of a beam's aim and style.
_FROM_THE_BEST = 0.4
_AT_THE_BEST, _LIKE_A_SUCCESS = 0.15, 0.5


class Lane:
    """Effort is counted in steps of a few nanoseconds, so that no clock decides the result."""

    def __init__(
        self, starts: Starts, best: Found, rng: np.random.Generator, stop: NDArray[np.bool_]
    ) -> None:
        self.best = best
        self.shortest = 1
        """No stay is shorter."""
        self.affordable = np.inf
        """The effort that is left for this lane."""
        self._starts, self._land, self._rng, self._stop = starts, starts.land, rng, stop
        self.spent = self.runs_finished = 0
        self._beam_share = _BEAMS_BEHIND
        self._successes: list[Style] = []
        self._steps = self._search()

    def step(self) -> int:
        """A millisecond or two of work. Returns its effort."""
        effort = next(self._steps)
        self.spent += effort
        return effort

    def _search(self) -> Iterator[int]:
        ship, rng, owed_to_beams = self._land.ship, self._rng, 0.0
        first_run = _FIRST_RUN_PER_BAY * int(np.count_nonzero(ship.need))
        while True:
            # Runs grow with the search, and vary, since some ships want many and others long ones.
            effort = min(first_run + self.spent * _GROWTH * rng.random() ** 2, self.affordable)
            before, stay = self.spent, self.best.stay
            is_beam = (
                ship.whole_lots
                and not len(self._land.pauses.held)
                and owed_to_beams >= 0
                and stay > self.shortest
            )
            if is_beam:
                yield from self._beam(min(first_run, effort))
            elif rng.random() < _FROM_THE_BEST:
                start = self._starts.near(self.best, rng)
                yield from self._anneal(start, effort, 2 ** rng.uniform(-2, 0.5))
            else:
                yield from self._anneal(self._starts.afresh(self.best, rng), effort, 1)
            share = self._beam_share if self._beams_see_all else _BEAMS_AS_A_START
            owed_to_beams += (self.spent - before) * (share - is_beam)

    def _anneal(
        self, start: Routes, effort: float, warmth: float, beam_share: float = _BEAMS_BEHIND
    ) -> Iterator[int]:
        """`beam_share` holds from when this run shortens the stay."""
        run = Annealing(self._land, start, self._rng)
        for spent in itertools.chain([_EFFORT_TO_BEGIN], run.cool(effort, warmth, self._stop)):
            if (found := run.best).rank <= self.best.rank:
                self._beam_share = beam_share if found.stay < self.best.stay else self._beam_share
                self.best = found
            yield spent
        self.runs_finished += 1

    def _beam(self, effort: float) -> Iterator[int]:
        """Aim below the best stay, or at about it for a fresh place to anneal from."""
        rng, best = self._rng, min(self.best.stay, self._land.ship.periods + 1)
        # A tight stay leaves few ways to try, so it can be easier to meet than a loose one.
        stay = best - 1 - int(rng.random() ** 3 * (best - self.shortest))
        stay = best + int(rng.integers(2)) if rng.random() < _AT_THE_BEST else stay
        width = int(_LEAST_WIDTH * (2 + self.spent / _EFFORT_PER_ENTRY) ** rng.random())
        recent = self._successes[-4:] if rng.random() < _LIKE_A_SUCCESS else []
        style = random_style(rng, recent[rng.integers(len(recent))] if recent else None)
        routes = yield from beam_search(self._land.ship, stay, width, style, rng)
        if routes is not None:
            if stay <= best:
                self._successes.append(style)
            yield from self._anneal(routes, effort, 2 ** rng.uniform(-2, 0), _BEAMS_AHEAD)

    @property
    def _beams_see_all(self) -> bool:
        pauses = self._land.pauses
        return self._land.by_stay_alone and not (pauses.has_bans or len(pauses.most_gangs))
