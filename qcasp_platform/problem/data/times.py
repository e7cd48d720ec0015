"""Periods in people's words: times and durations where there is a clock."""

from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.text import counted


def clock_time(instance: Instance, period: int) -> str | None:
    """When a period ends; None for an instance without a clock."""
    moment = instance.end_of(period)
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}" if moment else None


def duration(instance: Instance, periods: int) -> str:
    """Such as "1 h 55 min", or "3 periods" where their length is not known."""
    if instance.period_hours is None:
        return counted(periods, "period")
    minutes, seconds = divmod(round(3600 * instance.period_hours * periods), 60)
    parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
    return " ".join(f"{amount:,} {unit}" for amount, unit in parts if amount) or "0 min"
