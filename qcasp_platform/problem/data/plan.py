"""Plans: one at a time by name, or many at once as arrays."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.display import brief_repr
from qcasp_platform.problem.data.arrays import IDLE, BayArray, IntArray, read_only
from qcasp_platform.problem.data.instance import Instance


def _as_schedule(values: ArrayLike) -> BayArray:
    given = np.asarray(values)
    schedule = given.astype(np.int16, order="C")
    if schedule.ndim != 2 or not np.array_equal(given, schedule):
        raise ValueError("a schedule is a table [crane, period] of bay indices, or IDLE")
    return read_only(schedule)


def completion_of(schedule: BayArray) -> int:
    return span_of(schedule).stop


def span_of(schedule: BayArray) -> range:
    """The periods, from 0, from the first that is worked to the last. Empty if there is none."""
    worked = np.flatnonzero((schedule != IDLE).any(axis=0))
    return range(worked[0], worked[-1] + 1) if len(worked) else range(0)


@attrs.frozen
class VesselPlan:
    """Who serves a vessel, and where each of their cranes works."""

    name: str
    contractor: str
    schedule: BayArray = attrs.field(converter=_as_schedule, eq=attrs.cmp_using(np.array_equal))
    """[crane, period]: the bay, counted from 0, or `IDLE`."""

    __repr__ = brief_repr

    @property
    def completion(self) -> int:
        """The last worked period, counted from 1; 0 if there is none."""
        return completion_of(self.schedule)


@attrs.frozen
class Plan:
    """A contractor and a crane schedule for each vessel. It need not be valid."""

    vessels: Sequence[VesselPlan] = attrs.field(converter=tuple[VesselPlan, ...])

    __repr__ = brief_repr


@attrs.frozen(eq=False)
class PlanBatch:
    """Many plans for one instance, as arrays that count from 0."""

    contractors: IntArray
    """[plan, vessel]"""
    schedules: BayArray
    """[plan, vessel, crane, period]. Cranes that the contractor does not have are `IDLE`."""

    __repr__ = brief_repr

    @classmethod
    def idle(cls, instance: Instance, size: int) -> Self:
        """`size` plans in which no crane works, to be filled in."""
        shape = (size, *cls.plan_shape(instance))
        return cls(np.zeros(shape[:2], np.int64), np.full(shape, IDLE, np.int16))

    @classmethod
    def of(cls, instance: Instance, plans: Sequence[Plan]) -> Self:
        """The batch of plans whose names and shapes fit the instance."""
        batch = cls.idle(instance, len(plans))
        vessels = {vessel.name: index for index, vessel in enumerate(instance.vessels)}
        contractors = {each.name: index for index, each in enumerate(instance.contractors)}
        for row, plan in enumerate(plans):
            for part in plan.vessels:
                batch.contractors[row, vessels[part.name]] = contractors[part.contractor]
                batch.schedules[row, vessels[part.name], : len(part.schedule)] = part.schedule
        return batch

    @staticmethod
    def plan_shape(instance: Instance) -> tuple[int, int, int]:
        most_cranes = max(contractor.cranes for contractor in instance.contractors)
        return len(instance.vessels), most_cranes, instance.periods

    def __len__(self) -> int:
        return len(self.contractors)

    def plan(self, instance: Instance, row: int) -> Plan:
        chosen = [instance.contractors[index] for index in self.contractors[row]]
        parts = zip(instance.vessels, chosen, self.schedules[row], strict=True)
        return Plan(
            VesselPlan(vessel.name, contractor.name, schedule[: contractor.cranes])
            for vessel, contractor, schedule in parts
        )
