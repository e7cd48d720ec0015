"""The variables of one pair in the tight formulation."""

import itertools
from typing import Any

import numpy as np

from qcasp_platform import Pair
from qcasp_pyomo.model import Index, Model, total


class Block:
    """A pair's variables. All scale with `chosen`, so a block also fits in a whole model."""

    def __init__(
        self, model: Model, pair: Pair, completions: range, chosen: Any, first: int = 0
    ) -> None:
        self.model, self.pair, self.chosen, self.completions = model, pair, chosen, completions
        self.cranes = range(pair.cranes)
        self.bays: list[int] = np.flatnonzero(pair.need).tolist()
        self.periods = range(max(first, pair.vessel.ready - 1), completions.stop)
        self.work: dict[Index, Any] = {
            at: self.variable("work", at, integer=True)
            for at in itertools.product(self.cranes, self.bays, self.periods)
        }
        model.work[pair], model.chosen[pair] = self.work, chosen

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

    def _within_pair(self, index: Index) -> Index:
        return (self.pair.vessel_index, self.pair.contractor_index, *index)
