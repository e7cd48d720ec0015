"""What is known about one pair: its best schedule, and its bound window by window."""

import math

import numpy as np

from qcasp_decompose.outcome import Outcome, just_below
from qcasp_decompose.periods.window import Window
from qcasp_platform import BayArray, Pair, PairTariff, completion_bounds, price_schedule


class Candidate:
    def __init__(self, pair: Pair, tariff: PairTariff) -> None:
        self.pair, self.tariff = pair, tariff
        self._bounds = completion_bounds(pair, tariff)[pair.vessel.ready - 1 :]
        self.bound = float(self._bounds.min())
        self.cost = math.inf
        self.schedule: BayArray | None = None
        self._windows: list[Window] | None = None

    @property
    def windows(self) -> list[Window]:
        """Those that may still hold a better schedule."""
        if self._windows is None:
            self._windows = self._cut_into_windows()
            self.refresh()
        return self._windows

    def ensure_schedule(self) -> BayArray:
        self.refresh()
        assert self.schedule is not None
        return self.schedule

    def adopt(self, schedule: BayArray) -> None:
        """Take in a schedule from elsewhere."""
        cost = price_schedule(self.pair, self.tariff, schedule)
        if home := self.window_of(schedule):
            home.record(Outcome(cost=cost, schedule=schedule))
        if cost < self.cost:
            self.cost, self.schedule = cost, schedule
        self.refresh()

    def window_of(self, schedule: BayArray) -> Window | None:
        stay = self.pair.plan(schedule).completion - self.pair.vessel.ready + 1
        return next((window for window in self.windows if stay in window.stays), None)

    def refresh(self) -> None:
        """Gather what the windows have found, and drop those that are settled."""
        best = min(self.windows, key=lambda window: window.cost, default=None)
        if best and best.schedule is not None and best.cost < self.cost:
            self.adopt(best.schedule)
        self._windows = [each for each in self.windows if each.bound < just_below(self.cost)]
        self.bound = min([self.cost, *(window.bound for window in self._windows)])

    def _cut_into_windows(self) -> list[Window]:
        """Stays share a window while their completion prices differ by little, next to the gap."""
        pair, bounds = self.pair, self._bounds
        likeliest = int(bounds.argmin()) + 1
        first = Window(pair, self.tariff, range(likeliest, likeliest + 1), self.bound)
        self.schedule, self.cost = first.ensure_schedule(), first.cost
        prices = np.broadcast_to(self.tariff.completion, pair.periods)[pair.vessel.ready - 1 :]
        tolerance = 0.1 * (self.cost - self.bound)
        groups: list[list[int]] = []
        for last in np.flatnonzero(bounds < self.cost).tolist():
            begin = groups[-1][0] if groups else -1
            if begin >= 0 and last <= 1.5 * begin and np.ptp(prices[begin : last + 1]) <= tolerance:
                groups[-1][1] = last
            else:
                groups.append([last, last])
        return [
            Window(
                pair, self.tariff, range(begin + 1, last + 2), float(bounds[begin : last + 1].min())
            )
            for begin, last in groups
        ]
