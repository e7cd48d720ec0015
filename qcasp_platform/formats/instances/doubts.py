"""Warn of what is valid in a file, but probably mistyped or misplaced."""

import datetime as dt
import itertools
import math
import warnings

from qcasp_platform.errors import InputWarning
from qcasp_platform.formats.instances.typed_times import VESSEL_MOMENTS
from qcasp_platform.formats.sheets.dates import EPOCH, FIRST_REAL_DAY, is_iso
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.instance import Instance, clock_of, is_lineup, stated_figures
from qcasp_platform.problem.data.moments import LONG
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.quay import queues_of
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.problem.data.vessel import first_period_of
from qcasp_platform.text import counted, show

# Moves an hour. The highest allows for twin lifts that are counted as two boxes.
_LOWEST_RATE, _USUAL_RATES, _HIGHEST_RATE = 10, (15, 60), 70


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
    has_times = any(isinstance(each, dt.date) for each in dated.values())
    for vessel in instance.vessels:
        for field in VESSEL_MOMENTS:
            period = getattr(vessel, field) or 0
            is_bare = ("vessels", vessel.name, field) not in dated
            hint = _time_hint(period) * is_bare
            if is_bare and _is_day_count(period, clock):
                _warn(f"{period} is read as a period; if it is a date, format its cell as one")
            elif field == "due" and period - horizon > far:
                due = instance.end_of(period)
                when = f"on {due:%Y-%m-%d}" if due else f"in period {period}"
                _warn(
                    f"{show(vessel.name)} is due {when}, long after the last period ends, "
                    f"{clock_time(instance, horizon)}; check the date{hint}"
                )
            elif hint and (has_times or period > 2 * horizon):
                time = clock_time(instance, period - (field != "due"))
                _warn(f"{show(vessel.name)} is {field} in period {period}, which is {time}{hint}")


def _time_hint(period: int) -> str:
    """A spreadsheet turns a typed 0830 into the number 830."""
    hour, minute = divmod(period, 100)
    is_like_a_time = 1 <= hour <= 24 and minute in range(0, 60, 5)
    return f"; if {period} is a time of day, write {hour:02}:{minute:02}" if is_like_a_time else ""


def doubt_offsets(instance: Instance) -> None:
    """Without a zone, all that is shown keeps the start's offset."""
    if instance.time_zone or not (instance.start and instance.start.tzinfo):
        return
    options = (term.options.get(key) for term in instance.terms for key in ("from", "to"))
    for value in filter(is_iso, [*stated_figures(instance).values(), *instance.shifts, *options]):
        moment = dt.datetime.fromisoformat(str(value))
        if moment.tzinfo and moment.utcoffset() != instance.start.utcoffset():
            _warn(
                f"{moment.isoformat()} has another offset than the start, {instance.start:%z}, at "
                "which all times are shown and all clock hours are read; if summer time begins or "
                'ends, set time_zone, as in "Europe/Amsterdam"'
            )
            return


def doubt_rates(instance: Instance) -> None:
    if (hours := instance.period_hours) is None:
        return
    stated = stated_figures(instance)
    for contractor in instance.contractors:
        rate, is_bare = contractor.rate, ("contractors", contractor.name, "rate") not in stated
        is_meant_hourly = is_bare and _USUAL_RATES[0] <= rate <= _USUAL_RATES[1]
        if rate / hours > _HIGHEST_RATE or (is_meant_hourly and rate / hours < _LOWEST_RATE):
            cause = f", since its rate of {rate:g} counts for each {duration(instance, 1)}"
            fix = f'write it with its unit, as in "{rate if is_meant_hourly else 27:g}/h"'
            _warn(
                f"each crane of {show(contractor.name)} makes {round(rate / hours, 1):,g} moves "
                f"an hour{cause * is_bare}, and real ones make about 20 to 40; "
                f"{fix if is_bare else 'check its rate'}"
            )
            return


def doubt_berths(instance: Instance) -> None:
    if not is_lineup(instance):
        if instance.rules.changeover:
            keys = {key.casefold() for each in instance.vessels for key in each.attributes}
            aside = " (an attribute of that name is only for terms)" if "berth" in keys else ""
            _warn(
                f"changeover has no effect, since no vessel has a berth{aside}; give each its "
                "berth, or remove changeover"
            )
        return
    vessels = instance.vessels
    swapped = [
        (vessels[first], vessels[second])
        for queue in queues_of(instance)
        for first, second in itertools.pairwise(queue)
        if vessels[second].ready < vessels[first].ready
        and _leaves_by(instance, second) < vessels[first].ready
    ]
    for early, late in swapped[:1]:
        since = clock_time(instance, first_period_of(early)) or f"period {early.ready}"
        others = f" ({counted(len(swapped), 'such pair')})" if len(swapped) > 1 else ""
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
