"""The commands for planners' files: `template`, `convert` and `workload`."""

import os
from pathlib import Path
from typing import Annotated

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import Context, JsonOption, refuse_to_overwrite
from qcasp_platform.errors import InputError

_EXAMPLE = "example-quay"
_FORMS = ".xlsx, .json, .toml, or with no ending a folder of CSV files."


def template(
    context: Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FORMS)] = Path("day.xlsx"),
) -> None:
    """Write a filled-in workbook to start from: a few days of calls, by the minute.

    For one day in hourly periods, run `qcasp convert example-day day.xlsx`.
    """
    from qcasp_platform.formats.disk.bundled import bundled_paths

    if os.path.isfile(file) or (os.path.isdir(file) and any(file.glob("*"))):
        raise InputError("exists already; choose another name", source=str(file))
    qcasp.convert_instance(bundled_paths("instance")[_EXAMPLE], file)
    context.terminal.line(f"Wrote {file}. Type over the example, and then run:")
    context.terminal.line(f"qcasp solve {file} --report plan.html --output work.xlsx")


def convert(
    context: Context,
    source: Annotated[
        str,
        typer.Argument(
            metavar="FROM", help="An instance in any form, or a classic benchmark file (.txt)."
        ),
    ],
    target: Annotated[Path, typer.Argument(metavar="TO", help=_FORMS)],
) -> None:
    """Save an instance in another form."""
    from qcasp_platform.formats.sheets.books import check_instance_writable

    refuse_to_overwrite(target, source)
    check_instance_writable(target)
    qcasp.convert_instance(source, target)
    context.terminal.line(f"Wrote {target}.")


def workload(
    context: Context,
    file: Annotated[
        Path, typer.Argument(metavar="FILE.edi", help="A BAPLIE 1.5, 2.x or 3.1, or a MOVINS.")
    ],
    discharge: Annotated[
        str | None, typer.Option(metavar="PORT", help="Count what leaves the ship at this port.")
    ] = None,
    load: Annotated[
        str | None, typer.Option(metavar="PORT", help="Count what is loaded at this port.")
    ] = None,
    message: Annotated[
        int | None, typer.Option(metavar="N", help="Which bayplan, if the file has several.")
    ] = None,
    as_json: JsonOption = False,
    twin: Annotated[
        bool, typer.Option("--twin", help="Two 20-foot boxes end to end are one move.")
    ] = False,
    restows: Annotated[
        bool, typer.Option("--restows", help="Count a MOVINS's restows, one move off and one on.")
    ] = False,
) -> None:
    """Count the moves per hatch in a bayplan."""
    from qcasp_platform.formats.bayplan.bayplan import read_bayplan
    from qcasp_platform.formats.bayplan.workload import WORKING_ORDER, load_workload

    if (discharge is None) == (load is None):
        bayplan = read_bayplan(file, message)
        if not (bayplan.is_movins and discharge and discharge == load):
            both = ", or both with one port" if bayplan.is_movins else ""
            found = bayplan.ports_found()
            raise InputError(f"give either --discharge PORT or --load PORT{both}. {found}")
    counted = load_workload(
        discharge or load or "",
        arrival=None if discharge is None else file,
        departure=None if load is None else file,
        message=message,
        twin=twin,
        restows=restows,
    )
    moves = {(lot.bay, lot.name): round(lot.containers) for lot in counted.lots}
    if as_json:
        lots = [{"bay": bay, "containers": n, "name": name} for (bay, name), n in moves.items()]
        context.terminal.json({"workload": counted.moves, "hatches": counted.hatches, "lots": lots})
        return
    names = [name for name in WORKING_ORDER if any(lot.name == name for lot in counted.lots)]
    columns = [counted.moves, *([moves.get((b, n), 0) for b in counted.hatches] for n in names)]
    rows = [*zip(counted.hatches, *columns, strict=True), ("Total", *map(sum, columns))]
    context.terminal.table(
        ["Bay", "Moves", *map(str.capitalize, names)],
        [[str(bay), *(f"{figure:,}" for figure in figures)] for bay, *figures in rows],
    )
