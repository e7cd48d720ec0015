"""Plans: one at a time by name, or many at once as arrays."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.display import brief_repr
from qcasp_platform.problem.data.arrays import IDLE, BayArray, IntArray, read_only
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.stints import (
    BAY,
    BEGIN,
    CRANE,
    END,
    Stints,
    as_rows,
    completion_of,
    joined,
    schedule_of,
    stints_of,
)
from qcasp_platform.text import counted


def _as_schedule(values: ArrayLike) -> BayArray:
    given = np.asarray(values)
    schedule = given.astype(np.int16, order="C")
    if schedule.ndim != 2 or not np.array_equal(given, schedule):
        raise ValueError("a schedule is a table [crane, period] of bay indices, or IDLE")
    return read_only(schedule)


# `schedule` stays a field for `attrs.evolve` and `attrs.asdict`, though it is mostly a view.
@attrs.frozen(
    these={name: attrs.field() for name in ("name", "contractor", "schedule")},
    init=False,
    eq=False,
    slots=False,
)
class VesselPlan:
    """Who serves a vessel, and where each of their cranes works.

    `Pair.plan` makes one of its stints or of its schedule. The other follows on first use.
    """

    name: str
    contractor: str

    def __init__(self, name: str, contractor: str, schedule: ArrayLike) -> None:
        vars(self).update(name=name, contractor=contractor, schedule=_as_schedule(schedule))

    @cached_property
    def stints(self) -> Stints:
        """Each unbroken stretch of a crane's work on one bay: a row of (crane, bay, begin, end).

        They are in order of begin, and then of crane. All four count from 0, and `end` is the
        period after the last.
        """
        return stints_of(self.schedule)

    @cached_property
    def schedule(self) -> BayArray:
        """[crane, period]: the bay, counted from 0, or `IDLE`."""
        return read_only(schedule_of(self.stints, *self._shape))

    @cached_property
    def _shape(self) -> tuple[int, int]:
        return len(self.schedule), self.schedule.shape[1]

    @property
    def completion(self) -> int:
        """The last worked period, counted from 1; 0 if there is none."""
        return completion_of(self.stints)

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, VesselPlan) else NotImplemented

    def __repr__(self) -> str:
        stints = counted(len(self.stints), "stint")
        return f"VesselPlan(name={self.name!r}, contractor={self.contractor!r}, <{stints}>)"

    @property
    def _key(self) -> tuple[object, ...]:
        return self.name, self.contractor, self._shape, self.stints.tobytes()


def vessel_plan(
    name: str, contractor: str, stints: ArrayLike, shape: tuple[int, int]
) -> VesselPlan:
    """`shape` is that of its schedule: cranes and periods."""
    rows = joined(as_rows(stints))
    if len(rows) and (rows[:, [CRANE, BEGIN]].min() < 0 or (rows[:, BAY] == IDLE).any()):
        raise ValueError("a stint's crane, bay and periods count from 0")
    if len(rows) and (rows[:, CRANE].max() >= shape[0] or rows[:, END].max() > shape[1]):
        room = f"{counted(shape[0], 'crane')} and {counted(shape[1], 'period')}"
        raise ValueError(f"the stints of {name} do not fit {room}")
    part = object.__new__(VesselPlan)
    vars(part).update(name=name, contractor=contractor, stints=rows, _shape=shape)
    return part


def shape_of(part: VesselPlan) -> tuple[int, int]:
    """The cranes and periods that it was made for, without making its schedule."""
    return part._shape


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
                schedule = schedule_of(part.stints, *shape_of(part))
                batch.schedules[row, vessels[part.name], : len(schedule)] = schedule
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
