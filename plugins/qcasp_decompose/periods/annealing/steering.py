"""The prices that a window's annealing follows."""

from functools import cached_property

import numpy as np

from qcasp_decompose.ordering import GangOrders
from qcasp_decompose.penalties import penalty_of
from qcasp_decompose.periods.annealing.grid import CellPrices, Cells, as_schedule, cell_prices
from qcasp_platform import FORBIDDEN, Pair, PairTariff, price_schedule

# The chances that a run keeps the gangs of its start, and that it changes them but little.
_SAME_GANGS, _SIMILAR_GANGS = 0.35, 0.3


class Steering:
    def __init__(self, pair: Pair, tariff: PairTariff, stays: range) -> None:
        self.pair, self.penalty = pair, penalty_of(pair, tariff)
        self._tariff, self._stay = tariff, stays[-1]
        prices = cell_prices(pair, tariff, stays[-1], self.penalty)
        # No reward for ending before the window, or the walk would never spread out into it.
        completion, first = prices.completion.copy(), stays[0]
        completion[:first] = np.maximum(completion[:first], completion[first])
        self.prices = prices._replace(completion=completion)

    def for_a_run(self, start: Cells, rng: np.random.Generator, *, is_first: bool) -> CellPrices:
        if not self._tariff.shift_gangs.any():
            return self.prices
        chance = 1.0 if is_first else rng.random()
        order = self._orders.of(np.count_nonzero(start, axis=0))
        if chance > _SAME_GANGS:
            like = order if chance < _SAME_GANGS + _SIMILAR_GANGS else None
            order = self._orders.draw(self._stay, int(self.pair.need.sum()), rng, like)
        gangs = self.prices.gangs + self._orders.excess(order, self._stay)
        return self.prices._replace(gangs=gangs)

    def breaks_a_rule(self, cells: Cells) -> bool:
        if self.penalty == FORBIDDEN:
            return False
        return price_schedule(self.pair, self._tariff, as_schedule(self.pair, cells)) == FORBIDDEN

    @cached_property
    def _orders(self) -> GangOrders:
        return GangOrders(self.pair, self._tariff)
