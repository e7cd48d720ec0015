"""A plan as one page to hand out."""

from collections import Counter
from collections.abc import Iterator, Sequence

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.analysis.wording import gap_in_words, priced, punctuality, standing
from qcasp_platform.formats.plans.calls import calls_of
from qcasp_platform.formats.plans.conditions import Conditions, conditions_of
from qcasp_platform.formats.plans.differences import past_helping
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.plan import completion_of
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.report import lineup_sections as lineup
from qcasp_platform.report import plan_charts as charts
from qcasp_platform.report.call_words import delays_in_words
from qcasp_platform.report.condition_words import (
    ban_in_words,
    deadline_in_words,
    gang_tables,
    time_notes,
)
from qcasp_platform.report.drawing import svg_of
from qcasp_platform.report.page import Section, apart, page
from qcasp_platform.report.plan_axes import planned, timeline
from qcasp_platform.report.replan_sections import replan_sections, replan_verdict
from qcasp_platform.report.schedule_chart import draw_schedule, schedule_note
from qcasp_platform.running.result import Result
from qcasp_platform.text import counted, listed, money

_RIVALS_SHOWN, _RULE_LINES_A_VESSEL = 3, 20
_FEW_TIMES = 3


def plan_page(result: Result, alternatives: Sequence[Alternative], *, prices: bool = True) -> bytes:
    title = f"Crane plan: {result.instance.name}"
    if result.plan is None:
        return page(title, ["There is no plan.", result.reason or ""], [])
    conditions = conditions_of(result)
    sentences = [*replan_verdict(result), *verdict(result, prices=prices)]
    sections = list(replan_sections(result, prices=prices))
    if is_lineup(result.instance):
        sections += _lineup(result, conditions, alternatives, prices)
        return page(title, sentences, sections)
    sections += [_quay(result), *_schedules(result, conditions), *_gangs(result, conditions)]
    sections += [*_hard_rules(result, conditions), *_progress(result)]
    sections += [_costs(result, conditions)] if prices else []
    sections += [_why(result.instance, alternatives)] if alternatives else []
    return page(title, sentences, sections)


def _lineup(
    result: Result, conditions: Conditions, alternatives: Sequence[Alternative], prices: bool
) -> Iterator[Section]:
    """The many crane schedules come last, so that the first pages print as an overview."""
    assert result.plan is not None
    calls = calls_of(result.instance, result.plan)
    yield lineup.berth_plan(calls, result.replanned_from)
    yield lineup.load(result, calls)
    yield lineup.call_table(result, calls, conditions, prices=prices)
    yield from _gangs(result, conditions)
    yield from _hard_rules(result, conditions)
    if len(calls) <= lineup.MOST_CALLS_CHARTED:
        yield from _progress(result)
    if prices:
        yield _costs(result, conditions)
    yield from lineup.closest_rivals(alternatives)
    yield lineup.schedules(calls, conditions, result.replanned_from)


def verdict(result: Result, *, prices: bool) -> list[str]:
    instance, parts = result.instance, planned(result)
    containers = money(sum(sum(vessel.workload) for vessel in instance.vessels))
    late = [
        f"{apart(pair.vessel.name)} by {duration(instance, completion_of(schedule) - due)}"
        for pair, schedule in parts
        if (due := pair.vessel.due) is not None and completion_of(schedule) > due
    ]
    work = f"This plan moves {containers} containers on {counted(len(parts), 'vessel')}"
    sentences = [f"{work}."]
    if prices:
        sentences = [f"{work} for {priced(instance, result.objective or 0)}.", gap_in_words(result)]
    if result.plan and is_lineup(instance):
        sentences.append(delays_in_words(calls_of(instance, result.plan)))
    elif any(vessel.due is not None for vessel in instance.vessels):
        sentences.append(f"Late: {listed(late)}." if late else "Every vessel is finished in time.")
    return sentences + ["The search was interrupted."] * result.interrupted


def vessel_table(result: Result) -> Table:
    instance, parts = result.instance, planned(result)
    rows: list[list[Cell]] = []
    for pair, schedule in parts:
        vessel, end = pair.vessel, completion_of(schedule)
        rows.append(
            [
                vessel.name,
                pair.contractor.name,
                sum(vessel.workload),
                clock_time(instance, vessel.ready - 1) or vessel.ready,
                clock_time(instance, end) or end,
                None if vessel.due is None else clock_time(instance, vessel.due) or vessel.due,
                punctuality(instance, end, vessel.due),
            ]
        )
    times = [(heading, ",") for heading in ("Ready", "Finished", "Due")]
    columns = [("Vessel", ""), ("Contractor", ""), ("Containers", "money"), *times, ("", "")]
    return Table("vessels", columns, rows)


