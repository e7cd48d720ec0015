"""The stamp by which an edit of a work list's row is told from what was written."""

import re
import zlib
from collections.abc import Sequence

import attrs

from qcasp_platform.formats.plans.jobs import Job
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.formats.sheets.table import Row
from qcasp_platform.problem.data.instance import Instance, is_lineup

FIGURES = ("containers", "lot", "berth")
"""The columns that follow from the instance and the times."""

DONE, TO_DO = "done", "to do"

Figure = str | float | None


def figures_of(job: Job) -> dict[str, Figure]:
    values = (job.containers, ", ".join(job.lots) or None, job.pair.vessel.berth)
    return dict(zip(FIGURES, values, strict=True))


def figures_in_use(instance: Instance) -> dict[str, bool]:
    has_lots = any(vessel.lots for vessel in instance.vessels)
    return dict(zip(FIGURES, (True, has_lots, is_lineup(instance)), strict=True))


@attrs.frozen
class Stamp:
    """A row as it was written: its periods, and a checksum of each figure."""

    first: int
    last: int
    checksums: Sequence[str]

    @classmethod
    def of(cls, job: Job) -> "Stamp":
        return cls(job.first, job.last, list(map(checksum, figures_of(job).values())))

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
