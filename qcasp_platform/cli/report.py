"""`qcasp report`."""

from pathlib import Path
from typing import Annotated

import typer

from qcasp_platform.cli.context import (
    Exit,
    InstanceArgument,
    NoPricesOption,
    PlanArgument,
    TermsOption,
    command_terminal,
    load_registry,
    read_instance,
    refuse_to_overwrite,
)


def report(
    context: typer.Context,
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
    no_prices: NoPricesOption = False,
) -> None:
    """Write the page or the work list of a saved plan."""
    import qcasp_platform as qcasp
    from qcasp_platform.formats.plans.plan_file import check_plan_path
    from qcasp_platform.report.entry import PAGE_SUFFIXES, check_report_path

    with command_terminal(context) as terminal:
        loaded, registry = read_instance(instance, terms), load_registry(context, terminal)
        saved = qcasp.load_plan(plan, loaded)
        outputs = output or [plan.with_suffix(".html")]
        for path in outputs:
            refuse_to_overwrite(path, instance, plan, terms)
            (check_report_path if path.suffix.lower() in PAGE_SUFFIXES else check_plan_path)(path)
        if violations := qcasp.check(loaded, saved, registry=registry).violations:
            terminal.note(f"{plan} is invalid: {violations[0]}. `qcasp check` lists all faults.")
            raise typer.Exit(Exit.NO_VALID_PLAN)
        result = qcasp.result_of(loaded, saved, registry=registry)
        for path in outputs:
            if path.suffix.lower() in PAGE_SUFFIXES:
                qcasp.write_report(
                    result, path, time_limit=time_limit, registry=registry, prices=not no_prices
                )
            else:
                qcasp.save_plan(result, path, prices=not no_prices)
            terminal.line(f"Wrote {path}.")
