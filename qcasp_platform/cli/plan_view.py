"""A plan as text: who serves whom, what it costs, and a bay x period chart."""

from collections.abc import Iterator, Mapping

from rich.text import Text

from qcasp_platform.analysis.wording import priced, proof, punctuality
from qcasp_platform.cli.terminal import Terminal
from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.problem.data.vessel import Vessel
from qcasp_platform.running.result import Progress, Result
from qcasp_platform.text import counted, money

_MOST_CELLS = 20_000
_CRANE_STYLES = ("cyan", "yellow", "green", "magenta", "blue", "red")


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
    show_assignment(terminal, result.instance, result.plan)
    show_costs(terminal, result.instance, result.costs, result.objective)
    vessels = {vessel.name: vessel for vessel in result.instance.vessels}
    parts = [(vessels[part.name], part) for part in result.plan.vessels]
    if sum(len(v.workload) * (part.completion - v.ready + 1) for v, part in parts) > _MOST_CELLS:
        terminal.line()
        terminal.line("The plan is too large to chart here; --report and --output show it.")
        return
    for vessel, part in parts:
        terminal.line()
        terminal.line(f"{part.name} with {part.contractor}: the crane on each bay", style="bold")
        terminal.line(Text("\n").join(_chart(vessel, part, terminal.width)))


def show_assignment(terminal: Terminal, instance: Instance, plan: Plan) -> None:
    parts = {part.name: part for part in plan.vessels}
    rows = []
    for vessel in instance.vessels:
        part = parts[vessel.name]
        due = "-" if vessel.due is None else str(vessel.due)
        timing = punctuality(part.completion, vessel.due)
        time = clock_time(instance, part.completion)
        timing = " ".join(filter(None, [timing, time and f"({time})"]))
        rows.append([vessel.name, part.contractor, str(part.completion), due, timing])
    terminal.line()
    terminal.table(["Vessel", "Contractor", "Completion", "Due", ""], rows, left=2)


def show_costs(
    terminal: Terminal, instance: Instance, costs: Mapping[str, float], objective: float
) -> None:
    rows = [[label, money(cost)] for label, cost in [*costs.items(), ("Total", objective)]]
    terminal.line()
    terminal.table(["Term", f"Cost{_currency(instance)}"], rows)


def _currency(instance: Instance) -> str:
    return f" {instance.currency}" if instance.currency else ""


def _chart(vessel: Vessel, part: VesselPlan, width: int) -> Iterator[Text]:
    crane_at = {
        (bay, period): crane
        for crane, row in enumerate(part.schedule.tolist())
        for period, bay in enumerate(row)
        if bay != IDLE
    }
    cell, margin = 1 + len(str(max(part.completion, len(part.schedule)))), 7
    per_block = max(1, (width - margin) // cell)
    for first in range(vessel.ready - 1, part.completion, per_block):
        periods = range(first, min(first + per_block, part.completion))
        yield Text("period".ljust(margin) + "".join(f"{t + 1:>{cell}}" for t in periods), "dim")
        for bay, number in enumerate(vessel.bay_labels):
            line = Text(f"bay {number}".ljust(margin))
            for period in periods:
                if (crane := crane_at.get((bay, period))) is None:
                    line.append(".".rjust(cell), "dim")
                else:
                    line.append(f"{crane + 1:>{cell}}", _CRANE_STYLES[crane % len(_CRANE_STYLES)])
            yield line
