"""What is known about one pair: its best schedule, and its bound window by window."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.outcome import Outcome, just_below, laid_out, priced
from qcasp_decompose.window import Window
from qcasp_platform import BayArray, FloatArray, Pair, PairTariff, VesselPlan, completion_bounds

TIDINESS = 1e-8
"""What a change of bay counts for in `tidied`, as a share of the cost."""
TIDY_HEATS = np.geomspace(0.5, 0.08, 8)
"""The temperatures of its stages, in changes of bay."""

W = TypeVar("W", bound=Window, covariant=True)


class Candidate(ABC, Generic[W]):
    """A method's way into a pair. It does no work until it is asked for its windows."""

    def __init__(self, pair: Pair, tariff: PairTariff) -> None:
        self.pair, self.tariff = pair, tariff
        self.bound, self.cost = -math.inf, math.inf
        """The bound is inf once it is proved that no schedule ends within the horizon."""
        self.plan: VesselPlan | None = None
        self._windows: list[W] | None = None

    @property
    def is_open(self) -> bool:
        return self._windows is not None

    @property
    def windows(self) -> list[W]:
        """Those that may still hold a better schedule."""
        if self._windows is None:
            self._windows = self._open_windows()
            self.refresh()
        return self._windows

    def adopt(self, plan: VesselPlan) -> None:
        """Take in a schedule from elsewhere."""
        outcome = priced(self.pair, self.tariff, plan)
        if home := self.window_of(plan):
            home.record(outcome)
        self._keep(outcome)
        self.refresh()

    def _adopt_sweep(self) -> None:
        """Under hard rules, the methods' own first schedules may break one."""
        self._keep(priced(self.pair, self.tariff, laid_out(self.pair, self.tariff)))

    def _keep(self, outcome: Outcome) -> None:
        if outcome.cost < self.cost:
            self.cost, self.plan = outcome.cost, outcome.plan

    def window_of(self, plan: VesselPlan) -> W | None:
        stay = plan.completion - self.pair.first_period
        return next((window for window in self.windows if stay in window.stays), None)

    def refresh(self) -> None:
        """Gather what the windows have found, and drop those that are settled."""
        best = min(self.windows, key=lambda window: window.cost, default=None)
        if best and best.plan and best.cost < self.cost:
            self.adopt(best.plan)
        self._windows = [each for each in self.windows if each.bound < just_below(self.cost)]
        self.bound = min([self.cost, *(window.bound for window in self._windows)])

    @abstractmethod
    def search_briefly(self, rng: np.random.Generator, stop: NDArray[np.bool_]) -> None:
        """Improve the schedule by one run of local search, or until `stop[0]`."""

    @abstractmethod
    def neighbours(self, plan: VesselPlan, rng: np.random.Generator) -> Iterator[BayArray]:
        """Valid schedules that are a few random changes from the one given."""

    @abstractmethod
    def tidied(
        self, plan: VesselPlan, moves: int, rng: np.random.Generator, stop: NDArray[np.bool_]
    ) -> VesselPlan:
        """Anneal with tidiness as a second key, so cold that it never pays any money for it."""

    @abstractmethod
    def _open_windows(self) -> list[W]: ...

    @cached_property
    def _bounds(self) -> FloatArray:
        """[stay - 1], up to the longest that is possible."""
        bounds = completion_bounds(self.pair, self.tariff)[self.pair.first_period :]
        return bounds[: np.flatnonzero(np.isfinite(bounds)).max(initial=0) + 1].copy()
