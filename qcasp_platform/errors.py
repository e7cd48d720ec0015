"""The errors that the platform raises on purpose."""

import difflib
import json
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]")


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


def show(value: object) -> str:
    """A value as a user would write it in a file, cut to fit in a message."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (TypeError, ValueError, RecursionError):
        text = f"a {type(value).__name__}"
    return text if len(text) <= 80 else f"{text[:77]}..."


def printable(text: str) -> str:
    """Text with its control codes spelt out, so that they cannot act on a terminal or a page."""
    return _CONTROL_CODES.sub(lambda match: ascii(match[0])[1:-1], text)


def suggest(name: object, known: Iterable[str]) -> str:
    """The likely fix for a name that matches nothing."""
    choices = list(known)
    if not choices:
        return "there are none to choose from"
    folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).casefold().strip(), folded, n=1)
    if nearest:
        return f"did you mean {show(folded[nearest[0]])}?"
    more = ", ..." if len(choices) > 20 else ""
    return f"choose from {', '.join(choices[:20])}{more}"


def require_known(kind: str, name: str, known: Collection[str], *path: str | int) -> None:
    """Raise an `InputError` that suggests the nearest name, unless `name` is known."""
    if name not in known:
        raise InputError(f"unknown {kind} {show(name)}; {suggest(name, known)}", *path)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
