"""`qcasp new-plugin`."""

import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

from qcasp_platform.cli.context import Context


def new_plugin(
    context: Context,
    kind: Annotated[
        Literal["solver", "encoding", "term"],
        typer.Argument(metavar="KIND", help="solver, encoding or term."),
    ],
    name: Annotated[Path, typer.Argument(metavar="NAME", help="Its name, and its new folder.")],
) -> None:
    """Write a working, tested plugin package."""
    from qcasp_platform.scaffold.package import write_package

    write_package(kind, name, context.registry(quietly=True))
    folder = shlex.quote(str(name) if name.is_absolute() else f"./{name}")
    context.terminal.line(f"Wrote the {kind} {name.name}. Next:")
    context.terminal.line(f"  pip install --editable {folder}")
    context.terminal.line(f"  pytest {folder}")
