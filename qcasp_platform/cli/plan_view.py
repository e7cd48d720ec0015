"""A plan as text: who serves whom, what it costs, and a bay x period chart."""

from collections.abc import Collection, Mapping, Sequence

from rich.text import Text

from qcasp_platform.analysis.replan_words import change_tables, cost_of_the_change, replan_in_brief
from qcasp_platform.analysis.wording import end_in_words, priced, proof, punctuality
from qcasp_platform.cli.schedule_view import cells_of, chart_lines
from qcasp_platform.cli.terminal import Terminal
from qcasp_platform.formats.plans.calls import calls_of
from qcasp_platform.formats.plans.conditions import Conditions, GangOrder, conditions_of
from qcasp_platform.formats.plans.differences import past_helping, vessel_changes
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.lifts import parts_of
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.report.call_words import delays_in_words, times_of
from qcasp_platform.report.condition_words import gang_tables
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
    parts = parts_of(result.instance, result.plan)
    if is_lineup(result.instance):
        parts = [(call.pair, call.schedule) for call in calls_of(result.instance, result.plan)]
        if len(parts) > _MOST_CALLS_CHARTED:
            terminal.line()
            terminal.line(
                "--report draws the berth plan and each call; --output saves the work list."
            )
            return
    if sum(cells_of(*part) for part in parts) > _MOST_CELLS:
        terminal.line()
        terminal.line("The plan is too large to chart here; --report and --output show it.")
        return
    for pair, schedule in parts:
        terminal.line()
        title = f"{pair.vessel.name} with {pair.contractor.name}: the crane on each bay"
        terminal.line(title, style="bold")
        lines = chart_lines(pair, schedule, conditions.bans(pair), terminal.width)
        terminal.line(Text("\n").join(lines))


def _show_changes(terminal: Terminal, result: Result) -> None:
    changes = vessel_changes(result)
    terminal.line()
    terminal.line(replan_in_brief(result, changes), style="bold")
    for sentence in cost_of_the_change(result):
        terminal.line(sentence)
    for table in change_tables(result.instance, changes, _MOST_CHANGES):
        terminal.line()
        terminal.table(table.headings, table.text_rows, left=len(table.headings))


def show_assignment(terminal: Terminal, instance: Instance, plan: Plan) -> None:
    if is_lineup(instance):
        _show_calls(terminal, instance, plan)
        return
    parts = {part.name: part for part in plan.vessels}
    rows = []
    for vessel in instance.vessels:
        part = parts[vessel.name]
        due = "-" if vessel.due is None else end_in_words(instance, vessel.due)
        end = end_in_words(instance, part.completion)
        timing = punctuality(instance, part.completion, vessel.due)
        rows.append([vessel.name, part.contractor, end, due, timing])
    terminal.line()
    terminal.table(["Vessel", "Contractor", "Completion", "Due", ""], rows, left=2)


def _show_calls(terminal: Terminal, instance: Instance, plan: Plan) -> None:
    calls, times = calls_of(instance, plan), ["Begins", "Ends", "Waited", "Late"]
    rows = [
        [
            c.pair.vessel.name,
            c.pair.contractor.name,
            str(c.berth),
            *map(times_of(c).__getitem__, times),
        ]
        for c in calls
    ]
    terminal.line()
    terminal.table(["Vessel", "Contractor", "Berth", *times], rows, left=2)
    terminal.line()
    terminal.line(delays_in_words(calls))


def show_costs(
    terminal: Terminal, instance: Instance, costs: Mapping[str, float], objective: float
) -> None:
    rows = [[label, money(cost)] for label, cost in [*costs.items(), ("Total", objective)]]
    terminal.line()
    terminal.table(["Term", f"Cost{_currency(instance)}"], rows)


def show_hard_rules(
    terminal: Terminal, conditions: Conditions, broken: Collection[str | None] = ()
) -> None:
    groups = {
        "broken": [rule for rule in conditions.hard_rules if rule in broken],
        "kept": [rule for rule in conditions.hard_rules if rule not in broken],
    }
    if conditions.hard_rules:
        terminal.line()
    for verdict, rules in groups.items():
        if rules:
            terminal.line(f"Hard rules {verdict}: {listed(rules, most=len(rules))}.")


def _show_gangs(terminal: Terminal, orders: Sequence[GangOrder]) -> None:
    tables = list(gang_tables(orders))
    if sum(len(table.rows) for table in tables) > _MOST_GANG_ROWS:
        terminal.line()
        terminal.line("There are too many shifts to list here; --report shows the gangs to order.")
        return
    for table in tables:
        terminal.line()
        terminal.table(["Gangs to order", *table.headings[1:]], table.text_rows)


def _currency(instance: Instance) -> str:
    return f" {instance.currency}" if instance.currency else ""
