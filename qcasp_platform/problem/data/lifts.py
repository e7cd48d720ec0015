"""A schedule as cranes see it: unbroken stretches of work on one bay."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, BayArray, FloatArray, IntArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.vessel import Lot, lot_label, lots_by_bay, periods_of_work

_DUST = 1e-6
"""Of a container: what arithmetic leaves behind."""


@attrs.frozen
class Stint:
    """Crane and bay count from 0, and the periods from 1."""

    crane: int
    bay: int
    first: int
    last: int
    containers: float
    lots: Sequence[str] = ()
    """What people call those that it works on."""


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
    """Of a valid schedule, by crane and then by time. Each whole lot has its own.

    A container counts for the stint that finishes moving it.
    """
    bays = [_BayWork(pair, bay, lots) for bay, lots in enumerate(lots_by_bay(pair.vessel))]
    found = []
    for begin, end, crane, bay in unbroken_work(schedule).tolist():
        for periods, moved, lots in bays[bay].take(end - begin):
            containers = moved if moved % 1 else int(moved)
            found.append(Stint(crane, bay, begin + 1, begin + periods, containers, lots))
            begin += periods
    return sorted(found, key=lambda stint: stint.crane)


class _BayWork:
    """Follows one bay through its work. Without whole lots it is one piece, which they label."""

    def __init__(self, pair: Pair, bay: int, lots: Sequence[Lot]) -> None:
        self._rate, self._served = pair.contractor.rate, 0
        sizes = [lot.containers for lot in lots]
        self._lots_end = list(itertools.accumulate(sizes))
        self._names = [lot_label(lots, place) for place in range(len(lots))]
        self._sizes = sizes if pair.instance.rules.whole_lots else [pair.vessel.workload[bay]]
        self._ends: list[int] = periods_of_work(self._sizes, self._rate).cumsum().tolist()

    def take(self, periods: int) -> Iterator[tuple[int, float, tuple[str, ...]]]:
        """The next periods, piece by piece: how many, the containers moved, and their lots."""
        goal = self._served + periods
        while self._served < goal:
            piece = bisect.bisect_right(self._ends, self._served)
            begin, until = self._ends[piece - 1] if piece else 0, min(goal, self._ends[piece])
            before, after = (self._moved(piece, at - begin) for at in (self._served, until))
            names = self._names[piece : piece + 1]
            if len(self._sizes) == 1:
                first = bisect.bisect_right(self._lots_end, before + _DUST)
                last = bisect.bisect_left(self._lots_end, after - _DUST)
                names = self._names[first : max(first, last) + 1]
            yield until - self._served, round(after - before, 9), tuple(filter(None, names))
            self._served = until

    def _moved(self, piece: int, periods: int) -> float:
        size = self._sizes[piece]
        left = max(0, size - self._rate * periods)
        return size - (left if size % 1 else math.ceil(left - _DUST))


def containers_left(pair: Pair, schedule: BayArray) -> FloatArray:
    """On the whole vessel: at the start, and after each period."""
    moved = np.zeros(pair.periods + 1)
    for bay, left in enumerate(pair.arrays.remaining):
        periods = np.flatnonzero((schedule == bay).any(axis=0))
        moved[periods + 1] -= np.diff(left)[: len(periods)]
    return np.array((sum(pair.vessel.workload) - moved.cumsum()).clip(min=0))


def gangs_by_shift(pair: Pair, schedules: BayArray) -> IntArray:
    """For schedules[..., crane, period]: [..., shift], the most cranes that work at once."""
    starts = np.flatnonzero(np.diff(pair.shifts, prepend=-1))
    working = (schedules != IDLE).sum(axis=-2, dtype=np.int8)
    return np.array(np.maximum.reduceat(working, starts, axis=-1), np.int64)
