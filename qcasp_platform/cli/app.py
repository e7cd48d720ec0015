"""The `qcasp` command."""

import atexit
import gc
import io
import sys
from pathlib import Path
from typing import Annotated

import typer

import qcasp_platform
from qcasp_platform.cli import (
    analysis,
    check,
    files,
    generate,
    listing,
    new_plugin,
    replan,
    report,
    solve,
    studies,
)
from qcasp_platform.cli.command import Settings, as_command

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"qcasp-platform {qcasp_platform.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    plugin: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.py", help="Load a plugin from a file. Repeatable."),
    ] = None,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Give berthed vessels to contractors, and schedule their quay cranes at least cost.

    Exit codes: 0 done; 1 no plan, or an invalid plan; 2 bad input or usage; 3 a plugin failed;
    130 interrupted.
    """
    context.obj = Settings(debug=debug, plugin_files=plugin or [])


for command in (
    solve.solve,
    replan.replan,
    check.check,
    report.report,
    files.template,
    files.convert,
    files.workload,
    analysis.what_if,
    analysis.why,
    studies.study,
    studies.compare,
    studies.tune,
    studies.sensitivity,
    generate.generate,
    listing.plugins,
    listing.instances,
    new_plugin.new_plugin,
):
    app.command()(as_command(command))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal cannot show must not cost the result.
            stream.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # or else Python takes a second to search numba's objects for cycles
    # People add --debug at the end of the command that failed.
    app(sorted(sys.argv[1:], key=lambda argument: argument != "--debug"), prog_name="qcasp")
