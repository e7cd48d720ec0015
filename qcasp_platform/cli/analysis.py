"""`qcasp what-if` and `qcasp why`."""

from pathlib import Path
from typing import Annotated

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import (
    Context,
    Exit,
    InstanceArgument,
    JsonOption,
    SeedOption,
    SolverOption,
    TermsOption,
    TimeLimitOption,
    read_instance,
)


def what_if(
    context: Context,
    instance: InstanceArgument,
    terms: Annotated[Path, typer.Option(metavar="FILE", help="The changes, as a terms file.")],
    solver: SolverOption = None,
    time_limit: TimeLimitOption = None,
    seed: SeedOption = 0,
    as_json: JsonOption = False,
) -> None:
    """Compare the best plans under today's terms and changed ones."""
    import attrs

    from qcasp_platform.cli.analysis_view import show_what_if
    from qcasp_platform.cli.plan_view import progress_line
    from qcasp_platform.formats.plans.plan_file import plan_data

    today = qcasp.load_instance(instance)
    with context.terminal.status() as show_status:
        outcome = qcasp.what_if(
            today,
            qcasp.apply_terms(today, terms),
            solver=solver,
            time_limit=time_limit,
            seed=seed,
            registry=context.registry(),
            on_progress=lambda progress: show_status(progress_line(progress)),
        )
    if outcome.before.interrupted or outcome.after.interrupted:
        raise KeyboardInterrupt
    if as_json:
        kept = outcome.kept and {"valid": outcome.kept.valid, **attrs.asdict(outcome.kept)}
        plans = {"before": plan_data(outcome.before), "after": plan_data(outcome.after)}
        context.terminal.json({**plans, "kept": kept})
    else:
        show_what_if(context.terminal, outcome)
    if outcome.after.plan is None:
        raise typer.Exit(Exit.NO_VALID_PLAN)


def why(
    context: Context,
    instance: InstanceArgument,
    plan: Annotated[
        Path | None, typer.Argument(metavar="PLAN", help="Without it, the instance is solved.")
    ] = None,
    terms: TermsOption = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For solving, and again for the alternatives.")
    ] = 10.0,
    seed: SeedOption = 0,
    as_json: JsonOption = False,
) -> None:
    """Show the price cut that would win each contractor each vessel."""
    import attrs

    from qcasp_platform.cli.analysis_view import show_alternatives

    loaded, registry = read_instance(instance, terms), context.registry()
    if plan:
        chosen = qcasp.load_plan(plan, loaded)
    else:
        result = qcasp.solve(loaded, time_limit=time_limit, seed=seed, registry=registry)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.plan is None:
            context.terminal.note(f"There is no plan. {result.reason}")
            raise typer.Exit(Exit.NO_VALID_PLAN)
        chosen = result.plan
    found = qcasp.alternatives(loaded, chosen, time_limit=time_limit, seed=seed, registry=registry)
    if as_json:
        context.terminal.json({"alternatives": list(map(attrs.asdict, found))})
    else:
        show_alternatives(context.terminal, found)
