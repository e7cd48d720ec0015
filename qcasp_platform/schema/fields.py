"""What a field's declaration says about it, for the files and warnings that follow from it."""

import functools
import types
from collections.abc import Mapping
from typing import Annotated, Any, Union, get_args, get_origin

import attrs

from qcasp_platform.schema.structure import field_types, public_fields
from qcasp_platform.schema.units import Measure, measure_of

Form = tuple[Any, Measure | None]


@attrs.frozen
class FieldInfo:
    hint: str = ""
    """What a sheet tells a planner about it."""
    kind: Any = str
    """Its annotation without limits and None. Any, if that leaves several alternatives."""
    measure: Measure | None = None
    default: Any = None
    hint_with_unit: str = ""
    """In place of `hint`, where a figure has a unit."""
    is_cost: bool = False
    """Whether it is money that only a term prices."""

    @property
    def is_required(self) -> bool:
        return self.default is attrs.NOTHING

    @property
    def takes_unit(self) -> bool:
        return self.measure not in (None, Measure.MOMENT, Measure.TIMELESS)


def described(hint: str = "", *, with_unit: str = "", is_cost: bool = False) -> dict[str, Any]:
    """A field's `metadata`: the part of its `FieldInfo` that its annotation cannot say."""
    return {"info": FieldInfo(hint, hint_with_unit=with_unit, is_cost=is_cost)}


@functools.cache
def field_infos(cls: type) -> Mapping[str, FieldInfo]:
    """By key, in the order of declaration."""
    annotations, infos = field_types(cls), {}
    for key, field in public_fields(cls).items():
        kinds = [form for form, _ in forms_of(annotations[key]) if form is not types.NoneType]
        infos[key] = attrs.evolve(
            field.metadata.get("info", FieldInfo()),
            kind=kinds[0] if len(kinds) == 1 else Any,
            measure=measure_of(annotations[key]),
            default=field.default,
        )
    return infos


def forms_of(annotation: Any, measure: Measure | None = None) -> list[Form]:
    """The alternatives of an annotation, each with the measure declared nearest to it."""
    origin, args = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return forms_of(args[0], measure_of(annotation) or measure)
    if origin in (Union, types.UnionType):
        return [form for arg in args for form in forms_of(arg, measure)]
    return [(annotation, measure)]
