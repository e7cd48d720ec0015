"""The errors that the platform raises on purpose."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from qcasp_platform.text import show, suggest


class Key(str):
    """A step of a field path that picks an entry by its name."""

    __slots__ = ()


class QcaspError(Exception):
    """Base of every error that is meant to be shown to a user as it stands."""


class InputError(QcaspError, ValueError):
    """Bad input. The message names the file, the field, the value and the likely fix."""

    def __init__(self, message: str, *path: str | int, source: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.path = path
        self.source = source

    def __str__(self) -> str:
        field = "".join(map(_render_step, self.path)).lstrip(".")
        return ": ".join(part for part in (self.source, field, self.message) if part)


class UnsupportedError(InputError):
    """A solver refuses a problem that it cannot honour in full."""


class PluginError(QcaspError):
    """A plugin raised, or broke its contract. `result` holds the best plan found before that."""

    result: Any = None


class InputWarning(UserWarning):
    """Input that is valid, but probably not what its author meant."""


def _render_step(step: str | int) -> str:
    if isinstance(step, int):
        return f"[{step + 1}]"
    return f"[{show(step)}]" if isinstance(step, Key) else f".{step}"


@contextmanager
def located(*path: str | int, source: str | None = None) -> Iterator[None]:
    """Say where an `InputError` raised in this block comes from."""
    try:
        yield
    except InputError as error:
        if error.source is None:
            error.path = (*path, *error.path)
            error.source = source
        raise


@contextmanager
def blamed_on(plugin: str) -> Iterator[None]:
    """Turn whatever plugin code raises in this block into a `PluginError` that names it."""
    try:
        yield
    except QcaspError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{plugin} failed: {describe(error)}") from error


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}" if str(error) else type(error).__name__


def require_known(kind: str, name: str, known: Collection[str], *path: str | int) -> None:
    """Raise an `InputError` that suggests the nearest name, unless `name` is known."""
    if name not in known:
        raise InputError(f"unknown {kind} {show(name)}; {suggest(name, known)}", *path)


def require_type(value: object, expected: type, fix: str) -> None:
    if not isinstance(value, expected):
        raise InputError(f"expected {expected.__name__}, not {type(value).__name__}; {fix}")
