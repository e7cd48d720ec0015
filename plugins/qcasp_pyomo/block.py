"""The variables of one pair in the tight formulation."""

import itertools
from typing import Any

import numpy as np

from qcasp_platform import Pair, PairTariff
from qcasp_pyomo.model import Index, Model, total


class Block:
    """A pair's variables. All scale with `chosen`, so a block also fits in a whole model."""

    def __init__(
        self, model: Model, pair: Pair, tariff: PairTariff, completions: range, chosen: Any
    ) -> None:
        self.model, self.pair, self.tariff = model, pair, tariff
        self.chosen, self.completions = chosen, completions
        self.cranes = range(pair.cranes)
        self.bays: list[int] = np.flatnonzero(pair.need).tolist()
        self.periods = range(pair.first_period, completions.stop)
        self.work: dict[Index, Any] = {
            at: self.variable("work", at, integer=True)
            for at in itertools.product(self.cranes, self.bays, self.periods)
        }
        model.work[pair], model.chosen[pair] = self.work, chosen
        self.in_port = dict.fromkeys(self.periods, chosen) | {self.periods.stop: 0}
        """By period: 1 if the vessel has not left."""
        for period in completions[1:]:
            self.in_port[period] = self.variable("in_port", (period,), integer=True)

    def variable(self, name: str, index: Index, *, integer: bool = False) -> Any:
        return self.model.variable(name, self._within_pair(index), integer=integer)

    def row(self, name: str, index: Index, relation: Any) -> None:
        self.model.row(name, self._within_pair(index), relation)

    def busy(self, crane: int, period: int) -> Any:
        return total(self.work[crane, bay, period] for bay in self.bays)

    def served(self, bay: int, period: int) -> Any:
        return total(self.work[crane, bay, period] for crane in self.cranes)

    def gang(self, period: int) -> Any:
        return total(self.busy(crane, period) for crane in self.cranes)

    def ends(self, period: int) -> Any:
        return self.in_port[period] - self.in_port[period + 1]

    def _within_pair(self, index: Index) -> Index:
        return (self.pair.vessel_index, self.pair.contractor_index, *index)
