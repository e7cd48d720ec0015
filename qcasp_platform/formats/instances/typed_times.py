"""Times in a file that are not in ISO form, such as "Mon 10:00" or "02-Mar-26 1000"."""

import contextlib
import datetime as dt
import functools
import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.sheets.dates import (
    FIRST_REAL_YEAR,
    WRONG_WEEKDAY,
    Recurring,
    has_wrong_weekday,
    is_iso,
    parse_date,
    parse_recurring,
)
from qcasp_platform.formats.sheets.term_options import lenient_options
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.times import clock_time, day_of
from qcasp_platform.problem.data.vessel import Vessel
from qcasp_platform.schema import Measure, field_infos, step_to
from qcasp_platform.text import show

_DAY, _HALF_YEAR = dt.timedelta(days=1), dt.timedelta(days=183)
_INSTANT = dt.timedelta(microseconds=1)
_CLOCK_KEYS = ("start", "period", "period_hours", "periods", "time_zone")
VESSEL_MOMENTS = [k for k, info in field_infos(Vessel).items() if info.measure is Measure.MOMENT]
_BEGINNING_OF = {"due": "ready", "to": "from"}

_Frame = Callable[[], Instance]
"""Gives an instance with the clock and the horizon. Most files never need it."""


def with_whole_times(data: Mapping[str, Any]) -> dict[str, Any]:
    """An instance's data, with a full date for each time. Other faults are left to `Instance`."""
    data = dict(data)
    if "start" in data:
        with located("start"):
            data["start"] = dated(data["start"]) or data["start"]
    frame = functools.cache(functools.partial(_frame_of, data))
    data["vessels"] = [
        _with_dates(each, VESSEL_MOMENTS, frame, ("vessels", step_to(each, position)))
        if isinstance(each, dict)
        else each
        for position, each in enumerate(data["vessels"])
    ]
    if "terms" in data:
        data["terms"] = with_term_times(data["terms"], frame)
    return data


def with_term_times(terms: object, frame: _Frame) -> object:
    if not isinstance(terms, list):
        return terms
    return [
        settled_term(each, frame, "terms", position) if isinstance(each, dict) else each
        for position, each in enumerate(terms)
    ]


def _frame_of(data: Mapping[str, Any]) -> Instance:
    clock = {key: data[key] for key in _CLOCK_KEYS if key in data}
    anyone = [{"name": "any", "cranes": 1, "rate": 1}]
    any_ship = [{"name": "any", "workload": [1]}]
    return Instance.from_data(clock | {"contractors": anyone, "vessels": any_ship})


def settled_term(term: Mapping[str, Any], frame: _Frame, *at: str | int) -> dict[str, Any]:
    """Only a bundled term's `from` and `to` are known to be times."""
    is_typed = any(not is_iso(term[key]) for key in ("from", "to") if key in term)
    if not (is_typed and isinstance(use := term.get("use"), str) and lenient_options(use)):
        return dict(term)
    first = "from" if "from" in term else "to"
    if (found := recurring(term[first])) and found == Recurring(found.time):
        raise InputError(
            f"{show(term[first])} has no date; write it like 2026-03-02 14:00 or Mon 14:00, or for "
            "every day put 12:00-12:30 under Hours",
            *at,
            first,
        )
    settled = _with_dates(term, ("from", "to"), frame, at)
    return {k: v if v is term[k] else v.isoformat() for k, v in settled.items()}


def _with_dates(
    entry: Mapping[str, Any], keys: Sequence[str], frame: _Frame, at: tuple[str | int, ...]
) -> dict[str, Any]:
    """An end is the first such time after its beginning."""
    settled = dict(entry)
    for key in filter(entry.__contains__, keys):
        instance = frame() if (found := recurring(entry[key])) else None
        with located(*at, key):
            if not (found and instance):
                settled[key] = dated(entry[key]) or entry[key]
            elif key in _BEGINNING_OF and not found.day:
                begin = _face_of(settled.get(_BEGINNING_OF[key]), instance, show(entry[key]))
                settled[key] = next(found.since(begin + _INSTANT), entry[key])
            else:
                settled[key] = _beginning(instance, found, show(entry[key]))
    return settled


