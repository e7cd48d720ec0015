"""What is known about one pair: its best schedule, and its bound window by window."""

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.outcome import Outcome, just_below
from qcasp_decompose.window import Window
from qcasp_platform import (
    BayArray,
    FloatArray,
    InputError,
    Pair,
    PairTariff,
    completion_bounds,
    price_schedule,
)

W = TypeVar("W", bound=Window, covariant=True)


class Candidate(ABC, Generic[W]):
    """A method's way into a pair. It does no work until it is asked for its windows."""

    def __init__(self, pair: Pair, tariff: PairTariff) -> None:
        self.pair, self.tariff = pair, tariff
        self.bound, self.cost = -math.inf, math.inf
        """The bound is inf once it is proved that no schedule ends within the horizon."""
        self.schedule: BayArray | None = None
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

    def adopt(self, schedule: BayArray) -> None:
        """Take in a schedule from elsewhere."""
        cost = price_schedule(self.pair, self.tariff, schedule)
        if home := self.window_of(schedule):
            home.record(Outcome(cost=cost, schedule=schedule))
        if cost < self.cost:
            self.cost, self.schedule = cost, schedule
        self.refresh()

    @abstractmethod
    def inherit(self, other: "Candidate[Window]") -> None:
        """Begin from what was found for the same pair when it was ready at another time."""

    def _adopt_sweep(self) -> None:
        """Under hard rules, the methods' own first schedules may break one."""
        with contextlib.suppress(InputError):
            schedule = self.pair.fastest_schedule(self.tariff)
            if (cost := price_schedule(self.pair, self.tariff, schedule)) < self.cost:
                self.cost, self.schedule = cost, schedule

    def window_of(self, schedule: BayArray) -> W | None:
        stay = self.pair.plan(schedule).completion - self.pair.vessel.ready + 1
        return next((window for window in self.windows if stay in window.stays), None)

    def refresh(self) -> None:
        """Gather what the windows have found, and drop those that are settled."""
        best = min(self.windows, key=lambda window: window.cost, default=None)
        if best and best.schedule is not None and best.cost < self.cost:
            self.adopt(best.schedule)
        self._windows = [each for each in self.windows if each.bound < just_below(self.cost)]
        self.bound = min([self.cost, *(window.bound for window in self._windows)])

    @abstractmethod
    def search_briefly(self, rng: np.random.Generator, stop: NDArray[np.bool_]) -> None:
        """Improve the schedule by one run of local search, or until `stop[0]`."""

    @abstractmethod
    def neighbours(self, schedule: BayArray, rng: np.random.Generator) -> Iterator[BayArray]:
        """Valid schedules that are a few random changes from the one given."""

    @abstractmethod
    def _open_windows(self) -> list[W]: ...

    @cached_property
    def _bounds(self) -> FloatArray:
        """[stay - 1]"""
        return completion_bounds(self.pair, self.tariff)[self.pair.vessel.ready - 1 :]
