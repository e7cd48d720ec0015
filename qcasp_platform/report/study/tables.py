"""The tables of a study."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from statistics import fmean, median, stdev

from qcasp_platform.analysis.wording import end_in_words
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import FAILURES, RunRecord
from qcasp_platform.study.statistics import Comparison
from qcasp_platform.study.tuning import Effect
from qcasp_platform.text import counted

SPEED = "Evaluations a second"
_RUN_FIELDS = (
    "instance",
    "solver",
    "seed",
    "status",
    "objective",
    "bound",
    "evaluations",
    "seconds",
)


def runs(measures: Measures) -> Table:
    fields = (*_RUN_FIELDS, "reason", "key")
    rows = [[_known(getattr(run, field)) for field in fields] for run in measures.runs]
    return Table("runs", [(field, "") for field in fields], rows)


def ranking(measures: Measures, comparison: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for solver in comparison.ranks or measures.solvers:
        own = measures.all_of(solver)
        timed = [] if solver in measures.outside else own
        gaps = [gap for gap in map(measures.gap, own) if gap < math.inf]
        rows.append(
            [
                solver,
                comparison.ranks.get(solver),
                _of(median, gaps),
                _of(fmean, gaps),
                _of(max, gaps),
                _of(fmean, list(map(measures.anytime, timed))),
                len(own),
                gaps.count(0),
                sum(run.status == "optimal" for run in own),
                len(own) - len(gaps),
                _of(fmean, [run.seconds for run in own if not math.isnan(run.seconds)]),
                _evaluations_a_second(timed),
                *["no" if solver in measures.outside else "yes"] * bool(measures.outside),
            ]
        )
    columns = [
        ("Solver", ""),
        ("Mean rank", ".2f"),
        ("Median gap", ".2%"),
        ("Mean gap", ".2%"),
        ("Worst gap", ".2%"),
        ("Anytime gap", ".2%"),
        ("Runs", ","),
        ("At best known", ","),
        ("Proved", ","),
        ("No plan", ","),
        ("Mean seconds", ".2f"),
        (SPEED, ",.0f"),
        *[("Checked", "")] * bool(measures.outside),
    ]
    return Table("ranking", columns, rows)


def _evaluations_a_second(runs: Sequence[RunRecord]) -> float | None:
    counted_runs = [run for run in runs if run.evaluations and run.status not in FAILURES]
    seconds = sum(run.seconds for run in counted_runs)
    return sum(run.evaluations for run in counted_runs) / seconds if seconds else None


def duels(comparison: Comparison) -> Table:
    columns = [
        ("Better ranked", ""),
        ("Against", ""),
        ("p", ".3g"),
        ("Holm p", ".3g"),
        ("Effect A", ".2f"),
        ("Differ", ""),
    ]
    rows: list[list[Cell]] = [
        [
            each.first,
            each.second,
            each.p,
            each.adjusted,
            each.effect,
            "yes" if each.significant else "not shown",
        ]
        for each in comparison.duels
    ]
    return Table("pairwise", columns, rows, keys=2)


def by_instance(measures: Measures) -> Table:
    rows: list[list[Cell]] = []
    for instance in measures.instances:
        kind = "optimum" if instance in measures.proved else "best known"
        for solver in measures.solvers:
            own = measures.of(instance, solver)
            costs = [run.objective for run in own if run.objective is not None]
            gaps = [gap for gap in map(measures.gap, own) if gap < math.inf]
            rows.append(
                [
                    instance,
                    solver,
                    measures.reference[instance],
                    kind,
                    _of(min, costs),
                    _of(fmean, costs),
                    stdev(costs) if len(costs) > 1 else None,
                    _of(fmean, gaps),
                    len(own),
                    len(own) - len(costs),
                ]
            )
    columns = [
        ("Instance", ""),
        ("Solver", ""),
        ("Reference", "money"),
        ("Is", ""),
        ("Best", "money"),
        ("Mean", "money"),
        ("Std. dev.", "money"),
        ("Mean gap", ".2%"),
        ("Runs", ","),
        ("No plan", ","),
    ]
    return Table("instances", columns, rows, keys=2)


def best_runs(measures: Measures) -> Table:
    rows: list[list[Cell]] = []
    for instance in measures.layout.instances:
        for run in filter(None, (measures.best(instance.name, each) for each in measures.solvers)):
            dues = [vessel.get("due") for vessel in instance.data["vessels"]]
            late = [
                0 if due is None else end - due
                for end, due in zip(run.completions, dues, strict=False)
            ]
            lists = (
                run.contractors,
                run.completions,
                [max(0, n) for n in late],
                [max(0, -n) for n in late],
            )
            rows.append(
                [
                    instance.name,
                    run.solver,
                    run.objective,
                    _known(run.seconds),
                    *map(_joined, lists),
                ]
            )
    columns = [("Instance", ""), ("Solver", ""), ("Objective", "money"), ("Seconds", ".2f")]
    columns += [(each, "") for each in ("Contractors", "Completion", "Tardiness", "Earliness")]
    return Table("best-runs", columns, rows, keys=2)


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
