"""The work on one pair's stints: lanes of local search, and the searches that raise its bound."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.outcome import Outcome, priced
from qcasp_decompose.stints.lane import Lane
from qcasp_decompose.stints.proof import Proof
from qcasp_decompose.stints.routes.annealer import (
    Found,
    best_routes_of,
    evaluated,
    landscape_of,
    plan_of,
)
from qcasp_decompose.stints.ship import ship_of
from qcasp_decompose.stints.starts import Starts
from qcasp_decompose.window import Task, Turn, Window
from qcasp_platform import FloatArray, Pair, PairTariff, Run

_EFFORT_PER_SLICE = 4_000_000
_MEMORY_OF_A_BRIEF_SEARCH = 2**22
_SHORTEST_SLICE, _LONGEST_SLICE = 0.004, 0.05


class StintWindow(Window):
    """All of a pair's stays at once. `bounds[stay - 1]` are its quick bounds."""

    def __init__(self, pair: Pair, tariff: PairTariff, bounds: FloatArray) -> None:
        ship = ship_of(pair, tariff)
        self._proof = Proof(pair, tariff, ship, bounds)
        super().__init__(pair, tariff, range(1, ship.periods + 1), self._proof.bound)
        self._land = landscape_of(pair, tariff, ship, self._proof.shortest)
        self._lanes: list[Lane] = []
        self._starts = Starts(pair, tariff, self._land, bounds)
        self._best = min((evaluated(self._land, each) for each in self._starts.plain()), key=_rank)
        super().record(self._outcome(self._best))

    def record(self, outcome: Outcome) -> None:
        is_news = outcome.cost < self.cost and not any(
            lane.best.rank < self._best.rank for lane in self._lanes
        )
        super().record(outcome)
        if (
            is_news
            and outcome.plan
            and (found := best_routes_of(self.pair, self._land, outcome.plan))
        ):
            self._best = min(self._best, found, key=_rank)

    def release_memory(self) -> None:
        self._proof.release_memory()

    def tasks(self, turn: Turn, run: Run) -> list[Task]:
        count = turn.cores or turn.lanes
        self._best = min([self._best, *(lane.best for lane in self._lanes)], key=_rank)
        while len(self._lanes) < count:
            rng = run.stream(self.pair.vessel_index, self.pair.contractor_index, len(self._lanes))
            self._lanes.append(Lane(self._starts, self._best, rng, run.stop_flag))
        for lane in self._lanes:
            lane.best, lane.shortest = self._best, self._proof.shortest
            lane.affordable = max(_EFFORT_PER_SLICE, 0.8 * turn.time_ahead * lane.spent)
        return [partial(self._work, lane, turn, run) for lane in self._lanes[:count]]

    def search_briefly(self, rng: np.random.Generator, stop: NDArray[np.bool_]) -> None:
        turn = Turn(self.cost, True, _MEMORY_OF_A_BRIEF_SEARCH, 1, 0, None)
        self.record(self._proof.advance(turn, 0))
        if self.bound < self.cost:
            lane = Lane(self._starts, self._best, rng, stop)
            lane.shortest = self._proof.shortest
            while lane.runs_finished < 2 and not stop[0]:
                lane.step()
            self.record(self._outcome(lane.best))

    def _work(self, lane: Lane, turn: Turn, run: Run) -> Outcome:
        """Under a time limit, all lanes stop together, so that no core waits for another."""
        deadline = run.seconds + min(max(run.seconds / 8, _SHORTEST_SLICE), _LONGEST_SLICE)
        enough, bound = lane.spent + _EFFORT_PER_SLICE, -math.inf
        if lane is self._lanes[0]:
            proved = self._proof.advance(turn, lane.spent)
            if proved.plan or proved.bound >= turn.enough:
                return proved
            bound = proved.bound
        lane.step()
        while not run.stop_flag[0] and (
            run.seconds < deadline if turn.cores else lane.spent < enough
        ):
            lane.step()
        found = self._outcome(lane.best) if lane.best.rank < self._best.rank else Outcome()
        return found._replace(bound=bound)

    def _outcome(self, found: Found) -> Outcome:
        return priced(self.pair, self.tariff, plan_of(self.pair, self._land, found.routes))


def _rank(found: Found) -> tuple[bool, float, int, int]:
    return found.rank
