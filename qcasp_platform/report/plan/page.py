"""A plan as one page to hand out."""

from collections.abc import Iterator, Sequence

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.analysis.wording import gap_in_words, priced, punctuality
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import Conditions, conditions_of
from qcasp_platform.formats.plans.differences import past_helping
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.report.charts import whole_plan as charts
from qcasp_platform.report.charts.axes import timeline
from qcasp_platform.report.charts.schedule import MOST_CALLS_CHARTED, draw_schedule, schedule_note
from qcasp_platform.report.drawing.style import svg_of
from qcasp_platform.report.page import Section, apart, page, pair_in_words
from qcasp_platform.report.plan import lineup
from qcasp_platform.report.plan.replan import replan_sections, replan_verdict
from qcasp_platform.report.plan.rivals import closest_rivals, rivals_by_vessel
from qcasp_platform.report.words.calls import delays_in_words
from qcasp_platform.report.words.conditions import (
    ban_in_words,
    deadline_in_words,
    gang_tables,
    time_notes,
)
from qcasp_platform.running.result import Result
from qcasp_platform.text import counted, listed, money

_RULE_LINES_A_VESSEL, _FEW_TIMES = 20, 3


Sections = Sequence[Section]


def plan_page(
    result: Result,
    overview: Sections,
    alternatives: Sequence[Alternative],
    appendix: Sections,
    *,
    prices: bool,
) -> bytes:
    title = f"Crane plan: {result.instance.name}"
    if result.plan is None:
        return page(title, ["There is no plan.", result.reason or ""], [])
    sentences = [*replan_verdict(result), *verdict(result, prices=prices)]
    rivals = (closest_rivals if is_lineup(result.instance) else rivals_by_vessel)(alternatives)
    return page(title, sentences, [*overview, *rivals, *appendix])


def overview_of(result: Result, *, prices: bool) -> Sections:
    if result.plan is None:
        return []
    conditions, now = conditions_of(result), result.replanned_from
    calls, sections = conditions.calls, list(replan_sections(result, prices=prices))
    if has_berths := is_lineup(result.instance):
        sections += [lineup.berth_plan(calls, now), lineup.load(result, calls)]
        sections.append(lineup.call_table(result, conditions, prices=prices))
    else:
        sections += [_quay(result, calls), *_schedules(conditions, now)]
    sections += [*_gangs(conditions, has_berths), *_hard_rules(result, conditions, has_berths)]
    if not has_berths or len(calls) <= MOST_CALLS_CHARTED:
        sections += _progress(result)
    return [*sections, _costs(result, conditions)] if prices else sections


def appendix_of(result: Result) -> Sections:
    """A line-up's many crane schedules come last, so that the first pages print as an overview."""
    if not (result.plan and is_lineup(result.instance)):
        return []
    return [lineup.schedules(conditions_of(result), result.replanned_from)]


def verdict(result: Result, *, prices: bool) -> list[str]:
    instance, calls = result.instance, conditions_of(result).calls
    containers = money(sum(sum(vessel.workload) for vessel in instance.vessels))
    work = f"This plan moves {containers} containers on {counted(len(calls), 'vessel')}"
    sentences = [f"{work}."]
    if prices:
        sentences = [f"{work} for {priced(instance, result.objective or 0)}.", gap_in_words(result)]
    if is_lineup(instance):
        sentences.append(delays_in_words(calls))
    elif any(vessel.due is not None for vessel in instance.vessels):
        late = [
            f"{apart(c.pair.vessel.name)} by {duration(instance, c.late)}" for c in calls if c.late
        ]
        sentences.append(f"Late: {listed(late)}." if late else "Every vessel is finished in time.")
    return sentences + (["The search was interrupted."] if result.interrupted else [])


def vessel_table(instance: Instance, calls: Sequence[Call]) -> Table:
    rows: list[list[Cell]] = []
    for call in calls:
        vessel, contractor = call.pair.vessel, call.pair.contractor
        ready = clock_time(instance, call.pair.first_period) or vessel.ready
        ends = [
            None if t is None else clock_time(instance, t) or t for t in (call.last, vessel.due)
        ]
        timing = punctuality(instance, call.last, vessel.due)
        rows.append([vessel.name, contractor.name, sum(vessel.workload), ready, *ends, timing])
    times = [(heading, ",") for heading in ("Ready", "Finished", "Due")]
    columns = [("Vessel", ""), ("Contractor", ""), ("Containers", "money"), *times, ("", "")]
    return Table("vessels", columns, rows)


