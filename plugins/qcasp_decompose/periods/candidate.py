"""A pair under the methods that work period by period."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.candidate import TIDINESS, TIDY_HEATS, Candidate
from qcasp_decompose.outcome import cost_of
from qcasp_decompose.periods.annealing.annealer import Annealer, neighbours, new_walk
from qcasp_decompose.periods.annealing.grid import as_cells, as_plan, as_schedule, cell_prices
from qcasp_decompose.periods.annealing.kernel import anneal
from qcasp_decompose.periods.annealing.steering import Steering
from qcasp_decompose.periods.window import PeriodWindow
from qcasp_decompose.tariffs import penalty_of
from qcasp_platform import BayArray, VesselPlan


class PeriodCandidate(Candidate[PeriodWindow]):
    def search_briefly(self, rng: np.random.Generator, stop: NDArray[np.bool_]) -> None:
        if windows := sorted(self.windows, key=lambda window: window.bound):
            window = windows[min(rng.geometric(0.7), len(windows)) - 1]
            best = start = as_cells(self.pair, window.ensure_plan(), window.stays[-1])
            annealer = Annealer(window.steering, rng)
            while not (annealer.runs_finished or stop[0]):
                best = annealer.advance(start, np.inf, stop)
            self.adopt(as_plan(self.pair, best))

    def tidied(
        self, plan: VesselPlan, moves: int, rng: np.random.Generator, stop: NDArray[np.bool_]
    ) -> VesselPlan:
        pair, stay = self.pair, plan.completion - self.pair.first_period
        cells, unit = (
            as_cells(pair, plan, stay),
            TIDINESS * (1 + abs(cost_of(pair, self.tariff, plan))),
        )
        prices = Steering(pair, self.tariff, range(1, stay + 1)).for_a_run(cells, rng, 0)
        prices, walk = prices._replace(tidiness=unit), new_walk(pair, cells, rng)
        for heat in TIDY_HEATS:
            anneal(prices, walk, moves // len(TIDY_HEATS), heat * unit, 1.0, stop)
        return as_plan(pair, walk.best)

    def neighbours(self, plan: VesselPlan, rng: np.random.Generator) -> Iterator[BayArray]:
        pair = self.pair
        stay = min(plan.completion + 2, pair.periods) - pair.first_period
        prices = cell_prices(pair, self.tariff, stay, penalty_of(pair, self.tariff))
        for cells in neighbours(pair, prices, as_cells(pair, plan, stay), rng):
            yield as_schedule(pair, cells)

    def _open_windows(self) -> list[PeriodWindow]:
        """Stays share a window while their completion prices differ by little, next to the gap."""
        pair, bounds = self.pair, self._bounds
        likeliest, least = int(bounds.argmin()) + 1, float(bounds.min())
        if least == math.inf:
            return []
        first = PeriodWindow(pair, self.tariff, range(likeliest, likeliest + 1), least)
        tolerance = 0.1 * (first.estimate - least)
        if first.cost < math.inf:
            self.plan, self.cost = first.plan, first.cost
        else:
            self._adopt_sweep()
        prices = np.broadcast_to(self.tariff.completion, pair.periods)[pair.first_period :]
        groups: list[list[int]] = []
        for last in np.flatnonzero(bounds < self.cost).tolist():
            begin = groups[-1][0] if groups else -1
            if begin >= 0 and last <= 1.5 * begin and np.ptp(prices[begin : last + 1]) <= tolerance:
                groups[-1][1] = last
            else:
                groups.append([last, last])
        return [
            PeriodWindow(
                pair, self.tariff, range(begin + 1, last + 2), float(bounds[begin : last + 1].min())
            )
            for begin, last in groups
        ]
