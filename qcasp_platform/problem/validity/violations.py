"""The rules that make a plan valid."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Literal, SupportsIndex

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.limits import MAX_CRANES
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.text import counted, show, suggest

MAX_VIOLATIONS = 10_000
"""A plan with more is not listed in full."""
_MOST_SUGGESTIONS = 20


@attrs.frozen
class Violation:
    """One broken rule. Period, crane and bay count from 1, and are None where none applies."""

    rule: Literal["assignment", "offer", "shape", "interference", "workload", "ready"]
    message: str
    vessel: str
    period: int | None = None
    crane: int | None = None
    bay: int | None = None
    bay_number: int | None = None
    """The ship's own number for that bay, if the vessel has `bay_numbers`."""

    def __str__(self) -> str:
        places = (("period", self.period), ("crane", self.crane), ("bay", self.bay))
        where = [self.vessel, *(f"{noun} {at}" for noun, at in places if at is not None)]
        return f"{', '.join(where)}{_own_name(self.bay_number)}: {self.message}"


@attrs.frozen
class Inspection:
    violations: list[Violation]
    parts: list[tuple[Pair, BayArray]] | None
    """Each vessel's pair and schedule, or None if the plan fits the instance too badly to price."""


def inspect_plan(instance: Instance, plan: Plan) -> Inspection:
    """Find every violation in a plan."""
    matched = _match_names(instance, plan)
    found = itertools.chain(
        _name_violations(instance, plan),
        _order_violations([pair for pair, _ in matched]),
        *itertools.starmap(_vessel_violations, matched),
    )
    violations = list(itertools.islice(found, MAX_VIOLATIONS))
    whole = len(matched) == len(instance.vessels) == len(plan.vessels)
    fits = not violations or all(
        pair.offered and not any(_shape_violations(pair, schedule)) for pair, schedule in matched
    )
    return Inspection(violations, matched if whole and fits else None)


def _match_names(instance: Instance, plan: Plan) -> list[tuple[Pair, BayArray]]:
    vessels = {vessel.name: index for index, vessel in enumerate(instance.vessels)}
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    matched = {
        vessels[part.name]: (contractors[part.contractor], part.schedule)
        for part in plan.vessels
        if part.name in vessels and part.contractor in contractors
    }
    return [(Pair(instance, at, matched[at][0]), matched[at][1]) for at in sorted(matched)]


def _name_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    vessels = dict.fromkeys(vessel.name for vessel in instance.vessels)
    contractors = dict.fromkeys(each.name for each in instance.contractors)
    unknown = (p for p in plan.vessels if p.name not in vessels or p.contractor not in contractors)
    for count, part in enumerate(unknown):
        if part.name not in vessels:
            what, name, known = "such vessel", part.name, vessels
        else:
            what, name, known = f"contractor {show(part.contractor)}", part.contractor, contractors
        fix = f"; {suggest(name, known)}" if count < _MOST_SUGGESTIONS else ""
        yield Violation("assignment", f"the instance has no {what}{fix}", part.name)
    entries = Counter(part.name for part in plan.vessels)
    for name in vessels:
        if entries[name] != 1:
            message = f"is in the plan {entries[name]} times; it needs exactly one contractor"
            yield Violation("assignment", message, name)


def _vessel_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    if not pair.offered:
        message = f"{pair.contractor.name} has made no offer for this vessel"
        yield Violation("offer", message, pair.vessel.name)
    yield from _shape_violations(pair, schedule)
    yield from interference_violations(pair, schedule[:MAX_CRANES])
    yield from _workload_violations(pair, schedule)
    yield from _ready_violations(pair, schedule)


def _order_violations(pairs: list[Pair]) -> Iterator[Violation]:
    chosen = np.array([pair.contractor_index for pair in pairs])
    for first, second in np.argwhere(np.triu(chosen[:, None] >= chosen, 1)):
        left, right = pairs[first], pairs[second]
        if left.contractor_index == right.contractor_index:
            message = f"{right.contractor.name} already serves {left.vessel.name}"
        else:
            message = (
                f"{right.contractor.name} would have to pass {left.contractor.name}, who serves "
                f"{left.vessel.name}; contractors keep the vessels' left-to-right order"
            )
        yield Violation("assignment", message, right.vessel.name)


def _shape_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    name, (rows, columns) = pair.vessel.name, schedule.shape
    if rows != pair.cranes:
        owned = f"{pair.contractor.name} has {counted(pair.cranes, 'crane')}"
        yield Violation("shape", f"the schedule has {counted(rows, 'row')}; {owned}", name)
    if columns != pair.periods:
        message = f"the schedule has {counted(columns, 'period')}; the horizon is {pair.periods}"
        yield Violation("shape", message, name)
    for crane, period in np.argwhere((schedule < IDLE) | (schedule >= pair.bays)):
        message = f"no such bay; the vessel has {counted(pair.bays, 'bay')}"
        yield _at("shape", message, pair, schedule, crane, period)


def interference_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    cranes, clearance = len(schedule), pair.instance.rules.clearance
    bays, working = schedule.T.astype(np.int32), schedule.T != IDLE
    # close[period, left, apart]: cranes `left` and `left + apart` are in each other's way.
    close = np.zeros((len(bays), cranes, cranes), np.bool_)
    for apart in range(1, cranes):
        near = bays[:, apart:] - bays[:, :-apart] < clearance(apart)
        close[:, :-apart, apart] = working[:, apart:] & working[:, :-apart] & near
    for period in np.flatnonzero(close.any(axis=(1, 2))):
        for left, apart in np.argwhere(close[period]).tolist():
            bay = int(bays[period, left])
            other = f"crane {left + 1} at bay {bay + 1}{_own_name(_bay_number(pair, bay))}"
            least = counted(clearance(apart), "bay")
            crosses = bays[period, left + apart] < bay
            message = f"too close to {other}; they must be {least} apart or more"
            message = f"crosses {other}" if crosses else message
            yield _at("interference", message, pair, schedule, left + apart, period)


def _workload_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    served = np.bincount(schedule[schedule >= 0], minlength=pair.bays)[: pair.bays]
    for bay in np.flatnonzero(served != pair.need).tolist():
        message = f"worked in {counted(served[bay], 'period')}, but needs exactly {pair.need[bay]}"
        if served[bay] < pair.need[bay]:
            yield Violation(
                "workload",
                message,
                pair.vessel.name,
                bay=bay + 1,
                bay_number=_bay_number(pair, bay),
            )
        else:
            period, crane = np.argwhere(bay == schedule.T)[pair.need[bay]].tolist()
            yield _at("workload", message, pair, schedule, crane, period)


def _ready_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    ready = pair.vessel.ready
    for period, crane in np.argwhere(schedule[:, : ready - 1].T != IDLE):
        message = f"worked before the vessel is ready, in period {ready}"
        yield _at("ready", message, pair, schedule, crane, period)


def _at(
    rule: Literal["shape", "interference", "workload", "ready"],
    message: str,
    pair: Pair,
    schedule: BayArray,
    crane: SupportsIndex,
    period: SupportsIndex,
) -> Violation:
    bay = int(schedule[crane, period])
    place = (int(period) + 1, int(crane) + 1, bay + 1, _bay_number(pair, bay))
    return Violation(rule, message, pair.vessel.name, *place)


def _bay_number(pair: Pair, bay: int) -> int | None:
    numbers = pair.vessel.bay_numbers or ()
    return numbers[bay] if 0 <= bay < len(numbers) else None


def _own_name(bay_number: int | None) -> str:
    return "" if bay_number is None else f" (the ship's bay {bay_number})"
