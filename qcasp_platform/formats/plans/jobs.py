"""The rows of a work list, and the stamp by which an edit of one is told from what was written."""

import re
import zlib
from collections.abc import Sequence

import attrs
import numpy as np

from qcasp_platform.formats.plans.crew_rows import crew_rows
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.formats.sheets.table import Row
from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.lifts import Stint, parts_of, stints
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.vessel import need_of
from qcasp_platform.running.result import Result

FIGURES = ("containers", "lot", "berth")
"""The columns that follow from the instance and the times."""

DONE, TO_DO = "done", "to do"

Figure = str | float | None


@attrs.frozen
class Job:
    pair: Pair
    stint: Stint

    @property
    def crane(self) -> tuple[int, int]:
        """Among those of the whole quay."""
        return self.pair.contractor_index, self.stint.crane

    @property
    def figures(self) -> dict[str, Figure]:
        values = (self.stint.containers, ", ".join(self.stint.lots) or None, self.pair.vessel.berth)
        return dict(zip(FIGURES, values, strict=True))


def jobs_of(result: Result, *, for_crews: bool) -> list[Job]:
    """By crane and time."""
    assert result.plan is not None
    has_lots = any(vessel.lots for vessel in result.instance.vessels)
    jobs = []
    for pair, schedule in parts_of(result.instance, result.plan):
        found = stints(pair, schedule)
        if result.replanned_from is not None:
            found = measured(pair, cut_at(result.replanned_from, found))
        if for_crews and (has_lots or result.replanned_from is not None):
            found = crew_rows(pair, found)
        jobs += [Job(pair, stint) for stint in found]
    return sorted(jobs, key=lambda job: (job.crane, job.stint.first))


def cut_at(now: int, work: Sequence[Stint]) -> list[Stint]:
    """What is under way at a replan is two: the done part, and the rest. Both need measuring."""
    done = [attrs.evolve(each, last=min(each.last, now - 1)) for each in work if each.first < now]
    return done + [attrs.evolve(s, first=max(s.first, now)) for s in work if s.last >= now]


def measured(pair: Pair, stretches: Sequence[Stint]) -> list[Stint]:
    """With the containers and lots that each one's periods hold, whether or not they are valid."""
    left = need_of(pair.vessel, pair.contractor.rate, pair.instance.rules).tolist()
    order = sorted(range(len(stretches)), key=lambda index: stretches[index].first)
    # One crane does them all in turn, with a pause after each so that none runs into the next.
    row: list[int] = []
    owners: list[int] = []
    for index in order:
        stretch = stretches[index]
        periods = min(stretch.last - stretch.first + 1, left[stretch.bay])
        left[stretch.bay] -= periods
        row += [stretch.bay] * periods + [IDLE]
        owners += [index] * (periods + 1)
    found = [attrs.evolve(each, containers=0, lots=()) for each in stretches]
    for part in stints(pair, np.array([row], np.int16)):
        whole = found[index := owners[part.first - 1]]
        found[index] = attrs.evolve(
            whole, containers=whole.containers + part.containers, lots=(*whole.lots, *part.lots)
        )
    return found


@attrs.frozen
class Stamp:
    """A row as it was written: its periods, and a checksum of each figure."""

    first: int
    last: int
    checksums: Sequence[str]

    @classmethod
    def of(cls, job: Job) -> "Stamp":
        return cls(job.stint.first, job.stint.last, list(map(checksum, job.figures.values())))

    @classmethod
    def parse(cls, text: str) -> "Stamp | None":
        found = re.fullmatch(r"p(\d{1,9})-(\d{1,9})" + r"-(\w{4})" * len(FIGURES), text.lower())
        return found and cls(int(found[1]), int(found[2]), found.groups()[2:])

    def __str__(self) -> str:
        return "-".join([f"p{self.first}", str(self.last), *self.checksums])

    def has(self, column: str, figure: Figure) -> bool:
        return self.checksums[FIGURES.index(column)] == checksum(figure)


def checksum(figure: Figure) -> str:
    return f"{zlib.crc32(plain(figure).encode(errors='replace')) & 0xFFFF:04x}"


def plain(figure: Figure) -> str:
    """Without what saving a file again may change."""
    return f"{figure:.2f}" if isinstance(figure, int | float) else key_of(figure or "")


def stamp_in(row: Row) -> Stamp | None:
    return Stamp.parse(str(row.cells["written"].content)) if "written" in row.cells else None
