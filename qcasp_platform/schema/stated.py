"""Fields that keep a unit or a date until their instance, which knows the period, settles it."""

import datetime as dt
import re
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.schema.scalars import SCALARS, Reader
from qcasp_platform.schema.units import MOMENT_FIX, Measure, measured
from qcasp_platform.text import show


def as_stated(value: Any) -> Any:
    """The converter that marks such a field, and lets a type checker pass text for it."""
    return value


def read_stated(read: Reader, measure: Measure | None, value: object) -> Any:
    if measure is Measure.MOMENT and (moment := _as_moment(value)):
        return moment
    if isinstance(value, str) and measured(value, measure):
        return value
    if isinstance(value, str) and measure is Measure.MOMENT and not value.strip().isdecimal():
        raise InputError(f"expected a number or a date and time, not {show(value)}; {MOMENT_FIX}")
    return read(value)


def _as_moment(value: object) -> dt.date | None:
    """A date, or a date and time. None for a period's number, or anything else."""
    is_dated = isinstance(value, str) and re.search(r"\d[-/.]\d", value)
    if is_dated and not re.fullmatch(r"\s*\d+\.\d+\s*([^\W\d]*|/.*)\s*", str(value)):
        moment: dt.datetime = SCALARS[dt.datetime][1](value)
        return moment.date() if len(str(value)) <= len("2026-03-02") else moment
    return value if isinstance(value, dt.date) else None
