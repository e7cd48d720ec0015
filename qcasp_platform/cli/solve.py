"""`qcasp solve`."""

import contextlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qcasp_platform.cli.context import (
    Exit,
    InstanceArgument,
    JsonOption,
    NoPricesOption,
    SeedOption,
    SolverOption,
    TermsOption,
    TimeLimitOption,
    command_terminal,
    load_registry,
    read_instance,
    refuse_to_overwrite,
)
from qcasp_platform.errors import InputError, PluginError
from qcasp_platform.text import show

if TYPE_CHECKING:
    from qcasp_platform.cli.terminal import Terminal
    from qcasp_platform.plugin.registry import Registry
    from qcasp_platform.running.result import Result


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
    output: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Save the plan (.json) or its work list (.xlsx, .csv). Repeatable."
        ),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plan as a page (.html).")
    ] = None,
    no_prices: NoPricesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Find a plan for an instance."""
    import qcasp_platform as qcasp
    from qcasp_platform.cli.plan_view import progress_line, show_result
    from qcasp_platform.formats.plans.plan_file import check_plan_path, plan_data
    from qcasp_platform.report.entry import check_report_path

    with command_terminal(context) as terminal:
        loaded, outputs = read_instance(instance, terms), output or []
        for path in outputs:
            check_plan_path(path)
            refuse_to_overwrite(path, instance, terms)
        if report:
            check_report_path(report)
        registry = load_registry(context, terminal)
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
                    start=qcasp.load_plan(start, loaded) if start else None,
                    threads=threads,
                    registry=registry,
                    on_progress=lambda progress: show_status(progress_line(progress)),
                )
        except InputError as error:
            if error.path == ("start",):
                error.source, error.path = str(start), ()
            raise
        except PluginError as error:
            if outputs and error.result and error.result.plan:
                _save(terminal, error.result, outputs, prices=not no_prices)
                terminal.note(f"The best plan before the failure is saved in {outputs[0]}.")
            raise
        # Last first. Each happens even if one before it fails, as printing into `head` does.
        with contextlib.ExitStack() as steps:
            if report:
                steps.callback(_report, terminal, result, report, registry, prices=not no_prices)
            if as_json:
                steps.callback(terminal.json, plan_data(result))
            else:
                steps.callback(show_result, terminal, result)
            _save(terminal, result, outputs, prices=not no_prices)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.plan is None:
            raise typer.Exit(Exit.NO_VALID_PLAN)


def _save(terminal: "Terminal", result: "Result", outputs: list[Path], *, prices: bool) -> None:
    """Without a plan, only a new .json file is written, with the reason."""
    import qcasp_platform as qcasp

    for output in outputs:
        if result.plan or (output.suffix.lower() == ".json" and not output.exists()):
            qcasp.save_plan(result, output, prices=prices)
        else:
            terminal.warn(f"there is no plan, so {output} is left as it was")


def _report(
    terminal: "Terminal", result: "Result", path: Path, registry: "Registry", *, prices: bool
) -> None:
    import qcasp_platform as qcasp

    if result.plan is None and path.exists():
        terminal.warn(f"there is no plan, so {path} is left as it was")
        return
    try:
        with terminal.status() as show_status:
            show_status("Writing the report")
            seconds = 0 if result.interrupted else min(5, 2 + result.seconds / 2)
            qcasp.write_report(result, path, time_limit=seconds, registry=registry, prices=prices)
    except KeyboardInterrupt:
        qcasp.write_report(result, path, time_limit=0, prices=prices)
        raise
    terminal.note(f"Report: {path}")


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
