"""Check values against the annotations of attrs classes.

Files, `--option` and Python calls all pass through here, so they meet the same checks. Nothing
is coerced across kinds: "3" is no number, and 2.5 or true is no count.
"""

import datetime as dt
import functools
import math
import numbers
import operator
import types
from collections.abc import Callable, Mapping, Sequence
from typing import (
    Annotated,
    Any,
    Literal,
    Self,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

import annotated_types
import attrs
import numpy as np

from qcasp_platform.errors import InputError, Key, located, require_known, show, suggest

T = TypeVar("T")
Reader = Callable[[Any], Any]

# Beyond this a float no longer holds every whole number.
LARGEST_NUMBER = 1e15

Amount = Annotated[float, annotated_types.Ge(0)]
Count = Annotated[int, annotated_types.Ge(1)]
Name = Annotated[str, annotated_types.MinLen(1)]


class Checked:
    """Base of attrs classes whose fields are checked, and made immutable, on creation."""

    __slots__ = ()

    def __attrs_post_init__(self) -> None:
        for key, (name, read) in _field_readers(type(self)).items():  # type: ignore[arg-type]
            object.__setattr__(self, name, _read_at(key, read, getattr(self, name)))
        self.validate()

    def validate(self) -> None:
        """Check what involves several fields; raise `InputError`."""

    @classmethod
    def from_data(cls, data: object) -> Self:
        """Build from a mapping as it stands in a file."""
        return build(cls, data)


def build(cls: type[T], data: object, noun: str = "key") -> T:
    """Create an attrs class from a mapping, with an error for unknown and missing keys."""
    entries = require_mapping(data)
    fields = public_fields(cls)
    readers = _field_readers(cls)  # type: ignore[arg-type]
    for key in entries:
        require_known(noun, key, fields)
    for name, field in fields.items():
        if field.default is attrs.NOTHING and name not in entries:
            raise InputError(f"missing; add it as {expectation(field_types(cls)[name])}", name)
    values = {fields[key].name: _read_at(key, readers[key][1], entries[key]) for key in entries}
    try:
        return cls(**values)
    except InputError:
        raise
    except ValueError as error:  # attrs' own validators
        raise InputError(str(error.args[0] if error.args else error)) from error


def require_mapping(data: object) -> Mapping[str, Any]:
    if not isinstance(data, Mapping):
        raise InputError(f"expected keys with values, not {show(data)}")
    return data


def public_fields(cls: type) -> dict[str, "attrs.Attribute[Any]"]:
    """The fields that a file or an option may set, by key: `from_` is written `from`."""
    return {
        field.name.removesuffix("_"): field
        for field in attrs.fields(cls)
        if field.init and not field.name.startswith("_") and not field.metadata.get("internal")
    }


def field_types(cls: type) -> dict[str, Any]:
    hints = get_type_hints(cls, include_extras=True)
    return {key: hints.get(field.name, Any) for key, field in public_fields(cls).items()}


def expectation(annotation: Any) -> str:
    """An annotation in words."""
    origin, args = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return expectation(args[0])
    if origin in (Union, types.UnionType):
        return " or ".join(expectation(arg) for arg in args if arg is not types.NoneType)
    if origin is Literal:
        return " or ".join(map(show, args))
    if annotation in _SCALARS:
        return _SCALARS[annotation][0]
    if (origin or annotation) in _LISTS:
        return "a list"
    return "keys with values" if origin in (Mapping, dict) or attrs.has(annotation) else "a value"


@functools.cache
def _field_readers(cls: type) -> dict[str, tuple[str, Reader]]:
    """By key: the attribute's name, and its reader."""
    fields = public_fields(cls)
    return {key: (fields[key].name, reader(hint)) for key, hint in field_types(cls).items()}


def _read_at(step: str | int, read: Reader, value: object) -> Any:
    try:
        return read(value)
    except InputError:
        with located(step):
            raise


def reader(annotation: Any) -> Reader:
    """A function that returns a value in the annotated form, or raises `InputError`."""
    origin, args = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return functools.partial(_read_limited, reader(args[0]), args[1:])
    if origin in (Union, types.UnionType):
        readers = [reader(arg) for arg in args if arg is not types.NoneType]
        return functools.partial(_read_any_of, readers, annotation)
    if origin is Literal:
        return functools.partial(_read_choice, args)
    if annotation in _SCALARS:
        return _SCALARS[annotation][1]
    if origin is tuple and Ellipsis not in args:
        return functools.partial(_read_record, [reader(arg) for arg in args])
    if (origin or annotation) in _LISTS:
        container = tuple if origin is Sequence else origin or tuple
        return functools.partial(_read_list, container, reader(args[0] if args else Any))
    if origin in (Mapping, dict):
        return functools.partial(_read_mapping, reader(args[1]))
    if attrs.has(annotation):
        create = getattr(annotation, "from_data", functools.partial(build, annotation))
        return lambda value: value if isinstance(value, annotation) else create(value)
    return lambda value: value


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


def _read_text(value: object) -> str:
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


def _read_choice(choices: tuple[Any, ...], value: object) -> Any:
    if not isinstance(value, str | int) or value not in choices:
        raise InputError(f"{show(value)} is not allowed; {suggest(value, map(str, choices))}")
    return value


def _read_any_of(readers: list[Reader], annotation: Any, value: object) -> Any:
    if value is None and types.NoneType in get_args(annotation):
        return None
    if len(readers) == 1:
        return readers[0](value)
    errors = []
    for read in readers:
        try:
            return read(value)
        except InputError as error:
            errors.append(error)
    # An error about a limit or an inner field shows which alternative was meant.
    telling = [error for error in errors if error.path or isinstance(error, _LimitError)]
    raise next(iter(telling), InputError(f"expected {expectation(annotation)}, not {show(value)}"))


def _read_list(container: type, read: Reader, value: object) -> Any:
    if not isinstance(value, list | tuple | range | set | frozenset | np.ndarray):
        raise InputError(f"expected a list, not {show(value)}; put it in square brackets")
    return container(_read_at(step_to(item, at), read, item) for at, item in enumerate(value))


def step_to(item: object, position: int) -> str | int:
    name = item.get("name") if isinstance(item, dict) else None
    return Key(name) if name and isinstance(name, str) else position


def _read_record(readers: list[Reader], value: Any) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple) or len(value) != len(readers):
        raise InputError(f"expected a list of {len(readers)} values, not {show(value)}")
    return tuple(_read_at(at, read, value[at]) for at, read in enumerate(readers))


