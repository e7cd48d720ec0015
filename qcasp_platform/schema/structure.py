"""From an annotation to a reader: classes, lists, mappings and unions."""

import functools
import math
import types
from collections.abc import Callable, Collection, Mapping, Sequence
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

import attrs
import numpy as np

from qcasp_platform.errors import InputError, Key, located, require_known
from qcasp_platform.schema.limits import LimitError, read_limited
from qcasp_platform.schema.scalars import SCALARS, Reader, read_anything, read_choice, read_text
from qcasp_platform.schema.stated import as_stated, read_stated
from qcasp_platform.schema.units import measure_of
from qcasp_platform.text import show

T = TypeVar("T")

LISTS = (Sequence, tuple, list, set, frozenset)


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
    if annotation in SCALARS:
        return SCALARS[annotation][0]
    if (origin or annotation) in LISTS:
        return "a list"
    return "keys with values" if origin in (Mapping, dict) or attrs.has(annotation) else "a value"


@functools.cache
def _field_readers(cls: type) -> dict[str, tuple[str, Reader]]:
    """By key: the attribute's name, and its reader."""
    fields, readers = public_fields(cls), {}
    for key, hint in field_types(cls).items():
        read = reader(hint)
        converter: object = fields[key].converter
        if converter is as_stated:
            read = functools.partial(read_stated, read, measure_of(hint))
        readers[key] = (fields[key].name, read)
    return readers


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
        return functools.partial(read_limited, reader(args[0]), args[1:])
    if origin in (Union, types.UnionType):
        readers = [reader(arg) for arg in args if arg is not types.NoneType]
        return functools.partial(_read_any_of, readers, annotation)
    if origin is Literal:
        return functools.partial(read_choice, args)
    if annotation in SCALARS:
        return SCALARS[annotation][1]
    if origin is tuple and Ellipsis not in args:
        return functools.partial(_read_record, [reader(arg) for arg in args])
    if (origin or annotation) in LISTS:
        container = tuple if origin is Sequence else origin or tuple
        item = args[0] if args else Any
        step = _position_of if _may_be_nameless(item) else step_to
        return functools.partial(_read_list, container, reader(item), _number_type(item), step)
    if origin in (Mapping, dict):
        return functools.partial(_read_mapping, reader(args[1]), _number_type(args[1]))
    if attrs.has(annotation):
        create = getattr(annotation, "from_data", functools.partial(build, annotation))
        return lambda value: value if isinstance(value, annotation) else create(value)
    return read_anything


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
    telling = [error for error in errors if error.path or isinstance(error, LimitError)]
    raise next(iter(telling), InputError(f"expected {expectation(annotation)}, not {show(value)}"))


def _read_list(
    container: type,
    read: Reader,
    number: type | None,
    step: Callable[[object, int], str | int],
    value: Any,
) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple | range | set | frozenset):
        raise InputError(f"expected a list, not {show(value)}; put it in square brackets")
    if _all_fit(read, number, value):
        return container(map(float, value) if number is float else value)
    return container(_read_at(step(item, at), read, item) for at, item in enumerate(value))


def step_to(item: object, position: int) -> str | int:
    name = item.get("name") if isinstance(item, dict) else None
    return Key(name) if name and isinstance(name, str) else position


def _position_of(_: object, position: int) -> int:
    return position


def _may_be_nameless(annotation: Any) -> bool:
    """An optional name, such as a lot's, may repeat, and so does not say which entry is meant."""
    field = attrs.fields_dict(annotation).get("name") if attrs.has(annotation) else None
    return field is not None and field.default is None


def _read_record(readers: list[Reader], value: Any) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple) or len(value) != len(readers):
        raise InputError(f"expected a list of {len(readers)} values, not {show(value)}")
    return tuple(_read_at(at, read, value[at]) for at, read in enumerate(readers))


def _read_mapping(read: Reader, number: type | None, value: object) -> dict[str, Any]:
    entries = require_mapping(value)
    if number is float and _all_fit(read, number, entries.values()):
        return {read_text(key): float(item) for key, item in entries.items()}
    return {read_text(key): _read_at(Key(key), read, item) for key, item in entries.items()}


def _number_type(annotation: Any) -> type | None:
    """float or int, if the annotation is that with limits at most; int may be optional."""
    plain = get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
    return float if plain is float else int if plain in (int, int | None) else None


def _all_fit(read: Reader, number: type | None, values: Collection[Any]) -> bool:
    """A short cut for plans and offers: limits are intervals, so only the extremes need reading."""
    allowed = {int, float} if number is float else {int, types.NoneType}
    if number is None or not set(map(type, values)) <= allowed:
        return False
    distinct = set(values)
    numbers = distinct - {None}
    try:
        for value in [
            *(distinct - numbers),
            min(numbers, default=None),
            max(numbers, default=None),
        ]:
            read(value)
        return math.isfinite(sum(numbers))
    except (InputError, OverflowError):
        return False
