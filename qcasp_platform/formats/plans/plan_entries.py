"""The vessels of a plan file. Format 1 has a cell for each crane and period, format 2 stints."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import attrs
import numpy as np
from annotated_types import Ge, Le, MaxLen, MinLen

from qcasp_platform.errors import InputError, Key
from qcasp_platform.formats.plans.bookings import Bookings
from qcasp_platform.problem.data import limits
from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.limits import MAX_CRANES, MAX_PERIODS, MAX_VESSELS
from qcasp_platform.problem.data.plan import Plan, VesselPlan, shape_of, vessel_plan
from qcasp_platform.problem.data.stints import Stint, schedule_of
from qcasp_platform.schema import Count, Name, build
from qcasp_platform.text import counted

_LAST_BAY = np.iinfo(np.int16).max
_Bay = Annotated[int | None, Ge(1), Le(_LAST_BAY)]


@attrs.frozen
class _Entry:
    @classmethod
    def from_data(cls, data: object) -> Self:
        """All else in a plan is recomputed, so other programs may add what they like."""
        if isinstance(data, dict):
            data = {key: value for key, value in data.items() if key in attrs.fields_dict(cls)}
        return build(cls, data)


@attrs.frozen
class _TableEntry(_Entry):
    name: Name
    contractor: Name
    cranes: Annotated[Sequence[Annotated[Sequence[_Bay], MaxLen(MAX_PERIODS)]], MaxLen(MAX_CRANES)]

    def __attrs_post_init__(self) -> None:
        for index, row in enumerate(self.cranes):
            if len(row) != len(self.cranes[0]):
                raise InputError(
                    f"has {counted(len(row), 'period')}, and the first row {len(self.cranes[0])}; "
                    "fill each row to the horizon with null",
                    "cranes",
                    index,
                )

    def as_plan(self) -> VesselPlan:
        rows = [[IDLE if bay is None else bay - 1 for bay in row] for row in self.cranes]
        return VesselPlan(self.name, self.contractor, rows or np.empty((0, 0)))


@attrs.frozen
class _StintEntry(_Entry):
    name: Name
    contractor: Name
    cranes: Annotated[int, Ge(0), Le(MAX_CRANES)]
    periods: Annotated[int, Ge(0), Le(MAX_PERIODS)]
    stints: Sequence[Annotated[Sequence[Count], MinLen(4), MaxLen(4)]]
    """Crane, bay, and the first and the last period, all from 1."""

    def as_plan(self) -> VesselPlan:
        booked, path = Bookings(), ("vessels", Key(self.name), "stints")
        for position, (crane, bay, first, last) in enumerate(self.stints):
            if crane > self.cranes or bay > _LAST_BAY or not first <= last <= self.periods:
                raise InputError(
                    f"{[crane, bay, first, last]} is out of range; write [crane, bay, first "
                    f"period, last period], with a crane up to {self.cranes} and periods up to "
                    f"{self.periods}",
                    *path,
                    position,
                )
            if busy := booked.book(Stint(crane - 1, bay - 1, first - 1, last)):
                message = f"crane {crane} has other work in period {busy.begin + 1}"
                raise InputError(f"{message}; shorten one of the two", *path, position)
        return vessel_plan(self.name, self.contractor, booked.stints, (self.cranes, self.periods))


@attrs.frozen
class PlanOfTables(_Entry):
    vessels: Annotated[Sequence[_TableEntry], MaxLen(MAX_VESSELS)]

    def as_plan(self) -> Plan:
        return Plan(entry.as_plan() for entry in self.vessels)


@attrs.frozen
class PlanOfStints(_Entry):
    vessels: Annotated[Sequence[_StintEntry], MaxLen(MAX_VESSELS)]

    def as_plan(self) -> Plan:
        cells = sum(each.cranes * each.periods for each in self.vessels)
        if cells > (limit := limits.LINEUP_FACTOR * limits.MAX_PLAN_CELLS):
            raise InputError(f"have {cells:,} crane-periods; the limit is {limit:,}", "vessels")
        return Plan(entry.as_plan() for entry in self.vessels)


def table_data(part: VesselPlan) -> dict[str, Any]:
    rows = schedule_of(part.stints, *shape_of(part)).tolist()
    return {"cranes": [[None if bay == IDLE else bay + 1 for bay in row] for row in rows]}


def stint_data(part: VesselPlan) -> dict[str, Any]:
    cranes, periods = shape_of(part)
    from_one = np.add(part.stints, (1, 1, 1, 0)).tolist()
    return {"cranes": cranes, "periods": periods, "stints": sorted(from_one, key=lambda s: s[0])}
