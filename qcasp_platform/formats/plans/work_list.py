"""A plan as a work list for each crane, in a workbook or a CSV file."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from qcasp_platform.errors import InputError
from qcasp_platform.formats.plans.calls import calls_of
from qcasp_platform.formats.plans.conditions import Conditions, conditions_of
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.conventions import Conventions
from qcasp_platform.formats.sheets.csv_file import parse_csv
from qcasp_platform.formats.sheets.dates import parse_date
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.sheet import Printout, Sheet, heading_of, key_of
from qcasp_platform.formats.sheets.spelling import spell_text
from qcasp_platform.formats.sheets.table import Row, Table, among
from qcasp_platform.formats.text.decoding import read_text
from qcasp_platform.formats.text.tables import csv_bytes
from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.stints import parts_of, stints
from qcasp_platform.problem.data.times import has_clock
from qcasp_platform.problem.data.vessel import Contractor, Vessel, crane_in_words, crane_name
from qcasp_platform.running.result import Result
from qcasp_platform.text import counted, listed, show

SUFFIXES = (".csv", ".xlsx")

SHEETS = ("Work list", "Vessels", "Gangs to order", "Costs")
_SHEET, _VESSELS_SHEET, _GANGS_SHEET, _COSTS_SHEET = SHEETS
_COLUMNS = ("contractor", "crane", "vessel", "bay", "from", "to", "containers")
_CLOCK_COLUMNS = ("starts", "ends")
_LOT_COLUMN, _BERTH_COLUMN = "lot", "berth"
_MINUTE = dt.timedelta(minutes=1)


def work_list_bytes(result: Result, suffix: str, *, prices: bool = True) -> bytes:
    assert result.plan is not None
    instance = result.instance
    columns = _COLUMNS + _CLOCK_COLUMNS * bool(instance.end_of(0))
    timed, has_lots = len(columns), any(vessel.lots for vessel in instance.vessels)
    has_berths = is_lineup(instance)
    columns += (_LOT_COLUMN,) * has_lots + (_BERTH_COLUMN,) * has_berths
    parts = parts_of(instance, result.plan)
    jobs = [(pair, stint) for pair, schedule in parts for stint in stints(pair, schedule)]
    jobs.sort(key=lambda job: (job[0].contractor_index, job[1].crane, job[1].first))
    rows = [
        [
            spell_text(pair.contractor.name),
            _crane_cell(pair.contractor, stint.crane),
            spell_text(pair.vessel.name),
            pair.vessel.bay_labels[stint.bay],
            stint.first,
            stint.last,
            stint.containers,
            _local_time(instance, stint.first - 1),
            _local_time(instance, stint.last),
        ][:timed]
        + [spell_text(", ".join(stint.lots)) if stint.lots else None] * has_lots
        + [pair.vessel.berth] * has_berths
        for pair, stint in jobs
    ]
    if suffix == ".csv":
        return csv_bytes([columns, *rows])
    from qcasp_platform.formats.sheets.xlsx_writer import workbook_bytes

    work = Printout(
        _SHEET,
        list(map(heading_of, columns)),
        rows,
        page_breaks=[n for n in range(1, len(rows)) if rows[n][:2] != rows[n - 1][:2]],
    )
    conditions = conditions_of(result)
    gangs = [_gangs(instance, conditions)] if conditions.gang_orders else []
    vessels = (_calls if has_berths else _vessels)(instance, result.plan)
    return workbook_bytes([work, vessels, *gangs, *[_costs(result, conditions)] * prices])


def _crane_cell(contractor: Contractor, crane: int) -> str | int:
    name = crane_name(contractor, crane)
    return spell_text(name) if name else crane + 1


def _gangs(instance: Instance, conditions: Conditions) -> Printout:
    times = ["Shift starts", "Shift ends"] if has_clock(instance) else ["From", "To"]
    rows = [
        [
            spell_text(order.pair.contractor.name),
            spell_text(order.pair.vessel.name),
            _local_time(instance, order.first - 1) or order.first,
            _local_time(instance, order.last) or order.last,
            order.gangs,
        ]
        for order in conditions.gang_orders
    ]
    return Printout(_GANGS_SHEET, ["Contractor", "Vessel", *times, "Gangs to order"], rows)


def _costs(result: Result, conditions: Conditions) -> Printout:
    costs = [[spell_text(name), cost] for name, cost in conditions.priced(result.costs).items()]
    rows: list[Sequence[object]] = [*costs, ["Total", result.objective]]
    if conditions.hard_rules:
        rows += [[], ["Hard rules kept:"], *([spell_text(r)] for r in conditions.hard_rules)]
    return Printout(_COSTS_SHEET, ["Term", "Cost"], rows, is_money=True)


def _vessels(instance: Instance, plan: Plan) -> Printout:
    due = {vessel.name: vessel.due for vessel in instance.vessels}
    rows: list[list[object]] = [
        [spell_text(part.name), spell_text(part.contractor), part.completion, due[part.name]]
        for part in plan.vessels
    ]
    headings = ["Vessel", "Contractor", "Completion", "Due"]
    if has_clock(instance):
        headings += ["Finished at", "Due at"]
        for row, part in zip(rows, plan.vessels, strict=True):
            ends = (part.completion, due[part.name])
            row += [None if end is None else _local_time(instance, end) for end in ends]
    return Printout(_VESSELS_SHEET, headings, rows)


def _calls(instance: Instance, plan: Plan) -> Printout:
    """Waiting and lateness are numbers, so that they add up: hours, or else periods."""
    hours = instance.period_hours if has_clock(instance) else None
    rows: list[list[object]] = []
    for call in calls_of(instance, plan):
        vessel = call.pair.vessel
        begins = [_local_time(instance, first - 1) or first for first in (vessel.ready, call.first)]
        ends = [
            None if t is None else _local_time(instance, t) or t for t in (call.last, vessel.due)
        ]
        delays = [round(n * hours, 2) if hours else n for n in (call.waited, call.late)]
        names = [spell_text(vessel.name), spell_text(call.pair.contractor.name)]
        rows.append([*names, call.berth, *begins, *ends, *delays])
    unit = "Hours" if hours else "Periods"
    headings = ["Vessel", "Contractor", "Berth", "Ready", "Begins", "Ends", "Due"]
    return Printout(_VESSELS_SHEET, [*headings, f"{unit} waited", f"{unit} late"], rows)


def _local_time(instance: Instance, period: int) -> dt.datetime | None:
    moment = instance.end_of(period)
    return moment and moment.replace(tzinfo=None)


def read_work_list(path: Path, instance: Instance) -> Plan:
    """Containers, clock times, lots and berths follow from the rest, and decide nothing."""
    conventions = Conventions()
    table = Table(_sheet(path), ["vessel"], conventions)
    return conventions.settle(lambda: _plan(table, instance, conventions))


def _sheet(path: Path) -> Sheet:
    if path.suffix.lower() == ".csv":
        return parse_csv(read_text(path), str(path), ["vessel"])
    from qcasp_platform.formats.sheets.xlsx_reader import Workbook

    book = Workbook(path)
    names = [name for name in book.names if key_of(name) == key_of(_SHEET)] or book.names
    if len(names) != 1:
        raise InputError(f"has no sheet {show(_SHEET)}; check the order of the arguments")
    return book.sheet(names[0])


def _plan(table: Table, instance: Instance, conventions: Conventions) -> Plan:
    vessels = {each.name: each for each in instance.vessels}
    contractors = {each.name: each for each in instance.contractors}
    vessel_names, contractor_names = Names("vessel", vessels), Names("contractor", contractors)
    parts: dict[str, tuple[str, BayArray]] = {}
    stale = []
    for row in _rows(table, vessels):
        vessel = vessel_names.in_cell(row.name)
        contractor = contractor_names.in_cell(row.cells["contractor"])
        if vessel not in parts:
            shape = (contractors[contractor].cranes, instance.periods)
            parts[vessel] = (contractor, np.full(shape, IDLE, np.int16))
        if parts[vessel][0] != contractor:
            message = f"{vessel} is with {parts[vessel][0]} above; a vessel has one contractor"
            raise row.cells["contractor"].error(message)
        first, last = _enter(row, vessels[vessel], contractors[contractor], parts[vessel][1])
        for key, period in zip(_CLOCK_COLUMNS, (first - 1, last), strict=True):
            if key in row.cells and _differs(row.cells[key], _local_time(instance, period)):
                stale.append(row.cells[key].place)
    if stale:
        conventions.warn(
            f"{stale[0]} does not match From and To ({counted(len(stale), 'such cell')}). Only "
            "those periods count; `qcasp report --output` writes the list with its times corrected"
        )
    return Plan(VesselPlan(name, *part) for name, part in parts.items())


def _rows(table: Table, vessels: Collection[str]) -> Iterator[Row]:
    """Columns of the planner's own are welcome, unless one may be a misspelt column of ours."""
    known, unknown = among([*_COLUMNS, *_CLOCK_COLUMNS]), []

    def key_for(heading: Cell) -> str:
        try:
            return known(heading)
        except InputError as error:
            unknown.extend([error] * (key_of(heading.content) not in (_LOT_COLUMN, _BERTH_COLUMN)))
            return heading.place

    for row in table.read(key_for, vessels):
        if missing := [key for key in _COLUMNS[:-1] if key not in (*row.cells, "vessel")]:
            if unknown and missing[0] not in table.keys:
                raise unknown[0]
            place = table.place(row, missing[0])
            raise InputError(f"has no {missing[0]}; fill it in", source=place)
        yield row


