"""Raise a pair's bound: by ruling out short stays, and on a small pair by exhaustive search."""

import math

from qcasp_decompose.outcome import Outcome
from qcasp_decompose.stints.exhaustive.search import ExhaustiveSearch, is_small
from qcasp_decompose.stints.sharing import packing
from qcasp_decompose.stints.ship import Ship, own_gaps
from qcasp_decompose.stints.shortest_stay import shortest_stay
from qcasp_decompose.window import Turn
from qcasp_platform import FloatArray, Pair, PairTariff

_PACKING_STEPS = 20_000
_PACKING_SHARE = 0.15


class Proof:
    def __init__(self, pair: Pair, tariff: PairTariff, ship: Ship, bounds: FloatArray) -> None:
        self.shortest = shortest_stay(ship)
        """No stay is shorter."""
        self._ship, self._bounds = ship, bounds
        self._packing: packing.Packing | None = None
        self._lots_fit, self._spent = not ship.whole_lots, 0
        self._exhaustive = ExhaustiveSearch(pair, tariff, ship) if is_small(pair) else None

    @property
    def bound(self) -> float:
        return float(self._bounds[self.shortest - 1 :].min(initial=math.inf))

    def release_memory(self) -> None:
        if self._exhaustive:
            self._exhaustive.release()

    def advance(self, turn: Turn, spent_elsewhere: int) -> Outcome:
        budget = self._spent + 3 * _PACKING_STEPS * (10 + self._ship.bays)
        while not self._lots_fit and self.bound < turn.enough and self._spent < budget:
            if self._spent > _PACKING_SHARE * spent_elsewhere + 10 * _PACKING_STEPS * (
                10 + self._ship.bays
            ):
                break
            self._pack()
        if self._exhaustive and turn.memory and self.bound < turn.enough:
            outcome = self._exhaustive.advance(self.shortest, turn.enough, turn.memory)
            return outcome._replace(bound=max(self.bound, outcome.bound))
        return Outcome(bound=self.bound)

    def _pack(self) -> None:
        if self._packing is None:
            least_change = int(own_gaps(self._ship)[1:].min(initial=self._ship.periods))
            self._packing = packing.new_packing(self._ship, self.shortest, least_change)
        ending, steps = packing.search(self._ship, self._packing, _PACKING_STEPS)
        self._spent += (steps + 1000) * (10 + self._ship.bays)
        if ending != packing.PAUSED:
            self._packing, self._lots_fit = None, ending == packing.FITS
            self.shortest += ending == packing.TOO_SHORT