def _quay(result: Result) -> Section:
    instance, parts = result.instance, planned(result)
    busy = {pair.contractor.name for pair, _ in parts}
    idle = [apart(each.name) for each in instance.contractors if each.name not in busy]
    notes = ["From left to right. The bars are the containers to move in each bay."]
    notes += time_notes(instance)
    notes += [f"Without a vessel: {listed(idle)}."] if idle else []
    drawn = [svg_of(charts.plot_quay(result), "quay")]
    return Section("The quay", [" ".join(notes)], drawn, [vessel_table(result)])


def _schedules(result: Result, conditions: Conditions) -> Iterator[Section]:
    parts = planned(result)
    note = schedule_note([pair for pair, _ in parts])
    for pair, schedule in parts:
        title = f"{apart(pair.vessel.name)} with {apart(pair.contractor.name)}"
        axes = draw_schedule(pair, schedule, conditions, now=result.replanned_from)
        drawn = svg_of(axes, f"vessel-{pair.vessel_index + 1}")
        yield Section(title, [note] * (pair.vessel_index == 0), [drawn])


def _gangs(result: Result, conditions: Conditions) -> Iterator[Section]:
    if conditions.gang_orders:
        note = "For each contractor and shift, the most cranes that work at the same time."
        if has_berths := is_lineup(result.instance):
            note += " Gangs are ordered for each vessel, so those of two in one shift add up."
        tables = list(gang_tables(conditions.gang_orders))
        yield Section("Gangs to order", [note], [], tables, is_dense=has_berths)


def _hard_rules(result: Result, conditions: Conditions) -> Iterator[Section]:
    parts = planned(result)
    vessels: dict[str, dict[str, list[str]]] = {rule: {} for rule in conditions.hard_rules}
    has_berths, whole = is_lineup(result.instance), timeline(parts, conditions)
    for pair, schedule in parts:
        for ban in conditions.bans(pair):
            spans = ban.touching(pair.vessel.ready, completion_of(schedule))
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
            ["All" if len(names) == len(parts) > 1 else listed(names), words]
            for words, names in found.items()
        ]
        if len(lines) > (most := _RULE_LINES_A_VESSEL * (1 if has_berths else len(parts))):
            lines[most - 1 :] = [["", f"and {len(lines) - most + 1:,} more"]]
        lines = lines or [["", "Concerns other contractors or other times"]]
        rows += [
            ["" if number else conditions.captions[rule], *line]
            for number, line in enumerate(lines)
        ]
    if rows:
        heading = "What and when" if has_berths else "During its stay"
        table = Table("rules", [("Rule", ""), ("Vessel", ""), (heading, "")], rows)
        but = ", but for what can no longer be helped" * bool(past_helping(result))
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


def _why(instance: Instance, alternatives: Sequence[Alternative]) -> Section:
    rows: list[list[Cell]] = []
    count = len(instance.contractors)
    for first in range(0, len(alternatives), count):
        own = alternatives[first : first + count]
        winner = next(each.contractor for each in own if each.chosen)
        rivals = [each for each in own if each.price_cut is not None and not each.chosen]
        lines: list[list[Cell]] = [
            [each.contractor, each.price_cut, standing(each)]
            for each in sorted(rivals, key=lambda each: each.price_cut or 0)[:_RIVALS_SHOWN]
        ]
        for reason in Counter(each.reason for each in own if each.reason):
            names = [apart(each.contractor) for each in own if each.reason == reason]
            lines.append([listed(names, most=4), None, reason])
        lines = lines or [["There is none", None, ""]]
        for number, line in enumerate(lines):
            names = ["", ""] if number else [own[0].vessel, winner]
            rows.append([*names, *line])
    note = (
        "If another contractor took the vessel, and the others were planned around that, the whole "
        "plan would cost this much more. A price cut of more than that would win them the job."
    )
    if any(round(each.price_cut or 0, 2) < 0 for each in alternatives):
        note += " A negative figure means that a cheaper plan exists: solve again, or for longer."
    columns = [("Vessel", ""), ("Won by", ""), ("Rival", ""), ("Dearer by", "money"), ("", "")]
    return Section("Why each contractor won", [note], [], [Table("why", columns, rows)])
