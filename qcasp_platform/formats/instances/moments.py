"""`ready` and `due` given as dates and times."""

import datetime as dt
import re
import warnings
from collections.abc import Mapping
from typing import Annotated, Any

from annotated_types import Gt

from qcasp_platform.errors import InputError, InputWarning, located
from qcasp_platform.formats.sheets.dates import EPOCH, FIRST_REAL_DAY
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.schema import reader
from qcasp_platform.text import show

TIME_FIELDS = ("ready", "due")

_LONG = dt.timedelta(days=14)


def as_moment(value: object) -> dt.date | None:
    """A date, or a date and time. None for a period's number, or anything else."""
    if isinstance(value, str) and re.search(r"\d[-/.]\d", value) and not _is_number(value):
        moment: dt.datetime = reader(dt.datetime)(value)
        return moment.date() if len(value) <= len("2026-03-02") else moment
    return value if isinstance(value, dt.date) else None


def as_periods(vessel: Mapping[str, Any], clock: Clock | None, horizon: object) -> dict[str, Any]:
    """Work begins with the first whole period, and is due with the last that ends in time."""
    periods = {field: _as_period(field, vessel, clock) for field in TIME_FIELDS if field in vessel}
    due = periods.get("due")
    if (
        clock
        and isinstance(due, int)
        and isinstance(horizon, int)
        and not _is_day_count(due, clock)
    ):
        far = max(horizon, _LONG.total_seconds() / 3600 / clock.period_hours)
        if due - horizon > far:
            _warn(
                f"{show(vessel.get('name'))} is due in period {show(due)}, long after the last, "
                f"{show(horizon)}; check the date"
            )
    return periods


def _as_period(field: str, vessel: Mapping[str, Any], clock: Clock | None) -> Any:
    value = vessel[field]
    with located(field):
        if (day := as_moment(value)) is None:
            if clock and _is_day_count(value, clock):
                _warn(f"{value} is read as a period; if it is a date, format its cell as one")
            return value
        if clock is None:
            raise InputError(f"{show(value)} needs the instance's start and period_hours; add both")
        moment = _in_the_zone_of(clock, reader(dt.datetime)(day))
        who = f"{show(vessel.get('name'))} is {field} on {day:%Y-%m-%d}"
        if field == "ready":
            if moment - clock.start < -_LONG:
                _warn(f"{who}, long before the start; check the order of day and month")
            return clock.first_period_from(moment)
        if not isinstance(day, dt.datetime):
            _warn(f"{who} with no time of day, which is read as the end of that day")
            moment = moment.replace(hour=23, minute=59, second=59, microsecond=999_999)
        if moment < clock.start:
            raise InputError(f"{show(value)} is before the start, {clock.start}; correct either")
        return clock.last_period_by(moment)


def clock_of(instance: Mapping[str, Any]) -> Clock | None:
    with located("start"):
        start = reader(dt.datetime | None)(instance.get("start"))
    with located("period_hours"):
        hours = reader(Annotated[float | None, Gt(0)])(instance.get("period_hours"))
    return Clock(start, hours) if start and hours else None


def _in_the_zone_of(clock: Clock, moment: dt.datetime) -> dt.datetime:
    if moment.tzinfo and not clock.start.tzinfo:
        raise InputError(f"{show(moment)} has a time zone, and start has none; give start one too")
    return moment if moment.tzinfo else moment.replace(tzinfo=clock.start.tzinfo)


def _is_day_count(value: object, clock: Clock) -> bool:
    """A spreadsheet's date that has lost its format is a number that would pass for a period."""
    today = (clock.start.date() - EPOCH).days
    return isinstance(value, int | float) and today > FIRST_REAL_DAY and -2 <= value - today <= 60


def _is_number(text: str) -> bool:
    return text.replace(".", "", 1).strip().isdigit()


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
