"""Which methods a vessel gets. Only those that a problem needs are imported and compiled."""

import itertools

from qcasp_decompose.candidate import Candidate
from qcasp_decompose.ties import warm_up as ties
from qcasp_decompose.warming import warm_up_shifts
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

    def warm_up(self) -> None:
        with ties.warming_up():
            self._warm_up_search()

    def _warm_up_search(self) -> None:
        problem = self._problem
        if "berths" in problem.additions:
            from qcasp_decompose.lineup import warm_up as lineup
            from qcasp_decompose.lineup.waiting import is_plain

            lineup.warm_up()
            if not problem.plan_terms and all(
                is_plain(p, problem.tariff(p)) for p in problem.candidates
            ):
                return
        if "shift_prices" in problem.additions:
            warm_up_shifts()
        if not all(self._by_stints):
            from qcasp_decompose.periods import warm_up as periods

            periods.warm_up()
        if any(self._by_stints):
            from qcasp_decompose.stints import warm_up as stints

            pairs = (
                each for each in self._problem.candidates if self._by_stints[each.vessel_index]
            )
            stints.warm_up(pairs, whole_lots="whole_lots" in self._problem.additions)

    def may_prove_more(self, pair: Pair) -> bool:
        """Whether searching a pair can raise its bound beyond the first."""
        if not self._by_stints[pair.vessel_index]:
            return True
        from qcasp_decompose.stints.exhaustive.by_period import is_small

        return is_small(pair)

    def candidate(
        self, pair: Pair, tariff: PairTariff, vessel: int | None = None
    ) -> Candidate[Window]:
        """`vessel` is for a pair that has been taken out of the problem's instance."""
        if self._by_stints[pair.vessel_index if vessel is None else vessel]:
            from qcasp_decompose.stints.candidate import StintCandidate

            return StintCandidate(pair, tariff)
        from qcasp_decompose.periods.candidate import PeriodCandidate

        return PeriodCandidate(pair, tariff)

    def _needs_stints(self, pairs: list[Pair]) -> bool:
        quickest = max(pairs, key=lambda pair: pair.cranes * pair.contractor.rate)
        if self._problem.additions & MOVING or quickest.shortest_stay >= _LONG_STAY_WITH_IMBALANCE:
            return True
        return quickest.shortest_stay >= _LONG_STAY and not self._problem.tariff(quickest).imbalance