def _read_mapping(read: Reader, value: object) -> dict[str, Any]:
    entries = require_mapping(value).items()
    return {_read_text(key): _read_at(Key(key), read, item) for key, item in entries}


class _LimitError(InputError):
    pass


def _read_limited(read: Reader, limits: tuple[object, ...], raw: object) -> Any:
    value = read(raw)
    if value is None:
        return None
    for limit in limits:
        if type(limit) in _COMPARISONS:
            attribute, holds, words = _COMPARISONS[type(limit)]
            if not holds(value, edge := getattr(limit, attribute)):
                fault = "negative" if value < 0 <= edge else "out of range"
                raise _LimitError(f"{show(raw)} is {fault}; it must be {words} {edge:,}")
        elif isinstance(limit, annotated_types.MinLen) and len(value) < limit.min_length:
            fault = "too short" if value else "empty"
            raise _LimitError(
                f"{show(raw)} is {fault}; its length must be {limit.min_length} or more"
            )
        elif isinstance(limit, annotated_types.MaxLen) and len(value) > limit.max_length:
            raise _LimitError(f"has {len(value):,} entries; the limit is {limit.max_length:,}")
    return value


_LISTS = (Sequence, tuple, list, set, frozenset)
_SCALARS: dict[object, tuple[str, Reader]] = {
    float: ("a number", _read_number),
    int: ("a whole number", _read_whole_number),
    bool: ("true or false", _read_flag),
    str: ("text", _read_text),
    dt.datetime: ("a date and time", _read_moment),
}
_COMPARISONS: dict[type, tuple[str, Callable[[Any, Any], Any], str]] = {
    annotated_types.Ge: ("ge", operator.ge, "at least"),
    annotated_types.Gt: ("gt", operator.gt, "more than"),
    annotated_types.Le: ("le", operator.le, "at most"),
    annotated_types.Lt: ("lt", operator.lt, "less than"),
}
