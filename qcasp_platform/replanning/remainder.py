"""What is left to plan, as an instance of its own with the same periods and contractors.

Solvers read a problem's vessels as well as its pairs, so those too must show what is left.
"""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, PlanBatch
from qcasp_platform.problem.data.quay import Quay
from qcasp_platform.problem.data.rail import lots_of
from qcasp_platform.problem.data.rules import PAST
from qcasp_platform.problem.data.vessel import InitialState, Lot, Vessel, first_period_of
from qcasp_platform.replanning.past import Begun


@attrs.frozen(kw_only=True)
class _RemainingVessel(Vessel):
    """Its workload is in whole periods' worth, so that rounding up again changes nothing."""

    state: Any

    def _initial_state(self) -> InitialState:
        return InitialState(*self.state)._replace(additions=frozenset([PAST]))


class Remainder:
    def __init__(self, whole: Instance, begun: Mapping[int, Begun], now: int) -> None:
        self.whole, self.begun, self.now = whole, begun, now
        self.finished = [each for each in begun.values() if each.is_finished]
        done = {each.pair.vessel_index for each in self.finished}
        self.indices = [index for index in range(len(whole.vessels)) if index not in done]
        """[vessel of the remainder]: its index in the whole."""
        self.quay = Quay(whole)
        """As the finished vessels leave it."""
        for each in self.finished:
            self.quay.occupy(each.pair, each.past.completion)

    def instance(self) -> Instance:
        """Only if some vessel is not finished. It has no terms of its own."""
        return attrs.evolve(self.whole, vessels=list(map(self._vessel, self.indices)), terms=())

    def rest_of(self, pair: Pair) -> Pair:
        """A pair of the whole instance, narrowed to what is left of it."""
        begun = self.begun.get(pair.vessel_index)
        return begun.rest if begun else pair.narrowed(self.now)

    def with_past(self, future: Plan) -> Plan:
        parts = {part.name: part for part in future.vessels}
        for each in self.begun.values():
            later = parts.get(each.past.name)
            stints = np.vstack([each.past.stints, later.stints]) if later else each.past.stints
            parts[each.past.name] = each.pair.plan(stints=stints)
        return Plan(parts[each.name] for each in self.whole.vessels)

    def batch_with_past(self, futures: PlanBatch) -> PlanBatch:
        plans, past = PlanBatch.idle(self.whole, len(futures)), slice(self.now)
        plans.contractors[:, self.indices] = futures.contractors
        plans.schedules[:, self.indices] = futures.schedules
        for index, each in self.begun.items():
            plans.contractors[:, index] = each.pair.contractor_index
            plans.schedules[:, index, : each.pair.cranes, past] = each.past.schedule[:, past]
        return plans

    def _vessel(self, index: int) -> Vessel:
        vessel = self.whole.vessels[index]
        fields: dict[str, Any] = attrs.asdict(vessel, recurse=False)
        fields |= {"state": (vessel.workload,), "contract_cost": self._offers(index)}
        if first_period_of(vessel) < self.now:
            # What is left of the time to leave the starts is forbidden work.
            fields |= {"ready": self.now + 1, "crane_starts": {}}
        if begun := self.begun.get(index):
            fields |= _work_left(begun.rest)
        return _RemainingVessel(**fields)

    def _offers(self, index: int) -> Mapping[str, float] | None:
        """Of those who can still come to it. Prices are taken from the whole instance."""
        if index in self.begun:
            return {self.begun[index].pair.contractor.name: 0}
        pairs = (Pair(self.whole, index, each) for each in range(len(self.whole.contractors)))
        offers = [pair for pair in pairs if pair.offered] if self.finished else []
        able = [pair for pair in offers if self.quay.start_of(pair) < math.inf]
        if len(able) == len(offers):
            return self.whole.vessels[index].contract_cost
        return {pair.contractor.name: 0 for pair in able}


def _work_left(rest: Pair) -> dict[str, Any]:
    rail, rate = rest.rail, rest.contractor.rate
    bays = enumerate(rest.vessel.bay_labels if rail.whole_lots else ())
    lots = [Lot(number, rate * n) for bay, number in bays for n in lots_of(rail, bay).tolist()]
    state = (rest.arrays.remaining[:, 0], rail.last_bays, rail.held)
    return {
        "workload": rate * rest.need,
        "lots": lots,
        "state": tuple(tuple(each.tolist()) for each in state),
    }
