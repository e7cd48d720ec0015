"""Turn the units in a plugin's options into periods, wherever its annotations take no text."""

import types
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args, get_origin

import attrs

from qcasp_platform.errors import InputError, Key, located
from qcasp_platform.schema.fields import Form, forms_of
from qcasp_platform.schema.scalars import SCALARS
from qcasp_platform.schema.structure import LISTS, field_types, reader
from qcasp_platform.schema.units import Measure, in_periods, split_key
from qcasp_platform.text import show

_CONTAINERS = (*LISTS, Mapping, dict)


class TypedList(list[Any]):
    """One cell, read as a list for a bundled term. A field that takes no list gets it as typed."""

    def __init__(self, items: Iterable[Any] = (), as_typed: object = None) -> None:
        super().__init__(items)
        self.as_typed = as_typed


@attrs.define
class PlainOptions:
    """Resolves options, and notes which had a unit, and which were per period without one."""

    period_hours: float | None
    with_unit: list[str] = attrs.field(factory=list)
    bare: list[str] = attrs.field(factory=list)

    def of(self, cls: type, options: Mapping[str, Any]) -> dict[str, Any]:
        hints, plain = field_types(cls), dict[str, Any]()
        for written, value in options.items():
            key, split = written, isinstance(written, str) and split_key(written)
            if written not in hints and split and split[0] in hints:  # a column "Cost per hour"
                if (key := split[0]) in options or key in plain:
                    raise InputError(f"{show(key)} is given twice; keep one", written)
                if isinstance(value, list | tuple | Mapping):
                    fix = f'call it {key}, and write the unit on each figure, as in "5{split[1]}"'
                    raise InputError(f"a unit in a name fits only one number; {fix}", written)
                value = f"{value}{split[1]}" if type(value) in (int, float) else value
            with located(written):
                plain[key] = self._value(key, forms_of(hints.get(key, Any)), value)
        return plain

    def _value(self, key: str, forms: list[Form], value: Any) -> Any:
        if isinstance(value, TypedList) and not any(_origin(form) in LISTS for form, _ in forms):
            value = value.as_typed
        numbers = [(form, measure) for form, measure in forms if form in (int, float)]
        if any(_is_open(form) for form, _ in forms):
            return value
        containers = [form for form, _ in forms if attrs.has(form) or _origin(form) in _CONTAINERS]
        if len(containers) > 1 and any(_reads(form, value) for form in containers):
            return value
        if isinstance(value, Mapping):
            return self._mapping(key, forms, value)
        if isinstance(value, list | tuple):
            return self._list(key, forms, value)
        if not numbers:
            return value
        measure, whole = numbers[0][1], all(form is int for form, _ in numbers)
        if not isinstance(value, str):
            self.bare += [key] if measure is Measure.PER_PERIOD and value not in (0, None) else []
            return value
        if any(_takes(form, value) for form, _ in forms):
            return value
        number = in_periods(value, measure, self.period_hours, whole=whole)
        self.with_unit += [key] if not isinstance(number, str) else []
        return number

    def _mapping(self, key: str, forms: list[Form], value: Mapping[str, Any]) -> Any:
        for form, measure in forms:
            if attrs.has(form):
                return self.of(form, value)
            if _origin(form) in (Mapping, dict) and get_args(form):
                inner, plain = forms_of(get_args(form)[1], measure), {}
                for name, item in value.items():
                    with located(Key(name)):
                        plain[name] = self._value(key, inner, item)
                return plain
        return value

    def _list(self, key: str, forms: list[Form], value: Any) -> Any:
        form, measure = next((each for each in forms if _origin(each[0]) in LISTS), (Any, None))
        items = [forms_of(each, measure) for each in get_args(form) if each is not Ellipsis]
        if len(items) not in (1, len(value)):
            return value
        if len(items) == 1 and set(map(type, value)) <= {int, float}:  # a large table's row
            self._value(key, items[0], max(value, default=0))
            return value
        plain = []
        for position, item in enumerate(value):
            with located(position):
                plain.append(self._value(key, items[position % len(items)], item))
        return plain


def _origin(form: Any) -> Any:
    return get_origin(form) or form


def _is_open(form: Any) -> bool:
    """Whether only the plugin knows what it takes."""
    if attrs.has(form):  # one that reads its own data may give text any meaning
        return hasattr(form, "from_data")
    known = form in SCALARS or form is types.NoneType
    return not (known or _origin(form) in (*_CONTAINERS, Literal))


def _reads(form: Any, value: object) -> bool:
    try:
        reader(form)(value)
    except InputError:
        return False
    return True


def _takes(form: Any, text: str) -> bool:
    return form is str or (get_origin(form) is Literal and text in get_args(form))
