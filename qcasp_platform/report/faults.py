"""An invalid plan as a page needs it: what can be drawn of it, and its violations numbered."""

from collections.abc import Sequence

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.lifts import Stint, stints, unbroken_work
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.validity.violation import Violation


@attrs.define
class Fault:
    """A violation, with its repeats in the periods that follow."""

    number: int
    violation: Violation
    periods: int = 1

    @property
    def is_open_work(self) -> bool:
        return self.violation.rule == "workload" and self.violation.period is None


def numbered(violations: Sequence[Violation]) -> list[Fault]:
    faults: list[Fault] = []
    next_repeat: dict[Violation, Fault] = {}
    for each in violations:
        timeless = attrs.evolve(each, when=None)
        if each.rule == "ready":  # its words count down to the ready time
            timeless = attrs.evolve(timeless, message="", missing=None)
        if fault := next_repeat.pop(timeless, None):
            fault.periods += 1
        else:
            faults.append(fault := Fault(len(faults) + 1, each))
        if each.period is not None:
            next_repeat[attrs.evolve(timeless, period=each.period + 1)] = fault
    return faults


def drawable(instance: Instance, plan: Plan) -> tuple[Plan, set[str]]:
    """The plan cut or filled to the instance's shape, and the vessels that it gives nobody."""
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    given = {part.name: part for part in plan.vessels if part.contractor in contractors}
    parts = []
    for index, vessel in enumerate(instance.vessels):
        part = given.get(vessel.name)
        pair = Pair(instance, index, contractors[part.contractor] if part else 0)
        schedule = np.full((pair.cranes, pair.periods), IDLE, np.int16)
        if part:
            cut = part.schedule[: pair.cranes, : pair.periods]
            is_bay = (cut >= 0) & (cut < pair.bays)
            schedule[: cut.shape[0], : cut.shape[1]] = np.where(is_bay, cut, IDLE)
        parts.append(VesselPlan(vessel.name, pair.contractor.name, schedule))
    return Plan(parts), {vessel.name for vessel in instance.vessels} - given.keys()


def split_surplus(pair: Pair, schedule: BayArray) -> tuple[list[Stint], list[Stint]]:
    """The stints that the bays need, and those on bays that are finished already."""
    surplus = np.full_like(schedule, IDLE)
    for bay, need in enumerate(pair.need.tolist()):
        periods, cranes = np.equal(schedule.T, bay).nonzero()
        surplus[cranes[need:], periods[need:]] = bay
    needed = stints(pair, np.where(surplus == IDLE, schedule, np.int16(IDLE)))
    work = unbroken_work(surplus).tolist()
    return needed, [Stint(crane, bay, begin + 1, end, 0) for begin, end, crane, bay in work]


def open_containers(pair: Pair, violation: Violation) -> float:
    """Of a bay that is worked too little."""
    assert violation.bay is not None
    assert violation.missing is not None
    bay = violation.bay - 1
    worked = int(pair.need[bay]) - violation.missing
    moved = stints(pair, np.full((1, worked), bay, np.int16))
    return pair.vessel.workload[bay] - sum(stint.containers for stint in moved)
