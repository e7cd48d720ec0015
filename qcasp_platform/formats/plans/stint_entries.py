"""A vessel in plan format 2, which lists stints where a cell for each period would be too many."""

from collections.abc import Sequence
from typing import Annotated, Any

import attrs
import numpy as np
from annotated_types import Ge, Le, MaxLen, MinLen

from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.lifts import unbroken_work
from qcasp_platform.problem.data.limits import MAX_CRANES, MAX_PERIODS
from qcasp_platform.problem.data.plan import VesselPlan
from qcasp_platform.schema import Count, Name

LAST_BAY = np.iinfo(np.int16).max


@attrs.frozen
class StintEntry:
    name: Name
    contractor: Name
    cranes: Annotated[int, Ge(0), Le(MAX_CRANES)]
    periods: Annotated[int, Ge(0), Le(MAX_PERIODS)]
    stints: Sequence[Annotated[Sequence[Count], MinLen(4), MaxLen(4)]]
    """Crane, bay, and the first and the last period, all from 1."""

    def as_plan(self) -> VesselPlan:
        schedule = np.full((self.cranes, self.periods), IDLE, np.int16)
        for position, (crane, bay, first, last) in enumerate(self.stints):
            if crane > self.cranes or bay > LAST_BAY or not first <= last <= self.periods:
                raise InputError(
                    f"{[crane, bay, first, last]} is out of range; write [crane, bay, first "
                    f"period, last period], with a crane up to {self.cranes} and periods up to "
                    f"{self.periods}",
                    "stints",
                    position,
                )
            stretch = schedule[crane - 1, first - 1 : last]
            if len(busy := np.flatnonzero(stretch != IDLE)):
                message = f"crane {crane} has other work in period {first + busy[0]}"
                raise InputError(f"{message}; shorten one of the two", "stints", position)
            stretch[:] = bay - 1
        return VesselPlan(self.name, self.contractor, schedule)


def stint_data(part: VesselPlan) -> dict[str, Any]:
    cranes, periods = part.schedule.shape
    work = unbroken_work(part.schedule).tolist()
    stints = sorted([crane + 1, begin + 1, end, bay + 1] for begin, end, crane, bay in work)
    return {
        "cranes": cranes,
        "periods": periods,
        "stints": [[crane, bay, first, last] for crane, first, last, bay in stints],
    }
