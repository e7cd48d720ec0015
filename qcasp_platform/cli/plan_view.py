"""A plan as text: who serves whom, what it costs, and a bay x period chart."""

from collections.abc import Collection, Mapping, Sequence

from rich.text import Text

from qcasp_platform.analysis.replan_words import change_tables, cost_of_the_change, replan_in_brief
from qcasp_platform.analysis.wording import end_in_words, priced, proof, punctuality
from qcasp_platform.cli.schedule_view import cells_of, chart_lines
from qcasp_platform.cli.terminal import Terminal
from qcasp_platform.formats.plans.calls import Call, calls_of
from qcasp_platform.formats.plans.conditions import Conditions, GangOrder, conditions_of
from qcasp_platform.formats.plans.differences import past_helping, vessel_changes
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.report.words.calls import delays_in_words, times_of
from qcasp_platform.report.words.conditions import gang_tables
from qcasp_platform.running.result import Progress, Result
from qcasp_platform.text import counted, listed, money

_MOST_CELLS, _MOST_GANG_ROWS, _MOST_CALLS_CHARTED = 20_000, 100, 4
_MOST_CHANGES = 30


def progress_line(progress: Progress) -> str:
    parts = [f"{progress.seconds:.1f} s"]
    if progress.evaluations:
        parts.append(counted(progress.evaluations, "evaluation"))
    objective = progress.objective
    parts.append("no valid plan yet" if objective is None else f"best {money(objective)}")
    if progress.gap is not None:
        parts.append(f"gap {progress.gap:.2%}")
    return " | ".join(parts)


def show_result(terminal: Terminal, result: Result) -> None:
    effort = f", {counted(result.evaluations, 'evaluation')}" if result.evaluations else ""
    terminal.line(f"{result.instance.name}: {result.status}", style="bold")
    if result.status != "infeasible":
        terminal.line(
            f"Solver {result.solver}, seed {result.seed}, {result.seconds:.2f} s{effort}."
        )
    if result.plan is None or result.objective is None:
        terminal.line(result.reason or "")
        return
    terminal.line(f"Cost {priced(result.instance, result.objective)}. {proof(result)}")
    if result.old_plan is not None:
        _show_changes(terminal, result)
    show_assignment(terminal, result.instance, result.plan)
    conditions = conditions_of(result)
    show_costs(terminal, result.instance, conditions.priced(result.costs), result.objective)
    show_hard_rules(terminal, conditions, {each.term for each in past_helping(result)})
    _show_gangs(terminal, conditions.gang_orders)
    _show_charts(terminal, conditions)


def _show_charts(terminal: Terminal, conditions: Conditions) -> None:
    calls = conditions.calls
    if is_lineup(calls[0].pair.instance) and len(calls) > _MOST_CALLS_CHARTED:
        _note(
            terminal, "--report draws the berth plan and each call; --output saves the work list."
        )
        return
    if sum(map(cells_of, calls)) > _MOST_CELLS:
        _note(terminal, "The plan is too large to chart here; --report and --output show it.")
        return
    for call in calls:
        title = f"{call.pair.vessel.name} with {call.pair.contractor.name}: the crane on each bay"
        _note(terminal, title, "bold")
        lines = chart_lines(call, conditions.bans(call.pair), terminal.width)
        terminal.line(Text("\n").join(lines))


def _show_changes(terminal: Terminal, result: Result) -> None:
    changes = vessel_changes(result)
    _note(terminal, replan_in_brief(result, changes), "bold")
    for sentence in cost_of_the_change(result):
        terminal.line(sentence)
    for table in change_tables(result.instance, changes, _MOST_CHANGES):
        terminal.line()
        terminal.table(table.headings, table.text_rows, left=len(table.headings))


def show_assignment(terminal: Terminal, instance: Instance, plan: Plan) -> None:
    calls, has_berths = calls_of(instance, plan), is_lineup(instance)
    times = list(map(_times_at_a_berth if has_berths else _times_on_a_day, calls))
    rows = [
        [call.pair.vessel.name, call.pair.contractor.name, *own.values()]
        for call, own in zip(calls, times, strict=True)
    ]
    terminal.line()
    terminal.table(["Vessel", "Contractor", *times[0]], rows, left=2)
    if has_berths:
        _note(terminal, delays_in_words(calls))


def _times_on_a_day(call: Call) -> dict[str, str]:
    instance, due = call.pair.instance, call.pair.vessel.due
    return {
        "Completion": end_in_words(instance, call.last),
        "Due": "-" if due is None else end_in_words(instance, due),
        "": punctuality(instance, call.last, due),
    }


def _times_at_a_berth(call: Call) -> dict[str, str]:
    times = {heading: words for heading, words in times_of(call).items() if heading != "Ready"}
    return {"Berth": str(call.berth), **times}


def show_costs(
    terminal: Terminal, instance: Instance, costs: Mapping[str, float], objective: float
) -> None:
    rows = [[label, money(cost)] for label, cost in [*costs.items(), ("Total", objective)]]
    terminal.line()
    terminal.table(["Term", f"Cost {instance.currency or ''}".rstrip()], rows)


def show_hard_rules(
    terminal: Terminal, conditions: Conditions, broken: Collection[str | None] = ()
) -> None:
    if conditions.hard_rules:
        terminal.line()
    for verdict, rules in reversed(conditions.kept_and_broken(broken).items()):
        terminal.line(f"Hard rules {verdict}: {listed(rules, most=len(rules))}.")


def _show_gangs(terminal: Terminal, orders: Sequence[GangOrder]) -> None:
    tables = list(gang_tables(orders))
    if sum(len(table.rows) for table in tables) > _MOST_GANG_ROWS:
        _note(
            terminal, "There are too many shifts to list here; --report shows the gangs to order."
        )
        return
    for table in tables:
        terminal.line()
        terminal.table(["Gangs to order", *table.headings[1:]], table.text_rows)


def _note(terminal: Terminal, text: str, style: str = "") -> None:
    terminal.line()
    terminal.line(text, style)
