"""`qcasp study`, and the commands that make a study from flags."""

import dataclasses
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import (
    Context,
    InstanceArgument,
    JsonOption,
    TermsOption,
    read_instance,
)
from qcasp_platform.cli.options import parse_options, parse_value
from qcasp_platform.errors import InputError
from qcasp_platform.plugin.names import DEFAULT_SOLVER

if TYPE_CHECKING:
    from qcasp_platform.cli.terminal import Terminal

Instances = Annotated[
    list[str], typer.Argument(metavar="INSTANCE", help="Files or bundled names; wildcards work.")
]
Out = Annotated[
    Path, typer.Option(metavar="DIR", help="The study's folder. Finished runs are kept.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Runs at once. Default: all cores.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Seeds = Annotated[int, typer.Option(metavar="N", help="Runs of each solver on each instance.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="For each run.")]
Evaluations = Annotated[int | None, typer.Option(metavar="N", help="For each run.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The solver's encoding.")]


@dataclasses.dataclass(frozen=True)
class Runner:
    context: Context
    jobs: Jobs = None
    scheduler: Scheduler = None
    as_json: JsonOption = False

    def run(self, planned: "qcasp.Study", out: Path, *, retry_failed: bool = False) -> None:
        terminal, registry = self.context.terminal, self.context.registry()
        try:
            with terminal.progress_bar("run") as advance:
                results = qcasp.run_study(
                    planned,
                    out,
                    jobs=self.jobs,
                    scheduler=self.scheduler,
                    retry_failed=retry_failed,
                    registry=registry,
                    on_progress=advance,
                )
        except KeyboardInterrupt:
            terminal.note(f"Finished runs are kept in {out}. The same command goes on from there.")
            raise
        _report(terminal, results, out, self.as_json)


def study(
    context: Context,
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A study file, a bundled study, or a study's folder to report on."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The study's folder. Finished runs are kept.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat failed runs.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run or resume a study, and write its report."""
    from qcasp_platform.study.store import Store

    if os.path.isfile(Path(file) / "study.json") and out is None:
        Store(file).check_report_writable()
        _report(context.terminal, qcasp.load_study_results(file), Path(file), as_json)
    elif out is None:
        raise InputError("say where the study's results go, with --out DIR")
    else:
        runner = Runner(context, jobs, scheduler, as_json)
        runner.run(qcasp.load_study(file), out, retry_failed=retry_failed)


def compare(
    context: Context,
    instances: Instances,
    solver: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[:ENCODING]", help="Repeatable. Default: every solver."),
    ] = None,
    seeds: Seeds = 10,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each run; 2 with no budget.")
    ] = None,
    max_evaluations: Evaluations = None,
    out: Out = Path("comparison"),
    *,
    runner: Runner,
) -> None:
    """Compare solvers on equal budgets."""
    from qcasp_platform.study.spec import find_instances

    installed: Any = context.registry(quietly=True).entries("solver")
    able = [
        n for n in installed if max_evaluations is None or "evaluations" in installed[n].cls.budgets
    ]
    names = [name.strip() for each in solver or able for name in each.split(",")]
    planned = qcasp.Study(
        name="Comparison",
        instances=find_instances(instances, Path()),
        solvers=[
            qcasp.Entrant(n.partition(":")[0], label=n, encoding=n.partition(":")[2] or None)
            for n in names
        ],
        seeds=seeds,
        time_limit=2 if time_limit is None and max_evaluations is None else time_limit,
        max_evaluations=max_evaluations,
    )
    runner.run(planned, out)


def tune(
    context: Context,
    instances: Instances,
    solver: Annotated[str, typer.Option(metavar="NAME", help="The solver to tune.")],
    levels: Annotated[
        list[str], typer.Option(metavar="KEY=A,B,C", help="An option's levels. Repeatable.")
    ],
    encoding: Encoding = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="A fixed option. Repeatable.")
    ] = None,
    seeds: Seeds = 3,
    time_limit: TimeLimit = None,
    max_evaluations: Evaluations = None,
    out: Out = Path("tuning"),
    *,
    runner: Runner,
) -> None:
    """Tune a solver's options by Taguchi's method."""
    from qcasp_platform.study.spec import find_instances

    grid = parse_options(levels, _parse_list)
    fixed = parse_options(option or [])
    planned = qcasp.Study(
        name=f"Tuning {solver}",
        instances=find_instances(instances, Path()),
        solvers=[
            qcasp.Entrant(solver, encoding=encoding, options=fixed, grid=grid, design="taguchi")
        ],
        seeds=seeds,
        time_limit=time_limit,
        max_evaluations=max_evaluations,
    )
    runner.run(planned, out)


def sensitivity(
    context: Context,
    instance: InstanceArgument,
    parameter: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="workload or rate (factors), due (periods added), CONTRACTOR.cranes, cranes "
            "(of each contractor), or LABEL.OPTION.",
        ),
    ],
    values: Annotated[str, typer.Option(metavar="A,B,C", help="The values to try.")],
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="The solver to use.")
    ] = DEFAULT_SOLVER,
    encoding: Encoding = None,
    terms: TermsOption = None,
    seeds: Seeds = 1,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each run; 10 with no budget.")
    ] = None,
    max_evaluations: Evaluations = None,
    out: Out = Path("sensitivity"),
    *,
    runner: Runner,
) -> None:
    """Show how cost and completion follow one parameter."""
    planned = qcasp.Study(
        name=f"Sensitivity to {parameter}",
        instances=[read_instance(instance, terms)],
        solvers=[qcasp.Entrant(solver, encoding=encoding)],
        sweep=qcasp.Sweep(parameter, _parse_list(values)),
        seeds=seeds,
        time_limit=10 if time_limit is None and max_evaluations is None else time_limit,
        max_evaluations=max_evaluations,
    )
    runner.run(planned, out)


def _parse_list(text: str) -> list[Any]:
    return [parse_value(each.strip()) for each in text.split(",")]


def _report(terminal: "Terminal", results: "qcasp.StudyResults", out: Path, as_json: bool) -> None:
    from qcasp_platform.problem.data.instance import is_lineup
    from qcasp_platform.report.study.page import StudyReport
    from qcasp_platform.report.study.tables import SPEED
    from qcasp_platform.study.records import layout_of

    report = StudyReport(results, out)
    table = report.write()
    if as_json:
        rows = [dict(zip(table.headings, row, strict=True)) for row in table.rows]
        terminal.json(
            {"verdict": report.verdict, table.name: rows, "report": str(out / "report.html")}
        )
        return
    for sentence in report.verdict:
        terminal.line(sentence)
    terminal.line()
    # A terminal has room for the first few columns; the page has them all.
    shown = [
        n for n, heading in enumerate(table.headings) if n < 6 or heading in ("No plan", SPEED)
    ]
    if any(is_lineup(each.as_instance()) for each in layout_of(results).instances):
        shown = [n for n in shown if table.headings[n] not in ("Contractors", "Completion")]
    terminal.table(
        [table.headings[n] for n in shown], [[row[n] for n in shown] for row in table.text_rows]
    )
    terminal.line()
    terminal.line(f"Report: {out / 'report.html'}")
