"""The sections that only a line-up's page has, or that differ there."""

from collections.abc import Sequence

from qcasp_platform.analysis.wording import priced
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.stints import lengths_of
from qcasp_platform.problem.data.times import duration, has_clock
from qcasp_platform.report.charts.berths import draw_berths, sheets_of, whole_quay
from qcasp_platform.report.charts.load import plot_load
from qcasp_platform.report.charts.schedule import MOST_CALLS_CHARTED, draw_schedule, schedule_note
from qcasp_platform.report.drawing.lettering import set_margins
from qcasp_platform.report.drawing.style import ReusedAxes, styled, svg_of
from qcasp_platform.report.page import Panel, Section, pair_in_words
from qcasp_platform.report.words.calls import delays_of, times_of
from qcasp_platform.report.words.conditions import span_in_words, time_notes
from qcasp_platform.running.result import Result

_PERIODS_AT_HALF_WIDTH = 42


def berth_plan(calls: Sequence[Call], now: int | None) -> Section:
    notes = [
        "Time runs down. A block is a vessel's work, in its contractor's colour. Point at one for "
        "its details.",
        *time_notes(calls[0].pair.instance),
    ]
    sheets = enumerate(sheets_of(calls), 1)
    drawn = [
        svg_of(draw_berths(calls, sheet, now=now), f"quay-{number}") for number, sheet in sheets
    ]
    return Section("The berth plan", [" ".join(notes)], drawn)


def load(result: Result, calls: Sequence[Call]) -> Section:
    instance, (_, first, last) = result.instance, whole_quay(calls)
    rows: list[list[Cell]] = []
    for index, contractor in enumerate(instance.contractors):
        own = [call for call in calls if call.pair.contractor_index == index]
        containers = sum(sum(call.pair.vessel.workload) for call in own)
        stays, periods = sum(call.periods for call in own), last - first + 1
        worked = sum(int(lengths_of(call.stints).sum()) for call in own) / contractor.cranes
        time = duration(instance, stays) if own else "-"
        rows.append(
            [contractor.name, len(own), containers, time, stays / periods, worked / periods]
        )
    columns = [("Contractor", ""), ("Calls", ","), ("Containers", "money"), ("At vessels", ",")]
    columns += [("Busy", ".0%"), ("Cranes in use", ".0%")]
    note = f"The shares are of the whole plan, {span_in_words(instance, first, last)}."
    drawn = [svg_of(plot_load(result), "load")]
    return Section("Each contractor's load", [note], drawn, [Table("load", columns, rows)])


def call_table(result: Result, conditions: Conditions, *, prices: bool) -> Section:
    calls = conditions.calls
    rows: list[list[Cell]] = [
        [call.pair.vessel.name, call.berth, call.pair.contractor.name, *times_of(call).values()]
        for call in calls
    ]
    times = [(heading, ",") for heading in times_of(calls[0])]
    columns = [("Vessel", ""), ("Berth", ","), ("Contractor", ""), *times]
    note = "In the order in which they begin."
    if not has_clock(result.instance):
        note += " Ready and Begins mean the start of that period; Ends means its end."
    if prices:
        costs = [conditions.cost_of(call) for call in calls]
        rows = [[*row, cost] for row, cost in zip(rows, costs, strict=True)]
        columns.append(("Cost", "money"))
        if rest := round((result.objective or 0) - sum(costs), 2):
            note += f" Another {priced(result.instance, rest)} belongs to no single call."
    return Section("The calls", [note], [], [Table("calls", columns, rows)], is_dense=True)


@styled()
def schedules(conditions: Conditions, now: int | None) -> Section:
    calls = conditions.calls
    shown, reused = calls[:MOST_CALLS_CHARTED], ReusedAxes()
    note = schedule_note(shown)
    if len(calls) > len(shown):
        note += f" These are the first {len(shown)} calls; the work list has all {len(calls):,}."
    return Section(
        "Crane schedules", [note], panels=[_panel(call, conditions, now, reused) for call in shown]
    )


def _panel(call: Call, conditions: Conditions, now: int | None, reused: ReusedAxes) -> Panel:
    pair = call.pair
    is_plain = all(ban.kind == "deadline" or ban.stops_all_cranes for ban in conditions.bans(pair))
    letters = max(map(len, pair.contractor.crane_names or [str(pair.cranes)]))
    is_half = is_plain and call.periods * letters <= _PERIODS_AT_HALF_WIDTH
    axes = draw_schedule(call, conditions, reused, share=0.5 if is_half else 1, now=now)
    set_margins(axes)
    caption = ", ".join([pair_in_words(pair), f"berth {call.berth}", *delays_of(call)])
    return Panel(caption, svg_of(axes, f"vessel-{pair.vessel_index + 1}"), is_half)
