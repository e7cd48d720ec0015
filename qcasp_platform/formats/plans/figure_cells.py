"""A work list's containers, lots and berths. They follow from the rest, so an edit must agree."""

from collections.abc import Sequence

from qcasp_platform.formats.plans.crew_rows import crew_rows
from qcasp_platform.formats.plans.jobs import Job, cut_at, measured
from qcasp_platform.formats.plans.stamps import (
    DONE,
    Figure,
    figures_in_use,
    figures_of,
    plain,
    stamp_in,
)
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.numbers import parse_number
from qcasp_platform.formats.sheets.sheet import Unreadable
from qcasp_platform.formats.sheets.table import Row
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import Stint, as_rows, joined, served_by
from qcasp_platform.text import show

_FIXES = {
    "containers": "change the row's times, or the vessel's workload in the instance",
    "lot": "a bay's lots are worked in the instance's order, so change them there",
    "berth": "change the vessel's berth in the instance",
}


def check_figures(pair: Pair, entered: Sequence[tuple[Row, Stint]]) -> str | None:
    """Of one vessel's rows. Without a stamp, an edit looks like a figure that other edits have
    outdated, so the first such cell is returned as a doubt.
    """
    stints = [stint for _, stint in entered]
    is_whole = served_by(as_rows(stints), pair.bays) == pair.need
    # Where the instance has no lots or berths, a column of that name is the planner's own.
    columns = [column for column, is_used in figures_in_use(pair.instance).items() if is_used]
    doubt, for_crews = None, _as_for_crews(pair, entered, has_lots="lot" in columns)
    for (row, _), job in zip(entered, measured(pair, stints), strict=True):
        stamp, by_times = stamp_in(row), figures_of(job)
        figures = figures_of(for_crews.get((job.crane, job.first, job.last), job))
        for column in (column for column in columns if column in row.cells):
            cell, figure = row.cells[column], figures[column]
            if not stamp and isinstance(cell.content, Unreadable):
                continue
            readings = _readings(cell)
            if {plain(figure), plain(by_times[column])} & set(map(plain, readings)):
                continue
            fault = (
                f"{show(cell.content)} cannot count, since the instance and the times give "
                f"{'none' if figure is None else show(figure)}; {_FIXES[column]}, or clear the cell"
            )
            if stamp and not any(stamp.has(column, each) for each in readings):
                raise cell.error(fault)
            if not stamp and is_whole[job.bay]:
                doubt = doubt or f"{cell.place}: {fault}"
    return doubt


def _as_for_crews(
    pair: Pair, entered: Sequence[tuple[Row, Stint]], *, has_lots: bool
) -> dict[tuple[int, int, int], Job]:
    """The rows that a workbook would have, by crane and periods."""
    statuses = [(row.cells["status"].content, s) for row, s in entered if "status" in row.cells]
    if not (statuses or has_lots):
        return {}
    now = 1 + max((stint.end for status, stint in statuses if status == DONE), default=0)
    work = cut_at(now, joined(as_rows([stint for _, stint in entered])))
    rows = crew_rows(pair, measured(pair, list(map(Stint._make, work.tolist()))))
    return {(row.crane, row.first, row.last): row for row in rows}


def _readings(cell: Cell) -> list[Figure]:
    """As text and as a number, with either decimal mark."""
    content = cell.value
    if isinstance(content, int | float):
        return [content, str(content)]
    if not isinstance(content, str):
        return [str(content)]
    number = parse_number(content)
    return [cell.text(), *(number.readings.values() if number else ())]
