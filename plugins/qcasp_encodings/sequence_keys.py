"""Where each key lies among those of one vessel, in the sequence encoding."""

from typing import NamedTuple

from qcasp_platform import Problem

DIRECTION, MIXING, TURNING, PAUSE_AT, PAUSE_LENGTH, FIRST_CRANE = range(6)
"""A vessel's first keys."""

_MOST_SHIFT_KEYS = 32


class Columns(NamedTuple):
    """Where the keys of its bays, lots and shifts begin, and the end."""

    bays: int
    lots: int
    shifts: int
    end: int


def columns_of(problem: Problem, index: int) -> Columns:
    instance, vessel = problem.instance, problem.instance.vessels[index]
    bays = FIRST_CRANE + max(each.cranes for each in instance.contractors)
    worked = sum(load > 0 for load in vessel.workload)
    shifts = bays + 2 * worked
    if instance.rules.whole_lots:
        shifts += len(vessel.lots) - len({lot.bay for lot in vessel.lots})
    return Columns(bays, bays + worked, shifts, shifts + _shift_keys(problem, index))


def _shift_keys(problem: Problem, vessel: int) -> int:
    """For the shifts that the slowest crane would need by itself, and one more."""
    if "shift_prices" not in problem.additions:
        return 0
    contractors = problem.instance.contractors
    pair = problem.pair(vessel, min(range(len(contractors)), key=lambda at: contractors[at].rate))
    shifts = pair.shifts[min(pair.first_period, pair.periods - 1) :]
    last = min(shifts[: pair.need.sum()][-1] + 1, shifts[-1])
    return int(min(last - shifts[0] + 1, _MOST_SHIFT_KEYS))
