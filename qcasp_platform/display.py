"""How values show at a prompt and in a notebook: briefly, however much they hold."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import attrs

from qcasp_platform.text import counted

T = TypeVar("T")

_FIELD_WIDTH, _LIST_WIDTH = 160, 2400
_NEXT_LINE = ",\n "


def brief_repr(value: Any) -> str:
    """For an attrs class: its usual repr, without empty defaults and with long fields cut."""
    parts = [
        f"{field.name}={_brief(content)}"
        for field in attrs.fields(type(value))
        if field.repr and not _is_unset(field, content := getattr(value, field.name))
    ]
    return f"{type(value).__name__}({', '.join(parts)})"


class BriefList(list[T]):
    """A list that shows only its first items."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"[{_first(map(repr, self), len(self), _LIST_WIDTH, _NEXT_LINE)}]"


@functools.singledispatch
def html_of(value: object) -> str | None:
    """A value's form in a notebook. `report` registers them, since the values may not import it."""
    return None


def _is_unset(field: "attrs.Attribute[Any]", content: object) -> bool:
    is_empty = content is None or (isinstance(content, tuple | list | Mapping) and not content)
    return is_empty and field.default is not attrs.NOTHING


def _brief(value: object) -> str:
    if shape := getattr(value, "shape", None):
        return f"<array of {' x '.join(map(str, shape))}>"
    if isinstance(value, Mapping):
        items = (f"{_brief(key)}: {_brief(each)}" for key, each in value.items())
        return f"{{{_first(items, len(value), _FIELD_WIDTH)}}}"
    if isinstance(value, tuple | list):
        return f"[{_first(map(_by_name, value), len(value), _FIELD_WIDTH)}]"
    if isinstance(value, str) and len(value) > _FIELD_WIDTH:
        return repr(f"{value[:_FIELD_WIDTH]}...")
    return repr(value)


def _by_name(value: object) -> str:
    """For an item of a list, so that more of them fit."""
    name = getattr(value, "label", None) or getattr(value, "name", None)
    return f"<{type(value).__name__} {_brief(name)}>" if isinstance(name, str) else _brief(value)


def _first(items: Iterable[str], count: int, width: int, separator: str = ", ") -> str:
    """As many as fit, and the number of the others."""
    shown: list[str] = []
    for item in items:
        if (width := width - len(item) - len(separator)) < 0:
            left = count - len(shown)
            shown.append(f"<{left:,} more>" if shown else f"<{counted(left, 'item')}>")
            break
        shown.append(item)
    return separator.join(shown)
