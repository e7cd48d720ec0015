"""What the quick tests say of vessels in a row, each with a contractor of its own."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray, read_only
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.rules import HARD_RULES, additions_of
from qcasp_platform.problem.feasibility.proofs import Proofs, Prover
from qcasp_platform.problem.feasibility.prospects import Prospects
from qcasp_platform.problem.feasibility.quick_plan import quick_plan
from qcasp_platform.problem.feasibility.reason import why_no_plan
from qcasp_platform.problem.feasibility.stays import earliest_completions, infeasibility
from qcasp_platform.problem.toolkit.assignment import best_assignment, best_totals


class RowProspects(Prospects):
    """They see that contractors keep the vessels' left-to-right order."""

    @cached_property
    def infeasibility(self) -> str | None:
        # What a term would forbid beyond the horizon is not known.
        is_exact = not (self._terms or additions_of(self._instance.rules))
        if reason := infeasibility(self._instance, self._shortest, is_exact=is_exact):
            return reason
        return self.clash(Prover()) if best_assignment(self._earliest) is None else None

    def clash(self, prover: Prover) -> str | None:
        return why_no_plan(Proofs(self._terms, prover), self._pairs(self._fits))

    def candidates(self) -> Iterator[Pair]:
        return self._pairs(np.isfinite(best_totals(self._earliest)))

    @cached_property
    def quick_plan(self) -> tuple[Plan, bool]:
        return quick_plan(self._earliest, self._pair_at, self._bans_of)

    @cached_property
    def _shortest(self) -> FloatArray:
        return read_only(earliest_completions(self._instance))

    @cached_property
    def _fits(self) -> np.ndarray:
        return np.isfinite(best_totals(self._in_time))

    @cached_property
    def _earliest(self) -> FloatArray:
        """[vessel, contractor]: the earliest that the quick tests allow; inf if there is none."""
        if HARD_RULES not in self.additions:
            return self._in_time
        ends, prover = np.full(self._shortest.shape, np.inf), Prover()
        for pair in self._pairs(self._fits):
            at = pair.vessel_index, pair.contractor_index
            ends[at] = prover.earliest_end(pair, self._tariff_of(pair))
        return read_only(ends)
