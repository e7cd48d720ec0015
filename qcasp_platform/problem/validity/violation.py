"""One broken rule, and where it is broken."""

from typing import Literal, SupportsIndex

import attrs

from qcasp_platform.problem.data.pair import Pair

MAX_VIOLATIONS = 10_000
"""A plan with more is not listed in full."""

Rule = Literal["assignment", "offer", "shape", "interference", "workload", "ready", "travel", "lot"]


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

    def __str__(self) -> str:
        places = (("period", self.period), ("crane", self.crane), ("bay", self.bay))
        where = [self.vessel, *(f"{noun} {at}" for noun, at in places if at is not None)]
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
    return Violation(rule, message, pair.vessel.name, *place, missing)


def bay_in_words(pair: Pair, bay: int) -> str:
    return f"bay {bay + 1}{_own_name(bay_number(pair, bay))}"


def bay_number(pair: Pair, bay: int) -> int | None:
    numbers = pair.vessel.bay_numbers or ()
    return numbers[bay] if 0 <= bay < len(numbers) else None


def _own_name(bay_number: int | None) -> str:
    return "" if bay_number is None else f" (the ship's bay {bay_number})"