def _differs(cell: Cell, expected: dt.datetime | None) -> bool:
    """To the minute, as a spreadsheet saves it. What is no date and time is left alone."""
    content = cell.content
    readings = parse_date(content).values() if isinstance(content, str) else [content]
    if expected and isinstance(content, dt.time):
        readings = [dt.datetime.combine(expected, content)]
    times = [each.replace(tzinfo=None) for each in readings if isinstance(each, dt.datetime)]
    return bool(expected and times and min(abs(each - expected) for each in times) >= _MINUTE)


def _enter(row: Row, vessel: Vessel, contractor: Contractor, schedule: BayArray) -> tuple[int, int]:
    """Returns the row's first and last period."""
    periods = schedule.shape[1]
    crane = _crane(row.cells["crane"], contractor)
    first = _within(row.cells["from"], 1, periods)
    last = _within(row.cells["to"], first, periods)
    stretch = schedule[crane, first - 1 : last]
    bay = row.cells["bay"].number(whole=True)
    if bay not in vessel.bay_labels:
        raise row.cells["bay"].error(
            f"{vessel.name} has no bay {bay}: {show(list(vessel.bay_labels))}"
        )
    if len(busy := np.flatnonzero(stretch != IDLE)):
        raise InputError(
            f"{crane_in_words(contractor, crane)} has other work in period {first + busy[0]}, on "
            f"bay {vessel.bay_labels[stretch[busy[0]]]} in a row above; shorten one of the two",
            source=row.place,
        )
    stretch[:] = vessel.bay_labels.index(bay)
    return first, last


def _crane(cell: Cell, contractor: Contractor) -> int:
    """From 0. The cell has its name, or its place from the left."""
    names = contractor.crane_names or ()
    if isinstance(cell.value, str) and (name := Names("crane", names).find(cell.text())):
        return names.index(name)
    if cell.is_number:
        return _within(cell, 1, contractor.cranes) - 1
    fix = f"write its place from the left, 1 to {contractor.cranes}"
    fix += f", or one of {listed(names)}" if names else ", or give the contractor crane_names"
    raise cell.error(f"{contractor.name} has no crane {show(cell.text())}; {fix}")


def _within(cell: Cell, least: int, most: int) -> int:
    number = cell.number(whole=True)
    if number not in range(least, most + 1):
        raise cell.error(f"expected a whole number from {least} to {most}, not {show(number)}")
    return int(number)
