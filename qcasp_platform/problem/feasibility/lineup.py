"""What the quick tests say of a line-up."""

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.rules import BERTHS, HARD_RULES
from qcasp_platform.problem.data.vessel import first_period_of
from qcasp_platform.problem.feasibility.first_come import first_come_first_served
from qcasp_platform.problem.feasibility.proofs import Proofs, Prover
from qcasp_platform.problem.feasibility.prospects import Prospects
from qcasp_platform.problem.feasibility.queue_clash import why_rules_stop
from qcasp_platform.problem.feasibility.queue_overrun import why_queues_overrun
from qcasp_platform.problem.feasibility.queues import earliest_in_turn
from qcasp_platform.problem.feasibility.stays import offered_stays


class LineupProspects(Prospects):
    """They see the vessels that must queue, but not that contractors are in each other's way."""

    @cached_property
    def additions(self) -> frozenset[str]:
        return super().additions | {BERTHS}

    @cached_property
    def infeasibility(self) -> str | None:
        return (self._overrun or self.clash(Prover())) if self.is_ruled_out else None

    @property
    def is_ruled_out(self) -> bool:
        """Whether there is an `infeasibility`, without the work of putting it in words."""
        return bool(self._overrun) or not np.isfinite(self._earliest).any(axis=1).all()

    def clash(self, prover: Prover) -> str | None:
        # A contractor who is too slow only because of the queue must not be blamed on a rule.
        firsts = np.array([[first_period_of(each)] for each in self._instance.vessels])
        pairs = self._pairs(firsts + self._stays <= self._instance.periods)
        return why_rules_stop(Proofs(self._terms, prover), pairs)

    def candidates(self) -> Iterator[Pair]:
        return self._pairs(np.isfinite(self._earliest) & (not self.is_ruled_out))

    @cached_property
    def quick_plan(self) -> tuple[Plan, bool]:
        return first_come_first_served(self._instance, list(self.candidates()), self._bans_of)

    def given(self, pair: Pair) -> Self:
        """Those of the plans that have this candidate. Other pairs are not tested again."""
        earliest = self._earliest.copy()
        earliest[pair.vessel_index, np.arange(earliest.shape[1]) != pair.contractor_index] = np.inf
        forced = copy.copy(self)
        forced._earliest = earliest
        vars(forced).pop("quick_plan", None)
        return forced

    @cached_property
    def _overrun(self) -> str | None:
        return why_queues_overrun(self._instance, self._stays)

    @cached_property
    def _stays(self) -> FloatArray:
        instance = self._instance
        return np.array(
            [offered_stays(instance, v, instance.contractors) for v in instance.vessels]
        )

    @cached_property
    def _shortest(self) -> FloatArray:
        return earliest_in_turn(self._instance, lambda vessel, start: start + self._stays[vessel])

    @cached_property
    def _fits(self) -> np.ndarray:
        return np.isfinite(self._in_time)

    @cached_property
    def _earliest(self) -> FloatArray:
        """[vessel, contractor]: the earliest that the quick tests allow; inf if there is none."""
        if HARD_RULES not in self.additions:
            return self._in_time
        return earliest_in_turn(self._instance, self._ends_under_rules)

    def _ends_under_rules(self, vessel: int, start: int) -> FloatArray:
        ends = np.full(len(self._instance.contractors), np.inf)
        for contractor in np.flatnonzero(self._fits[vessel]).tolist():
            pair = self._pair_at(vessel, contractor)
            ends[contractor] = Prover().earliest_end(pair.narrowed(start), self._tariff_of(pair))
        return ends
