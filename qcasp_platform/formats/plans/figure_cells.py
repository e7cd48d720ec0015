"""A work list's containers, lots and berths. They follow from the rest, so an edit must agree."""

from collections import Counter
from collections.abc import Sequence

from qcasp_platform.formats.plans.crew_rows import crew_rows
from qcasp_platform.formats.plans.jobs import DONE, Figure, Job, cut_at, measured, plain, stamp_in
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.numbers import parse_number
from qcasp_platform.formats.sheets.sheet import Unreadable
from qcasp_platform.formats.sheets.table import Row
from qcasp_platform.problem.data.arrays import BayArray
from qcasp_platform.problem.data.instance import is_lineup
from qcasp_platform.problem.data.lifts import Stint, unbroken_work
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.vessel import need_of
from qcasp_platform.text import show

_FIXES = {
    "containers": "change the row's times, or the vessel's workload in the instance",
    "lot": "a bay's lots are worked in the instance's order, so change them there",
    "berth": "change the vessel's berth in the instance",
}


def check_figures(
    pair: Pair, schedule: BayArray, entered: Sequence[tuple[Row, Stint]]
) -> str | None:
    """Of one vessel's rows. Without a stamp, an edit looks like a figure that other edits have
    outdated, so the first such cell is returned as a doubt.
    """
    found = measured(pair, [stint for _, stint in entered])
    need = need_of(pair.vessel, pair.contractor.rate, pair.instance.rules)
    worked: Counter[int] = Counter()
    for stint in found:
        worked[stint.bay] += stint.last - stint.first + 1
    # Where the instance has no lots or berths, a column of that name is the planner's own.
    has_lots = any(vessel.lots for vessel in pair.instance.vessels)
    columns = ["containers", *["lot"] * has_lots, *["berth"] * is_lineup(pair.instance)]
    doubt, for_crews = None, _as_for_crews(pair, schedule, entered)
    for (row, _), stint in zip(entered, found, strict=True):
        stamp, by_times = stamp_in(row), Job(pair, stint).figures
        figures = Job(pair, for_crews.get((stint.crane, stint.first, stint.last), stint)).figures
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
            if not stamp and worked[stint.bay] == need[stint.bay]:
                doubt = doubt or f"{cell.place}: {fault}"
    return doubt


def _as_for_crews(
    pair: Pair, schedule: BayArray, entered: Sequence[tuple[Row, Stint]]
) -> dict[tuple[int, int, int], Stint]:
    """The rows that a workbook would have, by crane and periods."""
    statuses = [(row.cells["status"].content, s) for row, s in entered if "status" in row.cells]
    if not (statuses or any(vessel.lots for vessel in pair.instance.vessels)):
        return {}
    now = 1 + max((stint.last for status, stint in statuses if status == DONE), default=0)
    work = [Stint(c, bay, a + 1, b, 0) for a, b, c, bay in unbroken_work(schedule).tolist()]
    rows = crew_rows(pair, measured(pair, cut_at(now, work)))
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
