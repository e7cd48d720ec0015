"""Read single values."""

import datetime as dt
import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from qcasp_platform.errors import InputError
from qcasp_platform.text import show, suggest

Reader = Callable[[Any], Any]

MAX_NESTING = 32
# Beyond this a float no longer holds every whole number.
LARGEST_NUMBER = 1e15


def _read_number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real):
        fix = "; write it in digits, without quotes" if isinstance(value, str) else ""
        raise InputError(f"expected a number, not {show(value)}{fix}")
    if isinstance(value, float | np.floating) and not math.isfinite(value):
        raise InputError(f"{show(float(value))} is not finite; write an ordinary number")
    if abs(value) > LARGEST_NUMBER:  # type: ignore[operator]
        raise InputError(f"{show(value)} is too large; use a unit that keeps it within 1e15")
    return float(value)


def _read_whole_number(value: Any) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    number = _read_number(value)
    if not number.is_integer():
        raise InputError(f"{show(value)} is not a whole number; round it")
    return int(number)


def _read_flag(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"expected true or false, not {show(value)}")
    return bool(value)


def read_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text, not {show(value)}; put it in quotes")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{value!a} holds half a Unicode character; type it again") from None
    return value


def _read_moment(value: object) -> dt.datetime:
    try:
        return value if isinstance(value, dt.datetime) else dt.datetime.fromisoformat(str(value))
    except ValueError:
        message = f'{show(value)} is not a date and time; write it like "2026-03-02T06:00"'
        raise InputError(message) from None


def read_choice(choices: tuple[Any, ...], value: object) -> Any:
    if not isinstance(value, str | int) or value not in choices:
        raise InputError(f"{show(value)} is not allowed; {suggest(value, map(str, choices))}")
    return value


def read_anything(value: object) -> object:
    """A value whose type only a plugin knows. It must be fit to save again."""
    _check_contents([value], MAX_NESTING)
    return value.item() if isinstance(value, np.number | np.bool_) else value


def _check_contents(values: Any, levels_left: int) -> None:
    if levels_left < 0:
        raise InputError(f"is nested more deeply than the limit of {MAX_NESTING} levels")
    for value in values:
        if isinstance(value, str):
            read_text(value)
        elif isinstance(value, list | tuple):
            _check_contents(value, levels_left - 1)
        elif isinstance(value, dict):
            _check_contents([*value, *value.values()], levels_left - 1)


SCALARS: dict[object, tuple[str, Reader]] = {
    float: ("a number", _read_number),
    int: ("a whole number", _read_whole_number),
    bool: ("true or false", _read_flag),
    str: ("text", read_text),
    dt.datetime: ("a date and time", _read_moment),
}