def _quay(result: Result, calls: Sequence[Call]) -> Section:
    instance, busy = result.instance, {call.pair.contractor.name for call in calls}
    idle = [apart(each.name) for each in instance.contractors if each.name not in busy]
    notes = ["From left to right. The bars are the containers to move in each bay."]
    notes += time_notes(instance)
    notes += [f"Without a vessel: {listed(idle)}."] if idle else []
    drawn = [svg_of(charts.plot_quay(result), "quay")]
    return Section("The quay", [" ".join(notes)], drawn, [vessel_table(instance, calls)])


def _schedules(conditions: Conditions, now: int | None) -> Iterator[Section]:
    note = schedule_note(conditions.calls)
    for number, call in enumerate(conditions.calls, 1):
        drawn = svg_of(draw_schedule(call, conditions, now=now), f"vessel-{number}")
        yield Section(pair_in_words(call.pair), [note] if number == 1 else [], [drawn])


def _gangs(conditions: Conditions, has_berths: bool) -> Iterator[Section]:
    if conditions.gang_orders:
        note = "For each contractor and shift, the most cranes that work at the same time."
        if has_berths:
            note += " Gangs are ordered for each vessel, so those of two in one shift add up."
        tables = list(gang_tables(conditions.gang_orders))
        yield Section("Gangs to order", [note], [], tables, is_dense=has_berths)


def _hard_rules(result: Result, conditions: Conditions, has_berths: bool) -> Iterator[Section]:
    calls = conditions.as_listed
    vessels: dict[str, dict[str, list[str]]] = {rule: {} for rule in conditions.hard_rules}
    whole = timeline(calls, conditions)
    for call in calls:
        for ban in conditions.bans(pair := call.pair):
            spans = ban.touching(pair.vessel.ready, call.last)
            if spans and has_berths and len(everywhere := ban.touching(*whole)) > _FEW_TIMES:
                spans = everywhere  # what recurs is told once, and not call by call
            if spans or ban.kind == "deadline":
                words = ban_in_words(pair, ban, spans)
                if has_berths and ban.kind == "deadline":
                    words = deadline_in_words(pair, ban)
                vessels[ban.label].setdefault(words, []).append(apart(pair.vessel.name))
    rows: list[list[Cell]] = []
    for rule, found in vessels.items():
        lines = [
            ["All" if len(names) == len(calls) > 1 else listed(names), words]
            for words, names in found.items()
        ]
        if len(lines) > (most := _RULE_LINES_A_VESSEL * (1 if has_berths else len(calls))):
            lines[most - 1 :] = [["", f"and {len(lines) - most + 1:,} more"]]
        lines = lines or [["", "Concerns other contractors or other times"]]
        rows += [
            ["" if number else conditions.captions[rule], *line]
            for number, line in enumerate(lines)
        ]
    if rows:
        heading = "What and when" if has_berths else "During its stay"
        table = Table("rules", [("Rule", ""), ("Vessel", ""), (heading, "")], rows)
        but = ", but for what can no longer be helped" if past_helping(result) else ""
        yield Section("Hard rules", [f"The plan keeps all of these{but}."], [], [table])


def _progress(result: Result) -> Iterator[Section]:
    yield Section("Remaining work", [], [svg_of(charts.plot_remaining(result), "remaining")])
    yield Section("Completion and due dates", [], [svg_of(charts.plot_completion(result), "due")])


def cost_table(result: Result, conditions: Conditions) -> Table:
    rows = [*conditions.priced(result.costs).items(), ("Total", result.objective)]
    return Table("costs", [("Term", ""), ("Cost", "money")], rows)


def _costs(result: Result, conditions: Conditions) -> Section:
    table = cost_table(result, conditions)
    return Section("Cost by term", [], [svg_of(charts.plot_costs(result), "costs")], [table])
