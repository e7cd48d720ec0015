"""`ready` and `due` given as dates and times."""

import datetime as dt
import warnings

from qcasp_platform.errors import InputError, InputWarning
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.schema import reader
from qcasp_platform.text import show

LONG = dt.timedelta(days=14)
"""A date that lies this far outside the horizon is probably mistyped."""


def period_of(day: dt.date, clock: Clock | None, vessel: str, field: str) -> int:
    """Work begins with the first whole period, and is due with the last that ends in time."""
    if clock is None:
        raise InputError(f"{show(day)} needs the instance's start and period_hours; add both")
    moment = reader(dt.datetime)(day)
    who = f"{show(vessel)} is {field} on {day:%Y-%m-%d}"
    if field == "ready":
        if clock.time_until(moment) < -LONG:
            _warn(f"{who}, long before the start; check the order of day and month")
        return clock.first_period_from(moment)
    if not isinstance(day, dt.datetime):
        _warn(f"{who} with no time of day, which is read as the end of that day")
        moment = moment.replace(hour=23, minute=59, second=59, microsecond=999_999)
    if clock.time_until(moment) < dt.timedelta():
        raise InputError(f"{show(day)} is before the start, {clock.start}; correct either")
    return clock.last_period_by(moment)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
