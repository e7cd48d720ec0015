"""The rules that make a plan valid."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.limits import MAX_CRANES
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.stints import unbroken_work
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.problem.validity.interference import rail_violations
from qcasp_platform.problem.validity.lineup import lineup_violations
from qcasp_platform.problem.validity.violation import (
    MAX_VIOLATIONS,
    Violation,
    bay_number,
    is_told_by_stint,
    violation_at,
)
from qcasp_platform.text import counted, show, suggest

_MOST_SUGGESTIONS = 20

Part = tuple[Pair, BayArray]


@attrs.frozen
class Inspection:
    violations: list[Violation]
    parts: list[Part] | None
    """Each vessel's pair and schedule, or None if the plan fits the instance too badly to price."""


def inspect_plan(instance: Instance, plan: Plan) -> Inspection:
    """Find every violation in a plan."""
    matched = match_names(instance, plan, partial(Pair, instance))
    found = violations_in(instance, plan, matched, matched)
    violations = list(itertools.islice(found, MAX_VIOLATIONS))
    whole = len(matched) == len(instance.vessels) == len(plan.vessels)
    fits = not violations or all(
        pair.offered and not any(_shape_violations(pair, schedule)) for pair, schedule in matched
    )
    return Inspection(violations, matched if whole and fits else None)


def violations_in(
    instance: Instance, plan: Plan, matched: list[Part], inspected: list[Part]
) -> Iterator[Violation]:
    """Those between the plan's vessels, and within the inspected ones. Each is found on demand."""
    yield from _name_violations(instance, plan)
    yield from lineup_violations(matched) if is_lineup(instance) else _order_violations(matched)
    for part in inspected:
        yield from _vessel_violations(*part)


def match_names(instance: Instance, plan: Plan, pair: Callable[[int, int], Pair]) -> list[Part]:
    """The parts whose names the instance has, in its order."""
    vessels = {vessel.name: index for index, vessel in enumerate(instance.vessels)}
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    matched = {
        vessels[part.name]: (contractors[part.contractor], part.schedule)
        for part in plan.vessels
        if part.name in vessels and part.contractor in contractors
    }
    return [(pair(at, matched[at][0]), matched[at][1]) for at in sorted(matched)]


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
    yield from rail_violations(pair, schedule[:MAX_CRANES])
    yield from _workload_violations(pair, schedule)
    yield from _ready_violations(pair, schedule)


def _order_violations(parts: list[Part]) -> Iterator[Violation]:
    pairs = [pair for pair, _ in parts]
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
        yield violation_at("shape", message, pair, period, crane, schedule[crane, period])


def _workload_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    served = np.bincount(schedule[schedule >= 0], minlength=pair.bays)[: pair.bays]
    for bay in np.flatnonzero(served != pair.need).tolist():
        worked, needed, apart = (
            duration(pair.instance, int(periods))
            for periods in (served[bay], pair.need[bay], abs(served[bay] - pair.need[bay]))
        )
        fault = "missing" if served[bay] < pair.need[bay] else "too much"
        message = f"worked for {worked}, but needs exactly {needed}: {apart} {fault}"
        if served[bay] < pair.need[bay]:
            yield Violation(
                "workload",
                message,
                pair.vessel.name,
                bay=bay + 1,
                bay_number=bay_number(pair, bay),
                missing=int(pair.need[bay] - served[bay]),
            )
        else:
            period, crane = np.argwhere(bay == schedule.T)[pair.need[bay]].tolist()
            yield violation_at("workload", message, pair, period, crane, bay)


def _ready_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    first = pair.vessel.ready - 1
    early, time = schedule[:, :first], clock_time(pair.instance, first)
    ready = f"on {time}" if time else f"in period {first + 1}"
    if is_told_by_stint(pair):
        places = unbroken_work(early)[:, [0, 2]]
    else:
        places = np.argwhere(early.T != IDLE)
    for period, crane in places[:MAX_VIOLATIONS].tolist():
        missing = first - period
        message = f"worked {duration(pair.instance, missing)} before the vessel is ready, {ready}"
        yield violation_at("ready", message, pair, period, crane, schedule[crane, period], missing)
