"""A pair under the methods that work period by period."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.candidate import Candidate
from qcasp_decompose.penalties import penalty_of
from qcasp_decompose.periods.annealing.annealer import Annealer, neighbours
from qcasp_decompose.periods.annealing.grid import as_cells, as_schedule, cell_prices
from qcasp_decompose.periods.window import PeriodWindow
from qcasp_decompose.window import Window
from qcasp_platform import BayArray


class PeriodCandidate(Candidate[PeriodWindow]):
    def search_briefly(self, rng: np.random.Generator, stop: NDArray[np.bool_]) -> None:
        if windows := sorted(self.windows, key=lambda window: window.bound):
            window = windows[min(rng.geometric(0.7), len(windows)) - 1]
            best = start = as_cells(self.pair, window.ensure_schedule(), window.stays[-1])
            annealer = Annealer(window.steering, rng)
            while not (annealer.runs_finished or stop[0]):
                best = annealer.advance(start, np.inf, stop)
            self.adopt(as_schedule(self.pair, best))

    def inherit(self, other: Candidate[Window]) -> None:
        later = self.pair.vessel.ready - other.pair.vessel.ready
        if other.schedule is not None:
            completion = other.pair.plan(other.schedule).completion
            if completion + later <= self.pair.periods:
                self.adopt(np.roll(other.schedule, later, axis=1))

    def neighbours(self, schedule: BayArray, rng: np.random.Generator) -> Iterator[BayArray]:
        pair = self.pair
        stay = min(pair.plan(schedule).completion + 2, pair.periods) - pair.vessel.ready + 1
        prices = cell_prices(pair, self.tariff, stay, penalty_of(pair, self.tariff))
        for cells in neighbours(pair, prices, as_cells(pair, schedule, stay), rng):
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
            self.schedule, self.cost = first.schedule, first.cost
        else:
            self._adopt_sweep()
        prices = np.broadcast_to(self.tariff.completion, pair.periods)[pair.vessel.ready - 1 :]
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
