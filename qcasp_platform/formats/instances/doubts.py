"""Warn of what is valid in a file, but probably mistyped or misplaced."""

import itertools
import math
import warnings

from qcasp_platform.errors import InputWarning
from qcasp_platform.formats.sheets.dates import EPOCH, FIRST_REAL_DAY
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.instance import Instance, clock_of, is_lineup, stated_figures
from qcasp_platform.problem.data.moments import LONG
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.text import counted, show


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


def doubt_berths(instance: Instance) -> None:
    if not is_lineup(instance):
        if instance.rules.changeover:
            keys = {key.casefold() for each in instance.vessels for key in each.attributes}
            aside = " (an attribute of that name is only for terms)" * ("berth" in keys)
            _warn(
                f"changeover has no effect, since no vessel has a berth{aside}; give each its "
                "berth, or remove changeover"
            )
        return
    vessels = instance.vessels
    in_turn = sorted(range(len(vessels)), key=lambda index: vessels[index].berth or 0)
    swapped = [
        (vessels[first], vessels[second])
        for first, second in itertools.pairwise(in_turn)
        if vessels[first].berth == vessels[second].berth
        and vessels[second].ready < vessels[first].ready
        and _leaves_by(instance, second) < vessels[first].ready
    ]
    for early, late in swapped[:1]:
        since = clock_time(instance, early.ready - 1) or f"period {early.ready}"
        others = f" ({counted(len(swapped), 'such pair')})" * (len(swapped) > 1)
        _warn(
            f"{show(late.name)} must wait for {show(early.name)}, which is listed before it at "
            f"berth {late.berth}, but could have left before that one is ready, {since}{others}; "
            "list each berth's vessels in the order in which they are served"
        )


def _leaves_by(instance: Instance, vessel: int) -> float:
    """The last period in which it would hold its berth, if it were served at once."""
    pairs = (Pair(instance, vessel, n) for n in range(len(instance.contractors)))
    end = min((pair.earliest_completion for pair in pairs if pair.offered), default=math.inf)
    return end + instance.rules.changeover


def _is_day_count(period: int, clock: Clock) -> bool:
    """A spreadsheet's date that has lost its format is a number that would pass for a period."""
    today = (clock.start.date() - EPOCH).days
    return today > FIRST_REAL_DAY and -2 <= period - today <= 60


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
