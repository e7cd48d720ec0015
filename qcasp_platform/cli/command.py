"""Run a function as a command. Errors become one message and an exit code."""

import contextlib
import dataclasses
import inspect
import logging
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

from qcasp_platform.cli.context import Context, Exit
from qcasp_platform.errors import InputError, InputWarning, PluginError

if TYPE_CHECKING:
    from qcasp_platform.cli.terminal import Terminal


class Settings(NamedTuple):
    debug: bool
    plugin_files: list[Path]


def as_command(function: Callable[..., None]) -> Callable[..., None]:
    """Its `context` is supplied. A parameter that is a dataclass stands for that class's flags."""

    def command(typer_context: typer.Context, **flags: Any) -> None:
        with _running(typer_context.obj) as context:
            _call(function, flags | {"context": context})

    parameters = [inspect.signature(command).parameters["typer_context"], *_flags_of(function)]
    command.__name__, command.__doc__ = function.__name__, function.__doc__
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command


def _flags_of(function: Any) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(function).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            yield from _flags_of(parameter.annotation)
        elif parameter.name != "context":
            yield parameter.replace(kind=parameter.KEYWORD_ONLY)


def _call(function: Any, values: Mapping[str, Any]) -> Any:
    arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        is_group = dataclasses.is_dataclass(parameter.annotation)
        arguments[name] = _call(parameter.annotation, values) if is_group else values[name]
    return function(**arguments)


@contextlib.contextmanager
def _running(settings: Settings) -> Iterator[Context]:
    from qcasp_platform.cli.terminal import Terminal

    terminal = Terminal()
    context = Context(terminal, settings.plugin_files)
    try:
        # Whatever a plugin prints must not end up in the command's own output.
        with contextlib.redirect_stdout(sys.stderr), _notices_on(terminal), _plugins_of(context):
            yield context
    except (InputError, PluginError) as error:
        if settings.debug:
            traceback.print_exception(error)
        terminal.note(f"error: {error}", style="red")
        if isinstance(error, InputError):
            raise typer.Exit(Exit.BAD_INPUT) from None
        if not settings.debug:
            terminal.note("`qcasp --debug ...` shows the traceback.")
        raise typer.Exit(Exit.PLUGIN_FAILED) from None
    except KeyboardInterrupt:
        terminal.note("Interrupted.")
        raise typer.Exit(Exit.INTERRUPTED) from None


@contextlib.contextmanager
def _plugins_of(context: Context) -> Iterator[None]:
    """How a sheet's terms are read depends on who has their names."""
    with contextlib.ExitStack() as stack:
        if context.plugin_files:
            from qcasp_platform.formats.sheets.term_options import PLUGINS

            stack.callback(PLUGINS.reset, PLUGINS.set(lambda: context.registry(quietly=True)))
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
