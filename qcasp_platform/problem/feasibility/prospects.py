"""What the quick tests say of a problem before any search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray, PairTariff, read_only
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.rules import HARD_RULES, additions_of
from qcasp_platform.problem.feasibility.proofs import Prover
from qcasp_platform.problem.pricing.forbidden import additions_in
from qcasp_platform.problem.pricing.objective import AppliedTerm, may_bring_additions


class Prospects(ABC):
    """Which pairs can occur in a plan, under which additions, and whether that leaves one."""

    def __init__(
        self,
        instance: Instance,
        terms: Sequence[AppliedTerm],
        pair_at: Callable[[int, int], Pair],
        tariff_of: Callable[[Pair], PairTariff],
    ) -> None:
        self._instance = instance
        self._terms = [term for term in terms if may_bring_additions(term)]
        self._pair_at = pair_at
        self._tariff_of = tariff_of

    @cached_property
    def additions(self) -> frozenset[str]:
        found = set(additions_of(self._instance.rules))
        for term in self._terms:
            for pair in self._pairs_in_scope(term):
                found |= additions_in(term.tariff(pair))
                if HARD_RULES in found:
                    # The quick test needs each pair's sum anyway, so no term is asked twice.
                    sums = map(self._tariff_of, self._pairs(self._fits))
                    return frozenset(found.union(*map(additions_in, sums)))
        return frozenset(found)

    @cached_property
    def hard_rules(self) -> list[str]:
        """The labels of the terms that forbid something."""
        return [
            term.label
            for term in self._terms
            if any(term.tariff(pair).forbids for pair in self._pairs_in_scope(term))
        ]

    @property
    @abstractmethod
    def infeasibility(self) -> str | None:
        """Why the quick tests leave no plan; None if they leave one."""

    @abstractmethod
    def candidates(self) -> Iterator[Pair]:
        """The pairs that they do not rule out, by vessel and then by contractor."""

    @property
    @abstractmethod
    def quick_plan(self) -> tuple[Plan, bool]:
        """And whether it is valid. Only where there is no `infeasibility`."""

    @abstractmethod
    def clash(self, prover: Prover) -> str | None:
        """The vessels and hard rules that leave no plan, as far as the prover can show it."""

    @property
    @abstractmethod
    def _shortest(self) -> FloatArray:
        """[vessel, contractor]: the earliest completion, whatever the horizon and the terms."""

    @property
    @abstractmethod
    def _fits(self) -> np.ndarray:
        """[vessel, contractor]: whether it could occur in a plan, but for the terms."""

    @property
    def _bans_of(self) -> Callable[[Pair], PairTariff] | None:
        """For quick plans, which need tariffs only to keep hard rules."""
        return self._tariff_of if HARD_RULES in self.additions else None

    @cached_property
    def _in_time(self) -> FloatArray:
        return read_only(np.where(self._shortest <= self._instance.periods, self._shortest, np.inf))

    def _pairs_in_scope(self, term: AppliedTerm) -> Iterator[Pair]:
        return self._pairs(self._fits & term.spec.scope(self._instance))

    def _pairs(self, chosen: np.ndarray) -> Iterator[Pair]:
        return map(self._pair_at, *(each.tolist() for each in chosen.nonzero()))