def dated(value: object) -> dt.date | None:
    """Text with a whole date. None for anything else, and for what the schema reads itself."""
    if not isinstance(value, str) or is_iso(value):
        return None
    if has_wrong_weekday(value):
        raise InputError(f"{show(value)} {WRONG_WEEKDAY}")
    found = list(dict.fromkeys(parse_date(value).values()))
    if found[1:]:
        one, other = found
        raise InputError(
            f"{show(value)} can mean {one.day} {one:%B} or {other.day} {other:%B}; write it like "
            f"{one:%Y-%m-%d %H:%M}"
        )
    return found[0] if found and found[0].year >= FIRST_REAL_YEAR else None


def recurring(value: object) -> Recurring | None:
    """1400 may be a period's number, and is left alone."""
    text = value.isoformat("seconds") if isinstance(value, dt.time) else value
    if not isinstance(text, str) or re.fullmatch(r"\s*[1-9]\d*\s*", text) or parse_date(text):
        return None
    return parse_recurring(text)


def only_occurrence(instance: Instance, found: Recurring, typed: str) -> dt.datetime | None:
    """Within the horizon. None if there is none."""
    start, end = _horizon(instance, typed)
    moments = list(itertools.islice(itertools.takewhile(end.__gt__, found.since(start)), 2))
    if moments[1:]:
        first, second = moments
        raise InputError(
            f"{typed} can mean {day_of(first)} or {day_of(second)}; add the day, as in "
            f'"{day_of(first)} {first:%H:%M}" or "{first:%Y-%m-%d %H:%M}"'
        )
    return moments[0] if moments else None


def outside_the_horizon(instance: Instance, typed: str) -> InputError:
    horizon = f"{clock_time(instance, 0)} to {clock_time(instance, instance.periods)}"
    return InputError(f"{typed} is not within the horizon, {horizon}")


def _beginning(instance: Instance, found: Recurring, typed: str) -> dt.datetime:
    start, _ = _horizon(instance, typed)
    moment = None
    with contextlib.suppress(OverflowError):
        if found.day:  # in the nearest year
            moment = next(found._replace(weekday=None).since(start - _HALF_YEAR), None)
            if moment and found.weekday not in (None, (moment - found.time).weekday()):
                raise InputError(f"{typed} {WRONG_WEEKDAY}")
        elif found.weekday is None:
            moment = next(found.since(start), None)
        else:  # or else the ship is there already
            lately = itertools.takewhile(start.__gt__, found.since(start - _DAY))
            moment = only_occurrence(instance, found, typed) or next(lately, None)
    if moment is None:
        raise outside_the_horizon(instance, typed)
    return moment


def _horizon(instance: Instance, typed: str) -> tuple[dt.datetime, dt.datetime]:
    start, end = instance.end_of(0), instance.end_of(instance.periods)
    if not (start and end):
        raise InputError(
            f"{typed} needs the instance's start and period; add both, or give a period's number"
        )
    return start.replace(tzinfo=None), end.replace(tzinfo=None)


def _face_of(begin: object, instance: Instance, typed: str) -> dt.datetime:
    """What the instance's clock shows at a beginning, however that is written."""
    start, _ = _horizon(instance, typed)
    with contextlib.suppress(ValueError, OverflowError):
        moment = instance.end_of(int(begin) - 1) if isinstance(begin, int | float) else None
        moment = moment or dt.datetime.fromisoformat(str(begin))
        zone = (instance.end_of(0) or start).tzinfo
        return (moment.astimezone(zone) if moment.tzinfo and zone else moment).replace(tzinfo=None)
    return start
