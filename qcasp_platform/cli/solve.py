"""`qcasp solve`."""

from pathlib import Path
from typing import Annotated

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import Context, InstanceArgument, TermsOption, read_instance
from qcasp_platform.cli.planning import HandOuts, Search
from qcasp_platform.errors import InputError

_REPLAN = "To keep to a plan that no longer fits, run `qcasp replan INSTANCE PLAN --from WHEN`"


def solve(
    context: Context,
    instance: InstanceArgument,
    *,
    search: Search,
    terms: TermsOption = None,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A valid plan to improve on.")
    ] = None,
    hand_outs: HandOuts,
) -> None:
    """Find a plan for an instance."""
    loaded = read_instance(instance, terms)
    hand_outs.check_paths(instance, terms)
    registry = context.registry()
    try:
        result = hand_outs.watch(
            lambda on_progress: qcasp.solve(
                loaded,
                **search.arguments(),
                start=qcasp.load_plan(start, loaded) if start else None,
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
