"""The sheets beside a work list. They follow from it, so a time edited there is refused."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.clock_cells import local_time
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.formats.plans.differences import past_helping
from qcasp_platform.formats.sheets.sheet import Printout, Sheet, Value
from qcasp_platform.formats.sheets.spelling import spell_text
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.times import has_clock
from qcasp_platform.running.result import Result
from qcasp_platform.text import show

if TYPE_CHECKING:
    from qcasp_platform.formats.sheets.xlsx_reader import Workbook

SHEETS = ("Vessels", "Gangs to order", "Costs", "Times as written")
VESSELS_SHEET, _GANGS_SHEET, _COSTS_SHEET, RECORD_SHEET = SHEETS


def summaries(result: Result, conditions: Conditions, *, prices: bool) -> list[Printout]:
    instance = result.instance
    sheets = [(_calls if is_lineup(instance) else _vessels)(instance, conditions.calls)]
    sheets += [_gangs(instance, conditions)] if conditions.gang_orders else []
    sheets += [_costs(result, conditions)] if prices else []
    times = [
        [sheet.name, sheet.headings[column], number, value]
        for sheet in sheets
        for number, row in enumerate(sheet.rows, 2)
        for column, value in enumerate(row)
        if isinstance(value, dt.datetime)
    ]
    record = Printout(RECORD_SHEET, ["Sheet", "Column", "Row", "Time"], times)
    return [*sheets, record] if times else sheets


def refuse_edited_times(book: "Workbook", work_sheet: str) -> None:
    """Rows may be sorted or deleted, since that changes no time."""
    if RECORD_SHEET not in book.names:
        return
    record: dict[tuple[object, object], dict[object, object]] = {}
    for cells in book.sheet(RECORD_SHEET).rows.values():
        record.setdefault((cells.get(1), cells.get(2)), {})[cells.get(3)] = cells.get(4)
    for name in (name for name in (VESSELS_SHEET, _GANGS_SHEET) if name in book.names):
        sheet = book.sheet(name)
        for heading, column, found in _columns(sheet, {h for n, h in record if n == name}):
            written = record[name, heading]
            new = Counter[object](found.values()) - Counter(written.values())
            for row, value in found.items():
                if value in new and value != written.get(row):
                    raise sheet.error(
                        f"{show(value)} is an edit that cannot count, since this sheet only sums "
                        f"the plan up; undo it, and edit the sheet {show(work_sheet)} or the "
                        "instance",
                        row,
                        column,
                    )


def _columns(sheet: Sheet, headings: set[object]) -> Iterator[tuple[Value, int, dict[int, Value]]]:
    """Each of these headings with its column, and the filled cells below it by row."""
    rows = sheet.rows.items()
    top = next((number for number, cells in rows if headings & set(cells.values())), None)
    for column, heading in sheet.rows[top].items() if top else ():
        if top and heading in headings:
            yield heading, column, {n: c[column] for n, c in rows if n > top and column in c}


def _gangs(instance: Instance, conditions: Conditions) -> Printout:
    times = ["Shift starts", "Shift ends"] if has_clock(instance) else ["From", "To"]
    rows = [
        [
            spell_text(order.pair.contractor.name),
            spell_text(order.pair.vessel.name),
            local_time(instance, order.first - 1) or order.first,
            local_time(instance, order.last) or order.last,
            order.gangs,
        ]
        for order in conditions.gang_orders
    ]
    return Printout(_GANGS_SHEET, ["Contractor", "Vessel", *times, "Gangs to order"], rows)


def _costs(result: Result, conditions: Conditions) -> Printout:
    costs = [[spell_text(name), cost] for name, cost in conditions.priced(result.costs).items()]
    rows: list[Sequence[object]] = [*costs, ["Total", result.objective]]
    broken = {each.term for each in past_helping(result)}
    for verdict, rules in conditions.kept_and_broken(broken).items():
        rows += [[], [f"Hard rules {verdict}:"]]
        rows += [[spell_text(conditions.captions[rule])] for rule in rules]
    return Printout(_COSTS_SHEET, ["Term", "Cost"], rows, is_money=True)


def _vessels(instance: Instance, calls: Sequence[Call]) -> Printout:
    rows: list[list[object]] = []
    for call in calls:
        ends = (call.last, call.pair.vessel.due)
        times = [None if end is None else local_time(instance, end) for end in ends]
        rows.append([*_names(call), *ends, *times * has_clock(instance)])
    headings = ["Vessel", "Contractor", "Completion", "Due"]
    headings += ["Finished at", "Due at"] if has_clock(instance) else []
    return Printout(VESSELS_SHEET, headings, rows)


def _calls(instance: Instance, calls: Sequence[Call]) -> Printout:
    """Waiting and lateness are numbers, so that they add up: hours, or else periods."""
    hours = instance.period_hours if has_clock(instance) else None
    rows: list[list[object]] = []
    for call in calls:
        vessel = call.pair.vessel
        begins = [local_time(instance, first - 1) or first for first in (vessel.ready, call.first)]
        ends = [
            None if t is None else local_time(instance, t) or t for t in (call.last, vessel.due)
        ]
        delays = [round(n * hours, 2) if hours else n for n in (call.waited, call.late)]
        rows.append([*_names(call), call.berth, *begins, *ends, *delays])
    unit = "Hours" if hours else "Periods"
    headings = ["Vessel", "Contractor", "Berth", "Ready", "Begins", "Ends", "Due"]
    return Printout(VESSELS_SHEET, [*headings, f"{unit} waited", f"{unit} late"], rows)


def _names(call: Call) -> list[str]:
    return [spell_text(call.pair.vessel.name), spell_text(call.pair.contractor.name)]
