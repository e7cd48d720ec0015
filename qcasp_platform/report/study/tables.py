"""The tables of a study."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, median, stdev
from typing import TypeVar

from qcasp_platform.analysis.wording import end_in_words
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import FAILURES, RunRecord
from qcasp_platform.study.statistics import Comparison, Duel
from qcasp_platform.study.tuning import Effect
from qcasp_platform.text import counted

SPEED = "Evaluations a second"
_RUN_FIELDS = ("instance", "solver", "seed", "status", "objective", "bound", "evaluations")

T = TypeVar("T")
_Column = tuple[str, str, Callable[[T], Cell]]
"""The heading, the format of its numbers, and how to get its cell from a row's subject."""


def _table(name: str, subjects: Iterable[T], columns: Sequence[_Column[T]], keys: int = 1) -> Table:
    rows = [[cell_of(subject) for _, _, cell_of in columns] for subject in subjects]
    return Table(name, [(heading, form) for heading, form, _ in columns], rows, keys=keys)


class _Runs:
    """A solver's runs, on all instances or on one."""

    def __init__(self, measures: Measures, solver: str, instance: str = "") -> None:
        self.solver, self.instance = solver, instance
        self.all = measures.of(instance, solver) if instance else measures.all_of(solver)
        self.timed = [] if solver in measures.outside else self.all
        self.costs = [run.objective for run in self.all if run.objective is not None]
        self.gaps = [gap for gap in map(measures.gap, self.all) if gap < math.inf]
        self.seconds = [run.seconds for run in self.all if not math.isnan(run.seconds)]


def runs(measures: Measures) -> Table:
    fields = (*_RUN_FIELDS, "seconds", "reason", "key")
    rows = [[_known(getattr(run, field)) for field in fields] for run in measures.runs]
    return Table("runs", [(field, "") for field in fields], rows)


def ranking(measures: Measures, comparison: Comparison) -> Table:
    columns: list[_Column[_Runs]] = [
        ("Solver", "", lambda own: own.solver),
        ("Mean rank", ".2f", lambda own: comparison.ranks.get(own.solver)),
        ("Median gap", ".2%", lambda own: _of(median, own.gaps)),
        ("Mean gap", ".2%", lambda own: _of(fmean, own.gaps)),
        ("Worst gap", ".2%", lambda own: _of(max, own.gaps)),
        ("Anytime gap", ".2%", lambda own: _of(fmean, list(map(measures.anytime, own.timed)))),
        ("Runs", ",", lambda own: len(own.all)),
        ("At best known", ",", lambda own: own.gaps.count(0)),
        ("Proved", ",", lambda own: sum(run.status == "optimal" for run in own.all)),
        ("No plan", ",", lambda own: len(own.all) - len(own.gaps)),
        ("Mean seconds", ".2f", lambda own: _of(fmean, own.seconds)),
        (SPEED, ",.0f", lambda own: _evaluations_a_second(own.timed)),
    ]
    if measures.outside:
        columns.append(
            ("Checked", "", lambda own: "no" if own.solver in measures.outside else "yes")
        )
    solvers = comparison.ranks or measures.solvers
    return _table("ranking", (_Runs(measures, solver) for solver in solvers), columns)


def _evaluations_a_second(runs: Sequence[RunRecord]) -> float | None:
    counted_runs = [run for run in runs if run.evaluations and run.status not in FAILURES]
    seconds = sum(run.seconds for run in counted_runs)
    return sum(run.evaluations for run in counted_runs) / seconds if seconds else None


def duels(comparison: Comparison) -> Table:
    columns: list[_Column[Duel]] = [
        ("Better ranked", "", lambda duel: duel.first),
        ("Against", "", lambda duel: duel.second),
        ("p", ".3g", lambda duel: duel.p),
        ("Holm p", ".3g", lambda duel: duel.adjusted),
        ("Effect A", ".2f", lambda duel: duel.effect),
        ("Differ", "", lambda duel: "yes" if duel.significant else "not shown"),
    ]
    return _table("pairwise", comparison.duels, columns, keys=2)


def by_instance(measures: Measures) -> Table:
    columns: list[_Column[_Runs]] = [
        ("Instance", "", lambda own: own.instance),
        ("Solver", "", lambda own: own.solver),
        ("Reference", "money", lambda own: measures.reference[own.instance]),
        ("Is", "", lambda own: "optimum" if own.instance in measures.proved else "best known"),
        ("Best", "money", lambda own: _of(min, own.costs)),
        ("Mean", "money", lambda own: _of(fmean, own.costs)),
        ("Std. dev.", "money", lambda own: stdev(own.costs) if len(own.costs) > 1 else None),
        ("Mean gap", ".2%", lambda own: _of(fmean, own.gaps)),
        ("Runs", ",", lambda own: len(own.all)),
        ("No plan", ",", lambda own: len(own.all) - len(own.costs)),
    ]
    groups = (
        _Runs(measures, s, instance) for instance in measures.instances for s in measures.solvers
    )
    return _table("instances", groups, columns, keys=2)


