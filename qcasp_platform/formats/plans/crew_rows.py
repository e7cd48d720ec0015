"""Jobs as a foreman counts them: lot by lot, and in whole containers."""

import itertools
import math
from collections.abc import Iterator, Sequence

import attrs

from qcasp_platform.formats.plans.jobs import DUST, Job
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.vessel import Lot, lot_label, lots_by_bay, periods_of_work


def crew_rows(pair: Pair, work: Sequence[Job]) -> list[Job]:
    """Of all the work on one vessel, with its containers and lots."""
    bays = [_Bay(pair, bay, lots) for bay, lots in enumerate(lots_by_bay(pair.vessel))]
    in_turn = sorted(work, key=lambda job: job.first)
    return [row for job in in_turn for row in bays[job.bay].rows(job)]


class _Bay:
    """Follows one bay through its jobs."""

    def __init__(self, pair: Pair, bay: int, lots: Sequence[Lot]) -> None:
        self._names = [lot_label(lots, place) for place in range(len(lots))]
        self._sizes = [lot.containers for lot in lots] or [pair.vessel.workload[bay]]
        self._ends = list(itertools.accumulate(self._sizes))
        self._periods: list[int] = (
            periods_of_work(self._sizes, pair.contractor.rate).cumsum()
            if pair.instance.rules.whole_lots
            else periods_of_work(self._ends, pair.contractor.rate)
        ).tolist()
        self._served, self._moved = 0, 0.0

    def rows(self, job: Job) -> Iterator[Job]:
        """A period that two lots share goes to the earlier, unless the later would have none."""
        length, goal = job.periods, self._moved + job.containers
        cuts = [(0, self._moved)]
        for end, periods in zip(self._ends, self._periods, strict=True):
            edge = min(periods - self._served, length - 1)
            if self._moved + DUST < end < goal - DUST and edge > cuts[-1][0]:
                cuts.append((edge, end))
        self._served, self._moved = self._served + length, goal
        for (begin, before), (until, after) in itertools.pairwise([*cuts, (length, goal)]):
            yield attrs.evolve(
                job,
                first=job.first + begin,
                last=job.first + until - 1,
                containers=self._whole(after) - self._whole(before),
                lots=self._lots(before, after) if len(cuts) > 1 else job.lots,
            )

    def _whole(self, moved: float) -> int:
        """Counted back from each lot's end, so that a count of what is left comes out as given."""
        return sum(
            max(0, math.floor(size + DUST) - max(0, math.ceil(end - moved - DUST)))
            for size, end in zip(self._sizes, self._ends, strict=True)
        )

    def _lots(self, before: float, after: float) -> tuple[str, ...]:
        return tuple(
            name
            for name, size, end in zip(self._names, self._sizes, self._ends, strict=True)
            if name and min(end, after) - max(end - size, before) > DUST
        )
