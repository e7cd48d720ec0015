"""The moment of replanning, as people type it."""

import datetime as dt
import itertools
import re

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.sheets.dates import parse_time
from qcasp_platform.problem.data.instance import Instance, clock_of
from qcasp_platform.problem.data.times import clock_time, day_of
from qcasp_platform.replanning.past import period_at
from qcasp_platform.text import show

_DAY_AND_TIME = re.compile(r"(?:([a-z]{3})[a-z]*,? +(\d\d? [a-z]{3} +)?)?(.*)", re.DOTALL)
_MOST_DAYS = 4_000


def first_free_period(instance: Instance, when: int | str | dt.date | dt.time) -> int:
    """From 1. A time of day, alone or as in "Tue 14:30", must occur just once in the horizon."""
    given, day = when, ""
    if isinstance(when, str):
        text = when.strip()
        found = _DAY_AND_TIME.fullmatch(text.lower())
        assert found
        if re.fullmatch(r"-?\d{1,18}", text):
            when = int(text)
        elif (time := parse_time(found[3])) is not None:
            when, day = time, f"{found[1] or ''} {found[2] or ''}".strip()
    if isinstance(when, dt.time):
        with located("from"):
            when = _only_occurrence(instance, when, day, show(given))
    return period_at(instance, when)


def _only_occurrence(instance: Instance, time: dt.time, day: str, typed: str) -> dt.datetime:
    clock, start, end = clock_of(instance), instance.end_of(0), instance.end_of(instance.periods)
    if not (clock and start and end):
        raise InputError(f"{typed} needs the instance's start and period; give a period's number")
    days = min((end.date() - start.date()).days + 1, _MOST_DAYS)
    moments = (dt.datetime.combine(start.date() + dt.timedelta(n), time) for n in range(days))
    fitting = (
        moment
        for moment in moments
        if day_of(moment).lower().startswith(day)
        and clock.last_period_by(moment) in range(instance.periods)
    )
    found = list(itertools.islice(fitting, 2))
    if not found:
        horizon = f"{clock_time(instance, 0)} to {clock_time(instance, instance.periods)}"
        raise InputError(f"{typed} is not within the horizon, {horizon}")
    if len(found) > 1:
        clock_words = f"{day_of(found[0])} {found[0]:%H:%M}"
        raise InputError(
            f"{typed} can mean {day_of(found[0])} or {day_of(found[1])}; add the day, as in "
            f'"{clock_words}" or "{found[0]:%Y-%m-%d %H:%M}"'
        )
    return found[0]
