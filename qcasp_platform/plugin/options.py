"""Describe a plugin class from its definition."""

import inspect
from typing import Annotated, Any, get_args, get_origin

import attrs

from qcasp_platform.schema import expectation, field_types, public_fields


@attrs.frozen
class Option:
    """One field of a solver, an encoding or a term."""

    name: str
    type: str
    required: bool
    default: Any
    help: str


def options_of(cls: type) -> list[Option]:
    """A class's options. Text in an `Annotated` type is the option's help."""
    annotations = field_types(cls)
    options = []
    for name, field in public_fields(cls).items():
        annotation = annotations[name]
        notes = get_args(annotation)[1:] if get_origin(annotation) is Annotated else ()
        required = field.default is attrs.NOTHING
        computed = isinstance(field.default, attrs.Factory)  # type: ignore[arg-type]
        options.append(
            Option(
                name=name,
                type=expectation(annotation),
                required=required,
                default=None if required or computed else field.default,
                help=" ".join(note for note in notes if isinstance(note, str)),
            )
        )
    return options


def summary_of(cls: type) -> str:
    """The first paragraph of a class's own docstring."""
    return " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())
