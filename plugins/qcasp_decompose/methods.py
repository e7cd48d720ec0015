"""Which methods a vessel gets. Only those that a problem needs are imported and compiled."""

import itertools

from qcasp_decompose.candidate import Candidate
from qcasp_decompose.window import Window
from qcasp_platform import Pair, PairTariff, Problem

# From here the Lagrangian bound is out of reach, and most periods repeat the one before.
_LONG_STAY = 120
# Imbalance calls for many short stints, which suit the search by periods for longer.
_LONG_STAY_WITH_IMBALANCE = 500
MOVING = {"travel", "whole_lots"}


class Methods:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        groups = itertools.groupby(problem.candidates, lambda pair: pair.vessel_index)
        self._by_stints = [self._needs_stints(list(pairs)) for _, pairs in groups]

    @property
    def kernels(self) -> set[str]:
        """As `warm_up` knows them. A replan may leave a long stay short enough for periods."""
        additions = self._problem.additions
        needed = {"stints": any(self._by_stints), "periods": not additions & MOVING}
        return {name for name in needed if needed[name]} | (
            additions & {"whole_lots", "berths", "shift_prices"}
        )

    def may_prove_more(self, pair: Pair) -> bool:
        """Whether searching a pair can raise its bound beyond the first."""
        if not self._by_stints[pair.vessel_index]:
            return True
        from qcasp_decompose.stints.exhaustive.by_period import is_small

        return is_small(pair)

    def candidate(self, pair: Pair, tariff: PairTariff) -> Candidate[Window]:
        if self._by_stints[pair.vessel_index]:
            from qcasp_decompose.stints.candidate import StintCandidate

            return StintCandidate(pair, tariff)
        from qcasp_decompose.periods.candidate import PeriodCandidate

        return PeriodCandidate(pair, tariff)

    def _needs_stints(self, pairs: list[Pair]) -> bool:
        quickest = max(pairs, key=lambda pair: pair.cranes * pair.contractor.rate)
        if self._problem.additions & MOVING or quickest.shortest_stay >= _LONG_STAY_WITH_IMBALANCE:
            return True
        return quickest.shortest_stay >= _LONG_STAY and not self._problem.tariff(quickest).imbalance
