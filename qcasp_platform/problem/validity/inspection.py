"""The rules that make a plan valid."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.limits import MAX_CRANES
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan, shape_of
from qcasp_platform.problem.data.stints import (
    BAY,
    CRANE,
    Stints,
    period_by_period,
    served_by,
    within,
)
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.problem.validity.conflicts import conflict_violations
from qcasp_platform.problem.validity.interference import rail_violations
from qcasp_platform.problem.validity.violation import (
    MAX_VIOLATIONS,
    Violation,
    bay_number,
    is_told_by_stint,
    violation_at,
)
from qcasp_platform.text import counted, show, suggest

_MOST_SUGGESTIONS = 20

Part = tuple[Pair, VesselPlan]


def violations_in(parts: list[Part], inspected: list[Part]) -> Iterator[Violation]:
    """Those between the parts, and within the inspected ones. Each is found on demand."""
    yield from conflict_violations([(pair, part.stints) for pair, part in parts])
    for pair, part in inspected:
        if not pair.offered:
            message = f"{pair.contractor.name} has made no offer for this vessel"
            yield Violation("offer", message, pair.vessel.name)
        yield from _shape_violations(pair, part)
        yield from rail_violations(pair, part.stints[part.stints[:, CRANE] < MAX_CRANES])
        yield from _workload_violations(pair, part.stints)
        yield from _ready_violations(pair, part.stints)


def can_be_priced(parts: list[Part]) -> bool:
    return all(pair.offered and not any(_shape_violations(pair, part)) for pair, part in parts)


def match_names(instance: Instance, plan: Plan, pair: Callable[[int, int], Pair]) -> list[Part]:
    """The parts whose names the instance has, in its order."""
    vessels = {vessel.name: index for index, vessel in enumerate(instance.vessels)}
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    matched = {
        vessels[part.name]: part
        for part in plan.vessels
        if part.name in vessels and part.contractor in contractors
    }
    return [(pair(at, contractors[matched[at].contractor]), matched[at]) for at in sorted(matched)]


def name_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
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


def _shape_violations(pair: Pair, part: VesselPlan) -> Iterator[Violation]:
    name, (rows, columns) = pair.vessel.name, shape_of(part)
    if rows != pair.cranes:
        owned = f"{pair.contractor.name} has {counted(pair.cranes, 'crane')}"
        yield Violation("shape", f"the schedule has {counted(rows, 'row')}; {owned}", name)
    if columns != pair.periods:
        message = f"the schedule has {counted(columns, 'period')}; the horizon is {pair.periods}"
        yield Violation("shape", message, name)
    astray = part.stints[(part.stints[:, BAY] < 0) | (part.stints[:, BAY] >= pair.bays)]
    for crane, bay, begin, end in sorted(astray.tolist(), key=lambda stint: stint[CRANE]):
        message = f"no such bay; the vessel has {counted(pair.bays, 'bay')}"
        for period in range(begin, end):
            yield violation_at("shape", message, pair, period, crane, bay)


def _workload_violations(pair: Pair, stints: Stints) -> Iterator[Violation]:
    served = served_by(stints, pair.bays)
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
            crane, _, period, _ = period_by_period(stints[stints[:, BAY] == bay])[pair.need[bay]]
            yield violation_at("workload", message, pair, period, crane, bay)


def _ready_violations(pair: Pair, stints: Stints) -> Iterator[Violation]:
    first = pair.first_period
    if not len(early := within(stints, end=first)):
        return
    time = clock_time(pair.instance, first)
    ready = f"on {time}" if time else f"in period {first + 1}"
    listed = early if is_told_by_stint(pair) else period_by_period(early)
    for crane, bay, period, _ in listed[:MAX_VIOLATIONS].tolist():
        missing = first - period
        message = f"worked {duration(pair.instance, missing)} before the vessel is ready, {ready}"
        yield violation_at("ready", message, pair, period, crane, bay, missing)
