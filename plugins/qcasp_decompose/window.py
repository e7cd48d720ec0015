"""A pair's schedules that end within a range of periods: the unit that is given work."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from qcasp_decompose.outcome import Outcome
from qcasp_platform import Pair, PairTariff, Run, VesselPlan

Task = Callable[[], Outcome]


class Turn(NamedTuple):
    """What a window is allowed in one round."""

    enough: float
    """A bound from which the window is of no use."""
    holds_best: bool
    """Whether the best plan uses it."""
    memory: int
    """Bytes for exact search; 0 for none."""
    lanes: int
    """How many local searches to keep going side by side."""
    time_ahead: float
    """The time left over the time used."""
    cores: int | None
    """Its share of the threads; None where rounds are counted, and the clock must not matter."""


class Window(ABC):
    """Its tasks of one round may run at the same time, so each changes only its own helper."""

    def __init__(self, pair: Pair, tariff: PairTariff, stays: range, bound: float) -> None:
        self.pair, self.tariff, self.stays, self.bound = pair, tariff, stays, bound
        self.cost = math.inf
        self.plan: VesselPlan | None = None
        """The best found here. It may end before the window."""
        self.credit = 0.0
        """Earned each round in proportion to the window's promise; a turn costs 1."""

    def record(self, outcome: Outcome) -> None:
        self.bound = max(self.bound, outcome.bound)
        if outcome.cost < self.cost:
            self.cost, self.plan = outcome.cost, outcome.plan

    @abstractmethod
    def tasks(self, turn: Turn, run: Run) -> list[Task]: ...

    @abstractmethod
    def release_memory(self) -> None: ...
