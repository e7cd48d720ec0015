"""Raise a pair's bound: by ruling out short stays, and on a small pair by exhaustive search."""

import math
from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

import numpy as np

from qcasp_decompose.outcome import Outcome, priced
from qcasp_decompose.stints.dead_ends import FITS, PAUSED
from qcasp_decompose.stints.exhaustive import by_lot
from qcasp_decompose.stints.exhaustive.by_period import ExhaustiveSearch, is_small
from qcasp_decompose.stints.sharing import packing
from qcasp_decompose.stints.ship import Ship, own_gaps
from qcasp_decompose.stints.shortest_stay import ends_with_moves, least_pauses, shortest_stay
from qcasp_decompose.window import Turn
from qcasp_platform import IDLE, FloatArray, Pair, PairTariff, VesselPlan

S = TypeVar("S")

_STEPS_AT_ONCE = 20_000
# In a lane's units of effort: at most this a turn; and in all, a start and a share of one lane's.
_EFFORT_PER_TURN, _FIRST_EFFORT, _SHARE = 3_000_000, 10_000_000, 0.3
# Lots times cranes. Beyond it, the search by lot hardly ever ends.
_MOST_CHOICES = 280


def _has_few_choices(ship: Ship) -> bool:
    return (len(ship.cuts) - ship.bays) * ship.cranes <= _MOST_CHOICES


class Proof:
    """`bounds[stay - 1]` are the pair's quick bounds."""

    def __init__(self, pair: Pair, tariff: PairTariff, ship: Ship, bounds: FloatArray) -> None:
        first = pair.first_period
        with_moves = int(ends_with_moves(pair, tariff, ship)[first]) - first
        self.shortest = max(shortest_stay(ship), int(np.isfinite(bounds).argmax()) + 1, with_moves)
        """No stay is shorter."""
        self._pair, self._tariff, self._ship, self._bounds = pair, tariff, ship, bounds
        self._steps = self._rule_out_stays() if ship.whole_lots else iter(())
        self._spent = 0
        self._quickest: VesselPlan | None = None
        self._exhaustive = ExhaustiveSearch(pair, tariff, ship) if is_small(pair) else None

    @property
    def bound(self) -> float:
        return float(self._bounds[self.shortest - 1 :].min(initial=math.inf))

    def release_memory(self) -> None:
        if self._exhaustive:
            self._exhaustive.release()

    def advance(self, turn: Turn, spent_by_lane: int) -> Outcome:
        budget = min(self._spent + _EFFORT_PER_TURN, _FIRST_EFFORT + _SHARE * spent_by_lane)
        while (
            self.bound < turn.enough and self._spent < budget and (effort := next(self._steps, 0))
        ):
            self._spent += effort
        if self._quickest is not None:
            plan, self._quickest = self._quickest, None
            return priced(self._pair, self._tariff, plan)._replace(bound=self.bound)
        if self._exhaustive and turn.memory and self.bound < turn.enough:
            outcome = self._exhaustive.advance(self.shortest, turn.enough, turn.memory)
            return outcome._replace(bound=max(self.bound, outcome.bound))
        return Outcome(bound=self.bound)

    def _rule_out_stays(self) -> Iterator[int]:
        """First as if no crane ever waited, and then exactly. Yields its effort as it goes."""
        ship = self._ship
        least_change = int(own_gaps(ship)[1:].min(initial=ship.periods))
        while not (
            yield from self._settle(
                packing.search, packing.new_packing(ship, self.shortest, least_change)
            )
        ):
            self.shortest += 1
        if _has_few_choices(ship):
            least_pause = int(least_pauses(ship)[1:].min(initial=ship.periods))
            order = by_lot.new_order(ship, self.shortest, least_pause)
            while not (yield from self._settle(by_lot.search, order)):
                self.shortest += 1
                order = by_lot.new_order(ship, self.shortest, least_pause)
            if self.shortest <= ship.periods and (self._pair.rail.held == IDLE).all():
                self._quickest = by_lot.plan_of_order(self._pair, order)

    def _settle(
        self, search: Callable[[Ship, S, int], tuple[int, int]], state: S
    ) -> Generator[int, None, bool]:
        """Returns whether the stay fits."""
        ending = PAUSED
        while ending == PAUSED:
            yield 100_000  # first, so that a bound which has become enough ends the search
            ending, steps = search(self._ship, state, _STEPS_AT_ONCE)
            self._spent += steps * (10 + self._ship.bays)
        return ending == FITS
