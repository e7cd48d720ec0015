"""`qcasp solve`."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from qcasp_platform.cli.context import (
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
)
from qcasp_platform.cli.planning import (
    EncodingOption,
    EvaluationsOption,
    HandOuts,
    OptionsOption,
    OutputOption,
    ReportOption,
    ThreadsOption,
)
from qcasp_platform.errors import InputError
from qcasp_platform.text import show

_REPLAN = "To keep to a plan that no longer fits, run `qcasp replan INSTANCE PLAN --from WHEN`"


def solve(
    context: typer.Context,
    instance: InstanceArgument,
    solver: SolverOption = None,
    encoding: EncodingOption = None,
    option: OptionsOption = None,
    time_limit: TimeLimitOption = None,
    max_evaluations: EvaluationsOption = None,
    seed: SeedOption = 0,
    threads: ThreadsOption = None,
    terms: TermsOption = None,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A valid plan to improve on.")
    ] = None,
    output: OutputOption = None,
    report: ReportOption = None,
    no_prices: NoPricesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Find a plan for an instance."""
    import qcasp_platform as qcasp

    with command_terminal(context) as terminal:
        loaded = read_instance(instance, terms)
        hand_outs = HandOuts(terminal, output or [], report, not no_prices, as_json)
        hand_outs.check_paths(instance, terms)
        registry = load_registry(context, terminal)
        try:
            result = hand_outs.watch(
                lambda on_progress: qcasp.solve(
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
                    on_progress=on_progress,
                )
            )
        except InputError as error:
            if error.path == ("start",):
                error.source, error.path = str(start), ()
            # Of a work list, a row that no longer fits is refused as it is read.
            is_row = (error.source or "").startswith(f"{start}, ")
            if is_row or error.message.startswith("a start plan must be valid"):
                error.message += f"{'' if error.message.endswith('?') else '.'} {_REPLAN}"
            raise
        hand_outs.deliver(result, registry)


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
