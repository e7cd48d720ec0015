"""Periods in people's words: times and durations where there is a clock."""

import datetime as dt

from qcasp_platform.problem.data.instance import Instance, clock_of
from qcasp_platform.text import counted

_DAY = 86_400


def has_clock(instance: Instance) -> bool:
    return clock_of(instance) is not None


def clock_time(instance: Instance, period: int) -> str | None:
    """When a period ends; None for an instance without a clock."""
    if (moment := instance.end_of(period)) is None:
        return None
    is_repeated = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    zone = f" {moment:%Z}" if is_repeated else ""
    return f"{day_of(moment)} {time_of_day(moment)}{zone}"


def day_of(moment: dt.datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"


def time_of_day(moment: dt.datetime) -> str:
    return f"{moment:%H:%M:%S}" if moment.second else f"{moment:%H:%M}"


def duration(instance: Instance, periods: float) -> str:
    """Such as "1 h 55 min", or "3 periods" where their length is not known."""
    if instance.period_hours is None:
        return counted(round(periods), "period")
    total = round(3600 * instance.period_hours * periods)
    if instance.period_hours >= 24 and total % _DAY == 0:
        return counted(total // _DAY, "day")
    minutes, seconds = divmod(total, 60)
    parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
    return " ".join(f"{amount} {unit}" for amount, unit in parts if amount) or "0 min"


def share_of_horizon(instance: Instance, periods: int) -> str:
    """A length of time as the horizon is thought of: in periods, unless there is a clock."""
    return duration(instance, periods) if has_clock(instance) else counted(periods, "period")


def horizon_of(instance: Instance, periods: int) -> str:
    length = share_of_horizon(instance, periods)
    return f"a horizon of {length}" if has_clock(instance) else length
