"""An invalid or unfinished plan as a page to correct it from. It holds no money."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.times import duration
from qcasp_platform.problem.problem import Problem
from qcasp_platform.problem.validity.violation import MAX_VIOLATIONS
from qcasp_platform.report.charts.berths import sheets_of
from qcasp_platform.report.charts.schedule import MOST_CALLS_CHARTED, schedule_note
from qcasp_platform.report.drawing.style import svg_of
from qcasp_platform.report.invalid.charts import draw_faulty_berths, draw_faulty_schedule
from qcasp_platform.report.invalid.faults import Fault, drawable, numbered, open_containers
from qcasp_platform.report.page import Panel, Section, apart, page, pair_in_words
from qcasp_platform.text import counted, listed, money

_MOST_LISTED = 200

_ByVessel = Mapping[str, Sequence[Fault]]


def invalid_page(problem: Problem, plan: Plan, now: int | None = None) -> bytes:
    """`now` is the period that it was replanned from."""
    instance, assessment = problem.instance, problem.check(plan)
    faults = numbered(assessment.violations)
    fitted, unassigned = drawable(instance, plan)
    conditions = Conditions(instance, fitted, problem.terms)
    calls = [c for c in conditions.calls if c.pair.vessel.name not in unassigned]
    marked: dict[str, list[Fault]] = defaultdict(list)
    for fault in faults:
        if fault.number <= _MOST_LISTED or fault.is_open_work:
            marked[fault.violation.vessel].append(fault)
    open_work = list(_open_work(instance, calls, marked, unassigned))

    more = " or more" if len(assessment.violations) == MAX_VIOLATIONS else ""
    verdict = [f"This plan is invalid: it has {counted(len(faults), 'violation')}{more}."]
    if open_work:
        names = list(dict.fromkeys(apart(name) for name, *_ in open_work))
        total = money(sum(containers for _, _, containers, _ in open_work))
        verdict.append(f"It leaves {total} containers open, on {listed(names)}.")
    if assessment.objective is None:
        verdict.append(
            "It does not fit the instance, so hard rules are not checked yet, and work beyond the "
            "instance's vessels, contractors, cranes, bays and periods is not drawn."
        )
    sections = [_violations(instance, faults)]
    if open_work:
        columns = [("Vessel", ""), ("Bay", ","), ("Containers", "money"), ("Crane time", ",")]
        sections.append(Section("Open work", tables=[Table("open", columns, open_work)]))
    if at_berths := [call for call in calls if call.berth and call.periods]:
        sections.append(_berth_plan(at_berths, marked, now))
    if calls:
        sections.append(_schedules(calls, conditions, marked, now))
    return page(f"Invalid crane plan: {instance.name}", verdict, sections, is_alarm=True)


def _open_work(
    instance: Instance, calls: Sequence[Call], faults: _ByVessel, unassigned: set[str]
) -> Iterator[tuple[str, str, float, str]]:
    pairs = {call.pair.vessel.name: call.pair for call in calls}
    for vessel in instance.vessels:
        if vessel.name in unassigned:
            yield vessel.name, "all", sum(vessel.workload), "-"
        for each in (f.violation for f in faults.get(vessel.name, ()) if f.is_open_work):
            bay = vessel.bay_labels[(each.bay or 1) - 1]
            time = duration(instance, each.missing or 0)
            yield vessel.name, str(bay), open_containers(pairs[vessel.name], each), time


def _violations(instance: Instance, faults: Sequence[Fault]) -> Section:
    rows: list[list[Cell]] = []
    for fault in faults[:_MOST_LISTED]:
        lasting = (
            f". It goes on for {duration(instance, fault.periods)}" if fault.periods > 1 else ""
        )
        rows.append([fault.number, f"{fault.violation}{lasting}"])
    note = "The red numbers on the charts are these."
    if len(faults) > len(rows):
        note += f" Only the first {len(rows)} are shown; the command qcasp check lists more."
    return Section(
        "Violations", [note], [], [Table("violations", [("", ","), ("Where and what", "")], rows)]
    )


def _berth_plan(calls: Sequence[Call], faults: _ByVessel, now: int | None) -> Section:
    drawn = [
        svg_of(draw_faulty_berths(calls, sheet, faults, now), f"quay-{number}")
        for number, sheet in enumerate(sheets_of(calls), 1)
    ]
    note = "Time runs down. A block is a vessel's work; one without any work has none."
    return Section("The berth plan", [note], drawn)


def _schedules(
    calls: Sequence[Call], conditions: Conditions, faults: _ByVessel, now: int | None
) -> Section:
    faulty_first = sorted(calls, key=lambda call: call.pair.vessel.name not in faults)
    panels = []
    for call in faulty_first[:MOST_CALLS_CHARTED]:
        pair, own = call.pair, faults.get(call.pair.vessel.name, [])
        axes = draw_faulty_schedule(call, conditions, own, now)
        caption = pair_in_words(pair) + (f", berth {call.berth}" if call.berth else "")
        caption += f": {counted(len(own), 'violation')}" if own else ""
        panels.append(Panel(caption, svg_of(axes, f"vessel-{pair.vessel_index + 1}"), False))
    note = schedule_note(calls)
    note += " Vessels with violations come first." if len(calls) > 1 else ""
    if any(fault.is_open_work for own in faults.values() for fault in own):
        note += " Open work is drawn after the rest, as long as one crane would take for it."
    if len(calls) > len(panels):
        note += f" These are {len(panels)} of {len(calls):,} vessels."
    return Section("Crane schedules", [note], panels=panels)
