"""The `qcasp` command."""

import io
import sys
from typing import Annotated

import typer

from qcasp_platform.cli import check, listing, solve
from qcasp_platform.cli.context import Settings

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        typer.echo(f"qcasp-platform {metadata.version('qcasp-platform')}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Give berthed vessels to contractors, and schedule their quay cranes at least cost.

    Exit codes: 0 done; 1 no plan, or an invalid plan; 2 bad input or usage; 3 a plugin failed;
    130 interrupted.
    """
    context.obj = Settings(debug=debug)


for command in (solve.solve, check.check, listing.plugins, listing.instances):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal cannot show must not cost the result.
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="qcasp")
