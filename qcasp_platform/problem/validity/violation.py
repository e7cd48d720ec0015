"""One broken rule, and where it is broken."""

from typing import Literal, SupportsIndex

import attrs

from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.rules import additions_of
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.problem.data.vessel import crane_name

MAX_VIOLATIONS = 10_000
"""A plan with more is not listed in full."""

Rule = Literal[
    "assignment",
    "offer",
    "shape",
    "interference",
    "workload",
    "ready",
    "travel",
    "lot",
    "forbidden",
    "lineup",
]


@attrs.frozen
class Violation:
    """One broken rule. Period, crane and bay count from 1, and are None where none applies."""

    rule: Rule
    message: str
    vessel: str
    period: int | None = None
    crane: int | None = None
    bay: int | None = None
    bay_number: int | None = None
    """The ship's own number for that bay, if the vessel has `bay_numbers`."""
    missing: int | None = None
    """Where work comes too soon, or falls short: by how many periods."""
    when: str | None = None
    """The time at which that period begins, in words, if the instance has a clock."""
    crane_name: str | None = None
    """If the contractor has `crane_names`."""
    term: str | None = None
    """For a forbidden price: the label of the term that forbids it."""
    other_vessel: str | None = None
    """In a line-up: the one that is in its way."""

    def __str__(self) -> str:
        time = [] if self.period is None else [self.when or f"period {self.period}"]
        crane = [] if self.crane is None else [self.crane_name or f"crane {self.crane}"]
        where = [self.vessel, *time, *crane, *([] if self.bay is None else [f"bay {self.bay}"])]
        return f"{', '.join(where)}{_own_name(self.bay_number)}: {self.message}"


def violation_at(
    rule: Rule,
    message: str,
    pair: Pair,
    period: SupportsIndex,
    crane: SupportsIndex,
    bay: SupportsIndex,
    missing: int | None = None,
) -> Violation:
    """From indices that count from 0."""
    place = (int(period) + 1, int(crane) + 1, int(bay) + 1, bay_number(pair, int(bay)))
    when = clock_time(pair.instance, int(period))
    name = crane_name(pair.contractor, int(crane))
    return Violation(rule, message, pair.vessel.name, *place, missing, when, name)


def is_told_by_stint(pair: Pair) -> bool:
    """Whether a fault is listed once, and not for each of the many periods that it may last."""
    return bool(additions_of(pair.instance.rules)) or (pair.instance.period_hours or 1) < 1


def bay_in_words(pair: Pair, bay: int) -> str:
    return f"bay {bay + 1}{_own_name(bay_number(pair, bay))}"


def bay_number(pair: Pair, bay: int) -> int | None:
    numbers = pair.vessel.bay_numbers or ()
    return numbers[bay] if 0 <= bay < len(numbers) else None


def _own_name(bay_number: int | None) -> str:
    return "" if bay_number is None else f" (the ship's bay {bay_number})"
