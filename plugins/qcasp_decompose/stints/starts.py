"""The routes, and the gangs ordered, from which runs of annealing begin."""

import math

import numpy as np

from qcasp_decompose.ordering import GangOrders
from qcasp_decompose.stints.routes.annealer import Found
from qcasp_decompose.stints.routes.construction import sweeping, with_open_lots
from qcasp_decompose.stints.routes.kernel import Landscape
from qcasp_decompose.stints.routes.routes import Routes
from qcasp_decompose.tariffs import pays_by_shift
from qcasp_platform import FloatArray, IntArray, Pair, PairTariff

_WITH_FEWER_CRANES, _WITH_OTHER_GANGS = 0.4, 0.4
_MOST_LOST_TO_MOVES = 0.04


class Starts:
    """`bounds[stay - 1]` are the pair's quick bounds."""

    def __init__(self, pair: Pair, tariff: PairTariff, land: Landscape, bounds: FloatArray) -> None:
        self.land, self._bounds = land, bounds[: land.ship.periods]
        self._orders = GangOrders(pair, tariff) if pays_by_shift(tariff) else None

    def plain(self) -> list[Routes]:
        """All cranes sweep one way."""
        ship, parts = self.land.ship, self._time_open(int(self._bounds.argmin()) + 1)
        passes = (1, 2, 4, 8, 16) if self.land.prices.tariff.imbalance else (1,)
        return [self._sweeping(parts, [way] * ship.cranes, n) for n in passes for way in (1, -1)]

    def near(self, best: Found, rng: np.random.Generator) -> Routes:
        if self._orders and rng.random() < _WITH_OTHER_GANGS:
            return best.routes._replace(gangs=self._gangs(best, rng, best.routes.gangs))
        return best.routes

    def afresh(self, best: Found, rng: np.random.Generator) -> Routes:
        ship = self.land.ship
        # Where the cranes have time to spare, their shares can be far from equal.
        time_open = self._time_open(best.stay)
        needed = min(ship.cranes, ship.need.sum() / (best.stay * time_open.mean()))
        parts = 1 + min(0.9, ship.cranes / needed - 1) * rng.uniform(-1, 1, ship.cranes)
        if rng.random() < _WITH_FEWER_CRANES:
            fewest = math.ceil(needed) if self.land.by_stay_alone else 1
            parts[rng.permutation(ship.cranes)[rng.integers(fewest, ship.cranes + 1) :]] = 0
        ways = np.resize(rng.choice([-1, 1], ship.cranes if rng.random() < 0.6 else 1), ship.cranes)
        # About as many passes as the best routes make, which is one unless imbalance is dear.
        usual = best.visits / (np.count_nonzero(ship.need) + ship.cranes)
        passes = (
            max(1, round(usual * 2 ** rng.uniform(-0.5, 1)))
            if self.land.prices.tariff.imbalance
            else 1
        )
        routes = self._sweeping(parts * time_open, ways.tolist(), passes)
        return routes._replace(gangs=self._gangs(best, rng, None)) if self._orders else routes

    def _sweeping(self, parts: FloatArray, ways: list[int], passes: int) -> Routes:
        ship = self.land.ship
        return with_open_lots(ship, sweeping(ship, parts, ways, passes), self.land.pauses.held)

    def _time_open(self, stay: int) -> FloatArray:
        """[crane]: the share of the stay in which it may work somewhere; above 0."""
        next_open = self.land.pauses.next_open[0, :, :, :stay]
        is_open = (next_open == np.arange(next_open.shape[-1])).any(axis=1)
        return np.array(is_open.mean(axis=1).clip(min=1e-9) + np.zeros(self.land.ship.cranes))

    def _gangs(self, best: Found, rng: np.random.Generator, like: IntArray | None) -> IntArray:
        """For a stay whose bound is low, or about that of the best routes."""
        assert self._orders
        stay, least = min(best.stay, len(self._bounds)), self._bounds.min()
        if rng.random() < 0.7:
            room = max(0.0, best.cost - least) * rng.random() ** 2
            stay = int(rng.choice(np.flatnonzero(self._bounds <= least + room))) + 1
        work = self.land.ship.need.sum() * (1 + _MOST_LOST_TO_MOVES * rng.random() ** 3)
        return self._orders.draw(stay, work, rng, like)