def best_runs(measures: Measures) -> Table:
    data = {instance.name: instance.data for instance in measures.layout.instances}

    def lateness(run: RunRecord) -> list[int]:
        dues = (vessel.get("due") for vessel in data[run.instance]["vessels"])
        ends = zip(run.completions, dues, strict=False)
        return [0 if due is None else end - due for end, due in ends]

    columns: list[_Column[RunRecord]] = [
        ("Instance", "", lambda run: run.instance),
        ("Solver", "", lambda run: run.solver),
        ("Objective", "money", lambda run: run.objective),
        ("Seconds", ".2f", lambda run: _known(run.seconds)),
        ("Contractors", "", lambda run: _joined(run.contractors)),
        ("Completion", "", lambda run: _joined(run.completions)),
        ("Tardiness", "", lambda run: _joined([max(0, n) for n in lateness(run)])),
        ("Earliness", "", lambda run: _joined([max(0, -n) for n in lateness(run)])),
    ]
    bests = (measures.best(instance, solver) for instance in data for solver in measures.solvers)
    return _table("best-runs", filter(None, bests), columns, keys=2)


def mishaps(measures: Measures) -> Table:
    counts = Counter(
        (run.solver, run.instance, run.status, run.reason)
        for run in measures.runs
        if run.objective is None or run.reason
    )
    columns = [("Solver", ""), ("Instance", ""), ("Status", ""), ("Reason", ""), ("Runs", ",")]
    return Table("no-plan", columns, [[*key, count] for key, count in counts.items()], keys=2)


def tuning(effects: Sequence[Effect]) -> Table:
    rows: list[list[Cell]] = [
        [each.solver, each.option, str(level), ratio, "best" if level == each.best else ""]
        for each in effects
        for level, ratio in zip(each.levels, each.ratios, strict=True)
    ]
    columns = [
        ("Solver", ""),
        ("Option", ""),
        ("Level", ""),
        ("Mean S/N (dB)", ".3f"),
        ("Choice", ""),
    ]
    return Table("tuning", columns, rows)


def sweep(measures: Measures) -> Table:
    rows: list[list[Cell]] = []
    for instance in measures.layout.instances:
        run = measures.winner(instance.name)
        status = "optimal" if instance.name in measures.proved else "feasible"
        found: list[Cell] = [None, _status_without_a_plan(measures, instance.name), "", ""]
        if run:
            found = [run.objective, status, *_outcome(instance.as_instance(), run)]
        rows.append([instance.base, instance.value, *found])
    columns = [("Instance", ""), (measures.layout.swept or "", ".10g"), ("Best cost", "money")]
    return Table(
        "sensitivity", [*columns, ("Status", ""), ("Contractors", ""), ("Completion", "")], rows
    )


def _outcome(instance: Instance, run: RunRecord) -> tuple[str, str]:
    """Contractors and completions. A line-up has too many calls to list."""
    if not (is_lineup(instance) and run.completions):
        return _joined(run.contractors), _joined(run.completions)
    shares = [
        f"{each.name}: {counted(calls, 'call')}"
        for each in instance.contractors
        if (calls := run.contractors.count(each.name))
    ]
    return ", ".join(shares), f"all by {end_in_words(instance, max(run.completions))}"


def settings(measures: Measures) -> Table:
    defaults = {run.solver: dict(run.all_options) for run in measures.runs}
    rows: list[list[Cell]] = [
        [
            each.label,
            f"unchecked, from {each.results}" if each.results else each.use,
            each.encoding,
            ", ".join(f"{k}={v}" for k, v in (defaults.get(each.label) or each.options).items()),
            each.time_limit,
            each.max_evaluations,
        ]
        for each in measures.layout.variants
    ]
    columns = [(each, "") for each in ("Label", "Solver", "Encoding", "Options")]
    return Table("solvers", [*columns, ("Time limit", "g"), ("Evaluations", ",")], rows)


def _status_without_a_plan(measures: Measures, instance: str) -> str:
    own: list[RunRecord] = [
        run for solver in measures.solvers for run in measures.of(instance, solver)
    ]
    return own[0].status if own else "not run"


def _known(value: Cell) -> Cell:
    return None if isinstance(value, float) and math.isnan(value) else value


def _of(summary: Callable[[list[float]], float], values: list[float]) -> float | None:
    return summary(values) if values else None


def _joined(values: Sequence[object]) -> str:
    return " ".join(map(str, values))
