"""A schedule as cranes see it: unbroken stretches of work on one bay."""

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, BayArray, FloatArray, IntArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan


@attrs.frozen
class Stint:
    """Crane and bay count from 0, and the periods from 1."""

    crane: int
    bay: int
    first: int
    last: int
    containers: float


def parts_of(instance: Instance, plan: Plan) -> list[tuple[Pair, BayArray]]:
    """A valid plan's pairs and schedules, from left to right."""
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    parts = {part.name: part for part in plan.vessels}
    return [
        (Pair(instance, index, contractors[parts[each.name].contractor]), parts[each.name].schedule)
        for index, each in enumerate(instance.vessels)
    ]


def unbroken_work(schedule: BayArray) -> IntArray:
    """Rows of (begin, end, crane, bay) from 0, by begin and crane. `end` is the period after."""
    cranes, periods = schedule.shape
    padded = np.full((cranes, periods + 2), IDLE, np.int16)
    padded[:, 1:-1] = schedule
    changes, working = padded[:, 1:] != padded[:, :-1], padded != IDLE
    rows, begins = (changes & working[:, 1:]).nonzero()
    ends = (changes & working[:, :-1]).nonzero()[1]
    found = np.column_stack([begins, ends, rows, schedule[rows, begins]])
    return np.array(found[begins.argsort(kind="stable")], np.int64)


def stints(pair: Pair, schedule: BayArray) -> list[Stint]:
    """By crane, and then by time. A container counts for the stint that finishes moving it."""
    left = _whole_containers_left(pair)
    served, found = [0] * pair.bays, []
    for begin, end, crane, bay in unbroken_work(schedule).tolist():
        before, served[bay] = served[bay], served[bay] + end - begin
        moved = round(float(left[bay, before] - left[bay, served[bay]]), 9)
        found.append(Stint(crane, bay, begin + 1, end, moved if moved % 1 else int(moved)))
    return sorted(found, key=lambda stint: stint.crane)


def containers_left(pair: Pair, schedule: BayArray) -> FloatArray:
    """On the whole vessel: at the start, and after each period."""
    moved = np.zeros(pair.periods + 1)
    for bay, left in enumerate(pair.arrays.remaining):
        periods = np.flatnonzero((schedule == bay).any(axis=0))
        moved[periods + 1] -= np.diff(left)[: len(periods)]
    return np.array((sum(pair.vessel.workload) - moved.cumsum()).clip(min=0))


def _whole_containers_left(pair: Pair) -> FloatArray:
    left = pair.arrays.remaining
    return np.where(left[:, :1] % 1 == 0, np.ceil(left - 1e-6), left)
