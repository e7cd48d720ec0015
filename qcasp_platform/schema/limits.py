"""Hold a value to the annotated-types limits in its annotation."""

import operator
from collections.abc import Callable, Sized
from typing import Annotated, Any

import annotated_types

from qcasp_platform.errors import InputError
from qcasp_platform.schema.scalars import Reader
from qcasp_platform.text import show

Amount = Annotated[float, annotated_types.Ge(0)]
Count = Annotated[int, annotated_types.Ge(1)]
Name = Annotated[str, annotated_types.MinLen(1)]


class LimitError(InputError):
    pass


def read_limited(read: Reader, limits: tuple[Any, ...], raw: Any) -> Any:
    # Before reading, so that an overlong list is refused at once.
    for limit in limits:
        is_length = isinstance(limit, annotated_types.MaxLen) and isinstance(raw, Sized)
        if is_length and len(raw) > limit.max_length:
            raise LimitError(f"has {len(raw):,} entries; the limit is {limit.max_length:,}")
    value = read(raw)
    if value is None:
        return None
    for limit in limits:
        if type(limit) in _COMPARISONS:
            attribute, holds, words = _COMPARISONS[type(limit)]
            if not holds(value, edge := getattr(limit, attribute)):
                fault = "negative" if value < 0 <= edge else "out of range"
                raise LimitError(f"{show(raw)} is {fault}; it must be {words} {edge:,}")
        elif isinstance(limit, annotated_types.MinLen) and len(value) < limit.min_length:
            fault = "too short" if value else "empty"
            raise LimitError(
                f"{show(raw)} is {fault}; its length must be {limit.min_length} or more"
            )
    return value


_COMPARISONS: dict[type, tuple[str, Callable[[Any, Any], Any], str]] = {
    annotated_types.Ge: ("ge", operator.ge, "at least"),
    annotated_types.Gt: ("gt", operator.gt, "more than"),
    annotated_types.Le: ("le", operator.le, "at most"),
    annotated_types.Lt: ("lt", operator.lt, "less than"),
}
