"""Check values against the annotations of attrs classes.

Files, `--option` and Python calls all pass through here, so they meet the same checks. Nothing
is coerced across kinds: "3" is no number, and 2.5 or true is no count.
"""

from qcasp_platform.schema.fields import FieldInfo, described, field_infos
from qcasp_platform.schema.limits import Amount, Count, Name
from qcasp_platform.schema.options import PlainOptions
from qcasp_platform.schema.scalars import LARGEST_NUMBER, MAX_NESTING
from qcasp_platform.schema.stated import as_stated
from qcasp_platform.schema.structure import (
    Checked,
    build,
    expectation,
    field_types,
    public_fields,
    reader,
    require_mapping,
    step_to,
)
from qcasp_platform.schema.units import Measure

__all__ = [
    "LARGEST_NUMBER",
    "MAX_NESTING",
    "Amount",
    "Checked",
    "Count",
    "FieldInfo",
    "Measure",
    "Name",
    "PlainOptions",
    "as_stated",
    "build",
    "described",
    "expectation",
    "field_infos",
    "field_types",
    "public_fields",
    "reader",
    "require_mapping",
    "step_to",
]
