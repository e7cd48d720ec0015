"""What every command shares: common arguments, the two output streams, and exit codes."""

import contextlib
import enum
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from qcasp_platform.errors import InputError, InputWarning, PluginError

if TYPE_CHECKING:
    from qcasp_platform.cli.terminal import Terminal
    from qcasp_platform.plugin.registry import Registry
    from qcasp_platform.problem.data.instance import Instance

InstanceArgument = Annotated[
    str,
    typer.Argument(metavar="INSTANCE", help="A file, a folder of CSV files, or a bundled name."),
]
PlanArgument = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file, or a work list.")]
TermsOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML file that adds, replaces or drops terms."),
]
SolverOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Default: decompose. `qcasp plugins` lists them.")
]
TimeLimitOption = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="With no budget, the solver's default.")
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="Seeds all random choices.")]
NoPricesOption = Annotated[
    bool, typer.Option("--no-prices", help="Leave all money out of the files, to hand them out.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document, and no more.")]


class Exit(enum.IntEnum):
    NO_VALID_PLAN = 1
    BAD_INPUT = 2
    PLUGIN_FAILED = 3
    INTERRUPTED = 130


class Settings(NamedTuple):
    debug: bool
    plugin_files: list[Path]


@contextlib.contextmanager
def command_terminal(context: typer.Context) -> Iterator["Terminal"]:
    """Run a command's body. Errors become one message and an exit code."""
    from qcasp_platform.cli.terminal import Terminal

    terminal = Terminal()
    try:
        # Whatever a plugin prints must not end up in the command's own output.
        with contextlib.redirect_stdout(sys.stderr), _notices_on(terminal), _plugins_of(context):
            yield terminal
    except (InputError, PluginError) as error:
        if context.obj.debug:
            traceback.print_exception(error)
        terminal.note(f"error: {error}", style="red")
        if isinstance(error, InputError):
            raise typer.Exit(Exit.BAD_INPUT) from None
        if not context.obj.debug:
            terminal.note("`qcasp --debug ...` shows the traceback.")
        raise typer.Exit(Exit.PLUGIN_FAILED) from None
    except KeyboardInterrupt:
        terminal.note("Interrupted.")
        raise typer.Exit(Exit.INTERRUPTED) from None


@contextlib.contextmanager
def _plugins_of(context: typer.Context) -> Iterator[None]:
    """How a sheet's terms are read depends on who has their names."""
    with contextlib.ExitStack() as stack:
        if context.obj.plugin_files:
            from qcasp_platform.formats.sheets.term_options import PLUGINS

            stack.callback(PLUGINS.reset, PLUGINS.set(lambda: load_registry(context)))
        yield


@contextlib.contextmanager
def _notices_on(terminal: "Terminal") -> Iterator[None]:
    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            terminal.note(record.getMessage())

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        terminal.warn(str(message))

    log, handler = logging.getLogger("qcasp_platform"), Handler()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show_warning
            yield
    finally:
        log.removeHandler(handler)


def load_registry(context: typer.Context, terminal: "Terminal | None" = None) -> "Registry":
    """The installed plugins and those of --plugin. With a terminal, failures are warned of."""
    from qcasp_platform.plugin.registry import Registry

    registry = Registry.installed()
    for file in context.obj.plugin_files:
        registry.load_file(file)
    if terminal:
        for failure in registry.failures:
            terminal.warn(f"not loaded: {failure}")
    return registry


def read_instance(source: str, terms: Path | None) -> "Instance":
    from qcasp_platform.formats.instances.instance_file import load_instance
    from qcasp_platform.formats.instances.terms_file import apply_terms

    instance = load_instance(source)
    return apply_terms(instance, terms) if terms else instance


def refuse_to_overwrite(output: Path, *inputs: Path | str | None) -> None:
    from qcasp_platform.formats.sheets.contents import sheet_key
    from qcasp_platform.formats.sheets.layout import USUAL_SHEETS

    key = sheet_key(output.name)
    is_sheet = key in USUAL_SHEETS or (key and os.path.exists(output))
    for each in filter(None, inputs):
        with contextlib.suppress(OSError):
            in_csv_folder = is_sheet and output.parent.samefile(each)
            if in_csv_folder or output.samefile(each):
                message = "is an input of this command; save under another name"
                raise InputError(message, source=str(output))
