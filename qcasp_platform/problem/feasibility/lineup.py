"""What the quick tests say of a line-up."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray, read_only
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair, shortest_stays
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.rules import BERTHS, HARD_RULES
from qcasp_platform.problem.data.times import share_of_horizon
from qcasp_platform.problem.data.vessel import need_of
from qcasp_platform.problem.feasibility.first_come import first_come_first_served
from qcasp_platform.problem.feasibility.proofs import Prover
from qcasp_platform.problem.feasibility.prospects import Prospects


class LineupProspects(Prospects):
    """They see the queue at each berth, but not that contractors are in each other's way."""

    @cached_property
    def additions(self) -> frozenset[str]:
        return super().additions | {BERTHS}

    @cached_property
    def infeasibility(self) -> str | None:
        for vessel, ends in zip(self._instance.vessels, self._shortest, strict=True):
            if ends.min() == np.inf:
                return f"{vessel.name} has no offer; add a contractor to its contract_cost."
        if (needed := int(self._shortest.min(axis=1).max())) > self._instance.periods:
            return f"A plan needs {share_of_horizon(self._instance, needed)} or more."
        return (
            None
            if np.isfinite(self._earliest).any(axis=1).all()
            else "The hard rules leave no plan."
        )

    def given(self, pair: Pair) -> "LineupProspects":
        """Those of the plans that have this pair."""
        forced = LineupProspects(self._instance, self._terms, self._pair_at, self._tariff_of)
        forced.additions, forced._shortest = self.additions, self._shortest
        forced._earliest = self._earliest.copy()
        others = np.arange(len(self._instance.contractors)) != pair.contractor_index
        forced._earliest[pair.vessel_index, others] = np.inf
        return forced

    def clash(self, prover: Prover) -> str | None:
        return None

    def candidates(self) -> Iterator[Pair]:
        return self._pairs(np.isfinite(self._earliest) & (self.infeasibility is None))

    @cached_property
    def quick_plan(self) -> tuple[Plan, bool]:
        tariff_of = self._tariff_of if HARD_RULES in self.additions else None
        return first_come_first_served(self._instance, list(self.candidates()), tariff_of)

    @cached_property
    def _shortest(self) -> FloatArray:
        return read_only(earliest_in_turn(self._instance))

    @cached_property
    def _fits(self) -> np.ndarray:
        return np.isfinite(self._in_time)


def earliest_in_turn(instance: Instance) -> FloatArray:
    """[vessel, contractor]: the completion if those before it at its berth lose no time."""
    rates = np.array([[each.rate] for each in instance.contractors])
    cranes = np.array([each.cranes for each in instance.contractors])
    completions, vacated = np.empty((len(instance.vessels), len(cranes))), dict[object, float]()
    for ends, vessel in zip(completions, instance.vessels, strict=True):
        stays = shortest_stays(need_of(vessel, rates, instance.rules), cranes, instance.rules)
        offered = list(map(vessel.has_offer_from, instance.contractors))
        start = max(vessel.ready - 1, vacated.get(vessel.berth, 0))
        ends[:] = np.where(offered, start + stays, np.inf)
        vacated[vessel.berth] = ends.min() + instance.rules.changeover
    return completions
