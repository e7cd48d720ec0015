"""`qcasp solve`."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from qcasp_platform.cli.context import (
    Exit,
    InstanceArgument,
    JsonOption,
    SeedOption,
    SolverOption,
    TermsOption,
    TimeLimitOption,
    command_terminal,
    load_registry,
    read_instance,
)
from qcasp_platform.errors import InputError, PluginError, show


def solve(
    context: typer.Context,
    instance: InstanceArgument,
    solver: SolverOption = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a solver that searches over vectors.")
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="A solver's option, or encoding.KEY=VALUE. Repeatable."
        ),
    ] = None,
    time_limit: TimeLimitOption = None,
    max_evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after pricing this many plans.")
    ] = None,
    seed: SeedOption = 0,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Default: all cores.")] = None,
    terms: TermsOption = None,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A valid plan to improve on.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the plan.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Find a plan for an instance."""
    import qcasp_platform as qcasp
    from qcasp_platform.cli.plan_view import progress_line, show_result
    from qcasp_platform.formats.plan_file import check_plan_path, plan_data

    with command_terminal(context) as terminal:
        loaded = read_instance(instance, terms)
        if output:
            check_plan_path(output)
            refuse_to_overwrite(output, Path(instance), terms)
        try:
            with terminal.status() as show_status:
                result = qcasp.solve(
                    loaded,
                    solver,
                    encoding=encoding,
                    options=parse_options(option or []),
                    time_limit=time_limit,
                    max_evaluations=max_evaluations,
                    seed=seed,
                    start=qcasp.load_plan(start) if start else None,
                    threads=threads,
                    registry=load_registry(context, terminal),
                    on_progress=lambda progress: show_status(progress_line(progress)),
                )
        except InputError as error:
            if error.path == ("start",):
                error.source, error.path = str(start), ()
            raise
        except PluginError as error:
            if output and error.result and error.result.plan:
                qcasp.save_plan(error.result, output)
                terminal.note(f"The best plan before the failure is saved in {output}.")
            raise
        try:
            if output and (result.plan or not output.exists()):
                qcasp.save_plan(result, output)
            elif output:
                terminal.warn(f"there is no plan, so {output} is left as it was")
        finally:
            if as_json:
                terminal.json(plan_data(result))
            else:
                show_result(terminal, result)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.plan is None:
            raise typer.Exit(Exit.NO_VALID_PLAN)


def refuse_to_overwrite(output: Path, *inputs: Path | None) -> None:
    if output.exists() and any(each and each.exists() and output.samefile(each) for each in inputs):
        raise InputError("is an input of this command; save under another name", source=str(output))


def parse_value(text: str) -> Any:
    """As JSON where it is JSON, or else as text."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except (ValueError, RecursionError):
        return text


def parse_options(settings: list[str], parse: Callable[[str], Any] = parse_value) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(
                f"{show(setting)} is not KEY=VALUE; write it like students=50", "--option"
            )
        if key in options:
            raise InputError(f"{show(key)} is given twice; keep one", "--option")
        options[key] = parse(text)
    return options
