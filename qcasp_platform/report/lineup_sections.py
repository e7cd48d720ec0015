"""The sections that only a line-up's page has, or that differ there."""

from collections.abc import Iterator, Sequence

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.analysis.wording import priced, standing
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.times import duration, has_clock
from qcasp_platform.report.berth_chart import draw_berths, sheets_of, whole_quay
from qcasp_platform.report.call_words import delays_of, times_of
from qcasp_platform.report.condition_words import span_in_words, time_notes
from qcasp_platform.report.drawing import styled, svg_of
from qcasp_platform.report.lettering import set_margins
from qcasp_platform.report.load_chart import plot_load
from qcasp_platform.report.page import Panel, Section, apart
from qcasp_platform.report.schedule_chart import draw_schedule, schedule_note
from qcasp_platform.running.result import Result

MOST_CALLS_CHARTED = 60
_CLOSEST_SHOWN, _PERIODS_AT_HALF_WIDTH = 8, 42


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
        worked = sum(int((call.schedule != IDLE).sum()) for call in own) / contractor.cranes
        time = duration(instance, stays) if own else "-"
        rows.append(
            [contractor.name, len(own), containers, time, stays / periods, worked / periods]
        )
    columns = [("Contractor", ""), ("Calls", ","), ("Containers", "money"), ("At vessels", ",")]
    columns += [("Busy", ".0%"), ("Cranes in use", ".0%")]
    note = f"The shares are of the whole plan, {span_in_words(instance, first, last)}."
    drawn = [svg_of(plot_load(result), "load")]
    return Section("Each contractor's load", [note], drawn, [Table("load", columns, rows)])


def call_table(
    result: Result, calls: Sequence[Call], conditions: Conditions, *, prices: bool
) -> Section:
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
        costs = [conditions.cost_of(call.pair, call.schedule) for call in calls]
        rows = [[*row, cost] for row, cost in zip(rows, costs, strict=True)]
        columns.append(("Cost", "money"))
        if rest := round((result.objective or 0) - sum(costs), 2):
            note += f" Another {priced(result.instance, rest)} belongs to no single call."
    return Section("The calls", [note], [], [Table("calls", columns, rows)], is_dense=True)


def closest_rivals(alternatives: Sequence[Alternative]) -> Iterator[Section]:
    """Only the choices that were close, since there is an alternative for each call and rival."""
    winners = {each.vessel: each.contractor for each in alternatives if each.chosen}
    rivals = [each for each in alternatives if each.price_cut is not None and not each.chosen]
    nearest: dict[str, Alternative] = {}
    for each in sorted(rivals, key=lambda each: each.price_cut or 0):
        nearest.setdefault(each.vessel, each)
    if not (shown := list(nearest.values())[:_CLOSEST_SHOWN]):
        return
    note = (
        "The closest choices that were found. If the rival took the vessel, and the others were "
        "planned around that, the whole plan would cost this much more."
    )
    if not all(each.proved for each in shown):
        note += " An estimate may be too high."
    note += " The command qcasp why searches for longer, and lists all rivals."
    if round(shown[0].price_cut or 0, 2) < 0:
        note += " A negative figure means that a cheaper plan exists: solve again, or for longer."
    rows = [[a.vessel, winners[a.vessel], a.contractor, a.price_cut, standing(a)] for a in shown]
    columns = [("Vessel", ""), ("Won by", ""), ("Rival", ""), ("Dearer by", "money"), ("", "")]
    yield Section("Why each contractor won", [note], [], [Table("why", columns, rows)])


def schedules(calls: Sequence[Call], conditions: Conditions, now: int | None) -> Section:
    shown = calls[:MOST_CALLS_CHARTED]
    note = schedule_note([call.pair for call in shown])
    if len(calls) > len(shown):
        note += f" These are the first {len(shown)} calls; the work list has all {len(calls):,}."
    return Section(
        "Crane schedules", [note], panels=[_panel(call, conditions, now) for call in shown]
    )


@styled()
def _panel(call: Call, conditions: Conditions, now: int | None) -> Panel:
    pair = call.pair
    is_plain = all(ban.kind == "deadline" or ban.stops_all_cranes for ban in conditions.bans(pair))
    letters = max(map(len, pair.contractor.crane_names or [str(pair.cranes)]))
    is_half = is_plain and call.periods * letters <= _PERIODS_AT_HALF_WIDTH
    axes = draw_schedule(pair, call.schedule, conditions, share=0.5 if is_half else 1, now=now)
    set_margins(axes)
    names = f"{apart(pair.vessel.name)} with {apart(pair.contractor.name)}"
    caption = ", ".join([names, f"berth {call.berth}", *delays_of(call)])
    return Panel(caption, svg_of(axes, f"vessel-{pair.vessel_index + 1}"), is_half)
