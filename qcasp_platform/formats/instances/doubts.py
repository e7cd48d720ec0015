"""Warn of a `ready`, `due` or shift in a file that is valid, but probably mistyped."""

import warnings

from qcasp_platform.errors import InputWarning
from qcasp_platform.formats.sheets.dates import EPOCH, FIRST_REAL_DAY
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.instance import Instance, clock_of, stated_figures
from qcasp_platform.problem.data.moments import LONG
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.text import show


def doubt_moments(instance: Instance) -> None:
    shifts = instance.shifts
    if shifts and all(isinstance(each, int) and each > instance.periods for each in shifts):
        _warn(
            f"the shifts {show(shifts)} are read as periods, and all lie beyond the horizon; write "
            'clock times like "06:00"'
        )
    if (clock := clock_of(instance)) is None:
        return
    horizon, dated = instance.periods, stated_figures(instance)
    far = max(horizon, LONG.total_seconds() / 3600 / clock.period_hours)
    for vessel in instance.vessels:
        for field, period in (("ready", vessel.ready), ("due", vessel.due or 0)):
            if ("vessels", vessel.name, field) not in dated and _is_day_count(period, clock):
                _warn(f"{period} is read as a period; if it is a date, format its cell as one")
            elif field == "due" and period - horizon > far:
                due = instance.end_of(period)
                when = f"on {due:%Y-%m-%d}" if due else f"in period {period}"
                _warn(
                    f"{show(vessel.name)} is due {when}, long after the last period ends, "
                    f"{clock_time(instance, horizon)}; check the date"
                )


def _is_day_count(period: int, clock: Clock) -> bool:
    """A spreadsheet's date that has lost its format is a number that would pass for a period."""
    today = (clock.start.date() - EPOCH).days
    return today > FIRST_REAL_DAY and -2 <= period - today <= 60


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
