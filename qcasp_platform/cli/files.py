"""The commands for planners' files: `template`, `convert` and `workload`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from qcasp_platform.cli.context import JsonOption, command_terminal, refuse_to_overwrite
from qcasp_platform.errors import InputError

_EXAMPLE = "example-quay"
_FORMS = ".xlsx, .json, .toml, or with no ending a folder of CSV files."


def template(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FORMS)] = Path("day.xlsx"),
) -> None:
    """Write a filled-in workbook to start from: a few days of calls, by the minute.

    For one day in hourly periods, run `qcasp convert example-day day.xlsx`.
    """
    import qcasp_platform as qcasp
    from qcasp_platform.formats.disk.bundled import bundled_paths

    with command_terminal(context) as terminal:
        if os.path.isfile(file) or (os.path.isdir(file) and any(file.glob("*"))):
            raise InputError("exists already; choose another name", source=str(file))
        qcasp.convert_instance(bundled_paths("instance")[_EXAMPLE], file)
        terminal.line(f"Wrote {file}. Type over the example, and then run:")
        terminal.line(f"qcasp solve {file} --report plan.html --output work.xlsx")


def convert(
    context: typer.Context,
    source: Annotated[
        str,
        typer.Argument(
            metavar="FROM", help="An instance in any form, or a classic benchmark file (.txt)."
        ),
    ],
    target: Annotated[Path, typer.Argument(metavar="TO", help=_FORMS)],
) -> None:
    """Save an instance in another form."""
    import qcasp_platform as qcasp

    with command_terminal(context) as terminal:
        refuse_to_overwrite(target, source)
        qcasp.convert_instance(source, target)
        terminal.line(f"Wrote {target}.")


def workload(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE.edi", help="A BAPLIE 1.5, 2.x or 3.1.")],
    discharge: Annotated[
        str | None, typer.Option(metavar="PORT", help="Count what leaves the ship at this port.")
    ] = None,
    load: Annotated[
        str | None, typer.Option(metavar="PORT", help="Count what was loaded at this port.")
    ] = None,
    message: Annotated[
        int | None, typer.Option(metavar="N", help="Which bayplan, if the file has several.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Count the moves per hatch in a bayplan."""
    from qcasp_platform.formats.bayplan.baplie import read_bayplan
    from qcasp_platform.formats.bayplan.workload import load_workload

    with command_terminal(context) as terminal:
        if (discharge is None) == (load is None):
            found = read_bayplan(file, message).ports_found()
            raise InputError(f"give either --discharge PORT or --load PORT. {found}")
        counted = load_workload(
            discharge or load or "",
            arrival=file if load is None else None,
            departure=None if load is None else file,
            message=message,
        )
        if as_json:
            terminal.json({"workload": counted.moves, "hatches": counted.hatches})
            return
        rows = [*zip(counted.hatches, counted.moves, strict=True), ("Total", sum(counted.moves))]
        terminal.table(["Bay", "Moves"], [[str(bay), f"{moves:,}"] for bay, moves in rows])
