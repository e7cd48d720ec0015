"""The prices that a window's annealing follows."""

from functools import cached_property

import numpy as np

from qcasp_decompose.ordering import GangOrders
from qcasp_decompose.outcome import cost_of
from qcasp_decompose.periods.annealing.grid import CellPrices, Cells, as_plan, cell_prices
from qcasp_decompose.tariffs import pays_by_shift, penalty_of
from qcasp_platform import FORBIDDEN, Pair, PairTariff

# The chances that a run keeps the gangs of its start, and that it changes them but little.
_SAME_GANGS, _SIMILAR_GANGS = 0.35, 0.3


class Steering:
    def __init__(self, pair: Pair, tariff: PairTariff, stays: range) -> None:
        self.pair, self.penalty = pair, penalty_of(pair, tariff)
        self._tariff, self._stay = tariff, stays[-1]
        prices = cell_prices(pair, tariff, stays[-1], self.penalty)
        # No reward for ending before the window, or the walk would never spread out into it.
        ends, first = (
            prices.tariff.completion + np.zeros(pair.periods),
            pair.first_period + stays[0],
        )
        ends[:first] = np.maximum(ends[:first], ends[first - 1])
        self.prices = prices._replace(tariff=prices.tariff.with_tables(completion=ends))

    def for_a_run(self, start: Cells, rng: np.random.Generator, chance: float) -> CellPrices:
        """A `chance` of 0 keeps the gangs of the start, and one of 1 orders them afresh."""
        if not pays_by_shift(self._tariff):
            return self.prices
        order = self._orders.of(np.count_nonzero(start, axis=0))
        if chance > _SAME_GANGS:
            like = order if chance < _SAME_GANGS + _SIMILAR_GANGS else None
            order = self._orders.draw(self._stay, int(self.pair.need.sum()), rng, like)
        tariff, first = self.prices.tariff, self.pair.first_period
        gangs = tariff.gangs + np.zeros((self.pair.periods, self.pair.cranes + 1))
        gangs[first : first + self._stay] += self._orders.excess(order, self._stay)
        return self.prices._replace(tariff=tariff.with_tables(gangs=gangs))

    def breaks_a_rule(self, cells: Cells) -> bool:
        if self.penalty == FORBIDDEN:
            return False
        return cost_of(self.pair, self._tariff, as_plan(self.pair, cells)) == FORBIDDEN

    @cached_property
    def _orders(self) -> GangOrders:
        return GangOrders(self.pair, self._tariff)
