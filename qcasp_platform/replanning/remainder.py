"""What is left to plan, as an instance of its own with the same periods and contractors."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.plan import Plan, PlanBatch, VesselPlan
from qcasp_platform.problem.data.vessel import Lot, RemainingVessel
from qcasp_platform.replanning.past import Begun


class Remainder:
    def __init__(self, whole: Instance, begun: Mapping[int, Begun], now: int) -> None:
        self.whole, self.begun, self.now = whole, begun, now
        self.finished = [each for each in begun.values() if each.is_finished]
        done = {each.pair.vessel_index for each in self.finished}
        self.indices = [index for index in range(len(whole.vessels)) if index not in done]
        """[vessel of the remainder]: its index in the whole."""

    def instance(self) -> Instance:
        """Only if some vessel is not finished. It has no terms of its own."""
        return attrs.evolve(self.whole, vessels=list(map(self._vessel, self.indices)), terms=())

    def with_past(self, future: Plan) -> Plan:
        parts = {part.name: (part.contractor, part.schedule) for part in future.vessels}
        for each in self.begun.values():
            _, schedule = parts.get(each.pair.vessel.name, (None, each.past))
            parts[each.pair.vessel.name] = (
                each.pair.contractor.name,
                np.maximum(schedule, each.past),
            )
        return Plan(VesselPlan(each.name, *parts[each.name]) for each in self.whole.vessels)

    def batch_with_past(self, futures: PlanBatch) -> PlanBatch:
        plans = PlanBatch.idle(self.whole, len(futures))
        plans.contractors[:, self.indices] = futures.contractors
        plans.schedules[:, self.indices] = futures.schedules
        for index, each in self.begun.items():
            plans.contractors[:, index] = each.pair.contractor_index
            plans.schedules[:, index, : each.pair.cranes, : self.now] = each.past[:, : self.now]
        return plans

    def _vessel(self, index: int) -> RemainingVessel:
        vessel = self.whole.vessels[index]
        fields: dict[str, Any] = attrs.asdict(vessel, recurse=False)
        fields |= {"left": vessel.workload, "contract_cost": self._offers(index)}
        if vessel.ready <= self.now:
            # What is left of the time to leave the starts is forbidden work.
            fields |= {"ready": self.now + 1, "crane_starts": {}}
        if begun := self.begun.get(index):
            fields |= _work_left(begun) | {"last_bays": begun.last_bays, "held": begun.held}
        return RemainingVessel(**fields)

    def _offers(self, index: int) -> Mapping[str, float] | None:
        """Prices come from the whole instance. Without berths, contractors keep their order."""
        vessel, contractors = self.whole.vessels[index], self.whole.contractors
        if index in self.begun:
            return {self.begun[index].pair.contractor.name: 0}
        if is_lineup(self.whole) or not self.finished:
            return vessel.contract_cost
        taken = [(each.pair.vessel_index, each.pair.contractor_index) for each in self.finished]
        return {
            contractor.name: 0
            for place, contractor in enumerate(contractors)
            if vessel.has_offer_from(contractor)
            and all((index - other) * (place - theirs) > 0 for other, theirs in taken)
        }


def _work_left(begun: Begun) -> dict[str, Any]:
    """In whole periods' worth, so that rounding up again changes nothing."""
    pair, served = begun.pair, begun.served
    rail, rate, lots = pair.rail, pair.contractor.rate, []
    for bay, number in enumerate(pair.vessel.bay_labels if rail.whole_lots else ()):
        ends = rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]].cumsum()
        sizes = np.diff(ends[ends > served[bay]], prepend=served[bay])
        lots += [Lot(number, rate * periods) for periods in sizes.tolist()]
    left = (np.array(pair.vessel.workload) - rate * served).clip(min=0)
    return {"workload": rate * (pair.need - served), "lots": lots, "left": left}
