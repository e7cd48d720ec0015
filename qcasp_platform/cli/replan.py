"""`qcasp replan`."""

import dataclasses
import os
from pathlib import Path
from typing import Annotated

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import (
    Context,
    InstanceArgument,
    PlanArgument,
    TermsOption,
    read_instance,
    refuse_to_overwrite,
)
from qcasp_platform.cli.planning import HandOuts, Search
from qcasp_platform.errors import InputError


def replan(
    context: Context,
    instance: InstanceArgument,
    plan: PlanArgument,
    when: Annotated[
        str,
        typer.Option(
            "--from",
            metavar="WHEN",
            help='A period, or a time such as 14:30, "Tue 14:30" or "2026-03-03 14:30". Work '
            "before it stays.",
        ),
    ],
    change_cost: Annotated[
        float, typer.Option(metavar="X", help="The price of each crane-period that is changed.")
    ] = 0,
    left: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="What is really left (.csv, .xlsx): vessel, bay and containers."
        ),
    ] = None,
    save_instance: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the instance, with --left and --terms applied."),
    ] = None,
    *,
    search: Search,
    terms: TermsOption = None,
    hand_outs: HandOuts,
) -> None:
    """Plan anew from a moment on, and keep what is done."""
    from qcasp_platform.analysis.replan_words import corrections_in_words
    from qcasp_platform.formats.disk.attempts import Attempts
    from qcasp_platform.formats.instances.instance_file import save_as_stated

    terminal = context.terminal
    loaded = read_instance(instance, terms)
    hand_outs.check_paths(instance, terms, left)
    if save_instance:
        refuse_to_overwrite(save_instance, instance, plan, terms, left)
        _check_instance_path(save_instance, hand_outs.output or [])
    registry = context.registry()
    try:
        result = hand_outs.watch(
            lambda on_progress: qcasp.replan(
                loaded,
                plan,
                when,
                change_cost=change_cost,
                left=left,
                **search.arguments(),
                registry=registry,
                on_progress=on_progress,
            )
        )
    except InputError as error:
        sources = {"plan": plan, "left": left, "from": "--from", "change_cost": "--change-cost"}
        if error.source is None and error.path and error.path[0] in sources:
            error.source, error.path = str(sources[str(error.path[0])]), error.path[1:]
        raise
    for sentence in corrections_in_words(loaded, result.instance) if left else ():
        terminal.note(sentence)
    with Attempts() as attempts:
        # Before the plan, which may replace the old one and is of no use without its instance.
        if save_instance:
            with attempts.attempt():
                save_as_stated(result.instance, save_instance)
                terminal.note(f"Instance: {save_instance}")
        elif result.plan and result.instance != loaded:
            terminal.note("The plan fits only the corrected workloads; --save-instance keeps them.")
        if attempts.failures:
            hand_outs = _sparing(hand_outs, plan)
        with attempts.attempt():
            hand_outs.deliver(result, registry)


def _sparing(hand_outs: HandOuts, old_plan: Path) -> HandOuts:
    """So that the same command can be run again."""
    outputs = hand_outs.output or []
    others = [p for p in outputs if os.path.realpath(p) != os.path.realpath(old_plan)]
    if len(others) < len(outputs):
        hand_outs.context.terminal.warn(
            f"the instance is not saved, so {old_plan} is left as it was"
        )
    return dataclasses.replace(hand_outs, output=others)


def _check_instance_path(path: Path, outputs: list[Path]) -> None:
    from qcasp_platform.formats.sheets.books import check_instance_writable

    if os.path.realpath(path) in map(os.path.realpath, outputs):
        raise InputError("is also an --output; give each file its own name", source=str(path))
    if path.suffix.lower() not in ("", ".json", ".toml", ".xlsx") and not os.path.isdir(path):
        message = "an instance is saved as .json, .toml or .xlsx; change the ending"
        raise InputError(message, source=str(path))
    check_instance_writable(path)
