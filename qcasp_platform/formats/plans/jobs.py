"""Stints as crews see them: with the containers that they move, and the lots."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import Stint, Stints, within
from qcasp_platform.problem.data.vessel import Lot, lot_label, lots_by_bay, periods_of_work

DUST = 1e-6
"""Of a container: what arithmetic leaves behind."""


@attrs.frozen
class Job:
    """A row of a work list, or a block on a chart. Crane and bay count from 0, periods from 1."""

    pair: Pair
    crane: int
    bay: int
    first: int
    last: int
    containers: float = 0
    """Those that it finishes moving."""
    lots: Sequence[str] = ()
    """What people call those that it works on."""

    @property
    def periods(self) -> int:
        return self.last - self.first + 1

    @property
    def quay_crane(self) -> tuple[int, int]:
        """Its crane among those of the whole quay."""
        return self.pair.contractor_index, self.crane


def jobs_in(pair: Pair, stints: Stints) -> list[Job]:
    """By crane and time, for stints that are in the order of time. Each whole lot has its own."""
    bays, jobs = _bays_of(pair), []
    for crane, bay, begin, end in stints.tolist():
        for periods, containers, lots in bays[bay].take(end - begin):
            jobs.append(Job(pair, crane, bay, begin + 1, begin + periods, containers, lots))
            begin += periods
    return sorted(jobs, key=lambda job: job.crane)


def measured(pair: Pair, stints: Sequence[Stint]) -> list[Job]:
    """One job for each, in the order given, whether or not they are valid."""
    bays, jobs = _bays_of(pair), {}
    for place, (crane, bay, begin, end) in sorted(enumerate(stints), key=lambda s: s[1].begin):
        pieces = list(bays[bay].take(end - begin))
        containers = sum(moved for _, moved, _ in pieces)
        lots = tuple(name for _, _, names in pieces for name in names)
        jobs[place] = Job(pair, crane, bay, begin + 1, end, containers, lots)
    return [jobs[place] for place in range(len(stints))]


def cut_at(now: int, stints: Stints) -> Stints:
    """What is under way when period `now` begins is two stints: the done part, and the rest."""
    return np.vstack([within(stints, end=now - 1), within(stints, now - 1)])


def _bays_of(pair: Pair) -> list["_BayWork"]:
    return [_BayWork(pair, bay, lots) for bay, lots in enumerate(lots_by_bay(pair.vessel))]


class _BayWork:
    """Follows one bay through its work. Without whole lots it is one piece, which they label."""

    def __init__(self, pair: Pair, bay: int, lots: Sequence[Lot]) -> None:
        self._rate, self._need, self._served = pair.contractor.rate, int(pair.need[bay]), 0
        sizes = [lot.containers for lot in lots]
        self._lots_end = list(itertools.accumulate(sizes))
        self._names = [lot_label(lots, place) for place in range(len(lots))]
        self._sizes = sizes if pair.instance.rules.whole_lots else [pair.vessel.workload[bay]]
        self._ends: list[int] = periods_of_work(self._sizes, self._rate).cumsum().tolist()

    def take(self, periods: int) -> Iterator[tuple[int, float, tuple[str, ...]]]:
        """The next periods, piece by piece: how many, the containers moved, and their lots."""
        goal = min(self._served + periods, self._need)
        while self._served < goal:
            piece = bisect.bisect_right(self._ends, self._served)
            begin, until = self._ends[piece - 1] if piece else 0, min(goal, self._ends[piece])
            before, after = (self._moved(piece, at - begin) for at in (self._served, until))
            names = self._names[piece : piece + 1]
            if len(self._sizes) == 1:
                first = bisect.bisect_right(self._lots_end, before + DUST)
                last = bisect.bisect_left(self._lots_end, after - DUST)
                names = self._names[first : max(first, last) + 1]
            moved = round(after - before, 9)
            yield (
                until - self._served,
                moved if moved % 1 else int(moved),
                tuple(filter(None, names)),
            )
            self._served = until

    def _moved(self, piece: int, periods: int) -> float:
        size = self._sizes[piece]
        left = max(0, size - self._rate * periods)
        return size - (left if size % 1 else math.ceil(left - DUST))
