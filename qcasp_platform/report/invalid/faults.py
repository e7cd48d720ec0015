"""An invalid plan as a page needs it: what can be drawn of it, and its violations numbered."""

from collections.abc import Sequence

import attrs
import numpy as np

from qcasp_platform.formats.plans.jobs import Job, jobs_in, measured
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.stints import (
    BAY,
    CRANE,
    NO_STINTS,
    Stint,
    Stints,
    joined,
    period_by_period,
    within,
)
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
        stints = within(part.stints, end=pair.periods) if part else NO_STINTS
        fits = (stints[:, CRANE] < pair.cranes) & np.isin(stints[:, BAY], range(pair.bays))
        parts.append(pair.plan(stints=stints[fits]))
    return Plan(parts), {vessel.name for vessel in instance.vessels} - given.keys()


def split_surplus(pair: Pair, stints: Stints) -> tuple[list[Job], list[Job]]:
    """The work that the bays need, and that on bays that are finished already."""
    cells = period_by_period(stints)
    is_surplus = np.zeros(len(cells), np.bool_)
    for bay, need in enumerate(pair.need.tolist()):
        is_surplus[np.flatnonzero(cells[:, BAY] == bay)[need:]] = True
    work = joined(cells[is_surplus]).tolist()
    surplus = [Job(pair, crane, bay, begin + 1, end) for crane, bay, begin, end in work]
    return jobs_in(pair, joined(cells[~is_surplus])), surplus


def open_containers(pair: Pair, violation: Violation) -> float:
    """Of a bay that is worked too little."""
    assert violation.bay is not None
    assert violation.missing is not None
    bay = violation.bay - 1
    worked = int(pair.need[bay]) - violation.missing
    [moved] = measured(pair, [Stint(0, bay, 0, worked)])
    return pair.vessel.workload[bay] - moved.containers
