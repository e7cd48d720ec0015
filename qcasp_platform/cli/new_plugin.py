"""`qcasp new-plugin`."""

import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

from qcasp_platform.cli.context import command_terminal, load_registry


def new_plugin(
    context: typer.Context,
    kind: Annotated[
        Literal["solver", "encoding", "term"],
        typer.Argument(metavar="KIND", help="solver, encoding or term."),
    ],
    name: Annotated[Path, typer.Argument(metavar="NAME", help="Its name, and its new folder.")],
) -> None:
    """Write a working, tested plugin package."""
    from qcasp_platform.scaffold.package import write_package

    with command_terminal(context) as terminal:
        write_package(kind, name, load_registry(context))
        folder = shlex.quote(str(name) if name.is_absolute() else f"./{name}")
        terminal.line(f"Wrote the {kind} {name.name}. Next:")
        terminal.line(f"  pip install --editable {folder}")
        terminal.line(f"  pytest {folder}")
