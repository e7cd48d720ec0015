"""`qcasp report`."""

from pathlib import Path
from typing import Annotated

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import (
    Context,
    Exit,
    InstanceArgument,
    NoPricesOption,
    PlanArgument,
    TermsOption,
    read_instance,
    refuse_to_overwrite,
)


def report(
    context: Context,
    instance: InstanceArgument,
    plan: PlanArgument,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="A page (.html), a work list (.xlsx, .csv) or .json. Repeatable. "
            "Default: PLAN as .html.",
        ),
    ] = None,
    terms: TermsOption = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For the bound, and why each contractor won.")
    ] = 5.0,
    when: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="WHEN", help="When it was replanned. A .json plan says so itself."
        ),
    ] = None,
    no_prices: NoPricesOption = False,
) -> None:
    """Write the page or the work list of a saved plan.

    An invalid plan gets only its page, with the faults marked, and the exit code is 1.
    """
    from qcasp_platform.formats.disk.attempts import Attempts
    from qcasp_platform.formats.plans.plan_file import check_plan_path, read_plan
    from qcasp_platform.replanning.saved import result_of_saved
    from qcasp_platform.replanning.when import first_free_period
    from qcasp_platform.report.entry import PAGE_SUFFIXES, check_report_path, write_invalid_report

    terminal = context.terminal
    loaded, registry = read_instance(instance, terms), context.registry()
    saved = read_plan(plan, loaded)
    if when is not None:
        saved = saved._replace(replanned_from=first_free_period(loaded, when), change_cost=None)
    outputs = output or [plan.with_suffix(".html")]
    for path in outputs:
        refuse_to_overwrite(path, instance, plan, terms)
        (check_report_path if path.suffix.lower() in PAGE_SUFFIXES else check_plan_path)(path)
    problem = qcasp.build_problem(loaded, registry)
    result = result_of_saved(problem, saved)
    if isinstance(result, qcasp.Violation):
        terminal.note(f"{plan} is invalid: {result}. `qcasp check` lists all faults.")
        if result.rule == "forbidden" and saved.replanned_from is None:
            terminal.note("If it was replanned after that, say when with --from.")

    def write(path: Path) -> None:
        is_page = path.suffix.lower() in PAGE_SUFFIXES
        if isinstance(result, qcasp.Violation):
            if not is_page:
                terminal.warn(f"nobody should work to an invalid plan, so {path} is not written")
                return
            write_invalid_report(problem, saved, path)
        elif is_page:
            qcasp.write_report(
                result, path, time_limit=time_limit, registry=registry, prices=not no_prices
            )
        else:
            qcasp.save_plan(result, path, prices=not no_prices)
        terminal.line(f"Wrote {path}.")

    with Attempts() as attempts:
        for path in outputs:
            with attempts.attempt():
                write(path)
    if isinstance(result, qcasp.Violation):
        raise typer.Exit(Exit.NO_VALID_PLAN)
