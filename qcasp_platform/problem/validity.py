"""The rules that make a plan valid."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Literal

import attrs
import numpy as np

from qcasp_platform.errors import counted, show, suggest
from qcasp_platform.problem.arrays import IDLE, BayArray
from qcasp_platform.problem.instance import Instance
from qcasp_platform.problem.pair import Pair
from qcasp_platform.problem.plan import Plan


@attrs.frozen
class Violation:
    """One broken rule. Period, crane and bay count from 1, and are None where none applies."""

    rule: Literal["assignment", "offer", "shape", "interference", "workload", "ready"]
    message: str
    vessel: str
    period: int | None = None
    crane: int | None = None
    bay: int | None = None

    def __str__(self) -> str:
        places = (("period", self.period), ("crane", self.crane), ("bay", self.bay))
        where = [self.vessel, *(f"{noun} {at}" for noun, at in places if at is not None)]
        return f"{', '.join(where)}: {self.message}"


@attrs.frozen
class Inspection:
    violations: list[Violation]
    parts: list[tuple[Pair, BayArray]] | None
    """Each vessel's pair and schedule, or None if the plan fits the instance too badly to price."""


def inspect_plan(instance: Instance, plan: Plan) -> Inspection:
    """Find every violation in a plan."""
    violations: list[Violation] = []
    matched = _match_names(instance, plan, violations)
    violations += _order_violations([pair for pair, _ in matched])
    parts = []
    for pair, schedule in matched:
        if not pair.offered:
            message = f"{pair.contractor.name} has made no offer for this vessel"
            violations.append(Violation("offer", message, pair.vessel.name))
        misfits = list(_shape_violations(pair, schedule))
        violations += misfits
        violations += interference_violations(pair, schedule)
        violations += _workload_violations(pair, schedule)
        violations += _ready_violations(pair, schedule)
        if pair.offered and not misfits:
            parts.append((pair, schedule))
    whole = len(parts) == len(instance.vessels) == len(plan.vessels)
    return Inspection(violations, parts if whole else None)


def _match_names(
    instance: Instance, plan: Plan, violations: list[Violation]
) -> list[tuple[Pair, BayArray]]:
    vessels = {vessel.name: index for index, vessel in enumerate(instance.vessels)}
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    matched = {}
    for part in plan.vessels:
        if part.name not in vessels:
            message = f"the instance has no such vessel; {suggest(part.name, vessels)}"
        elif part.contractor not in contractors:
            fix = suggest(part.contractor, contractors)
            message = f"the instance has no contractor {show(part.contractor)}; {fix}"
        else:
            pair = Pair(instance, vessels[part.name], contractors[part.contractor])
            matched[pair.vessel_index] = (pair, part.schedule)
            continue
        violations.append(Violation("assignment", message, part.name))
    entries = Counter(part.name for part in plan.vessels)
    for name in vessels:
        if entries[name] != 1:
            message = f"is in the plan {entries[name]} times; it needs exactly one contractor"
            violations.append(Violation("assignment", message, name))
    return [matched[index] for index in sorted(matched)]


def _order_violations(pairs: list[Pair]) -> Iterator[Violation]:
    for left, right in itertools.combinations(pairs, 2):
        if left.contractor_index < right.contractor_index:
            continue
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
    for crane, period in np.argwhere((schedule < IDLE) | (schedule >= pair.bays)).tolist():
        message = f"no such bay; the vessel has {counted(pair.bays, 'bay')}"
        yield _at("shape", message, pair, schedule, crane, period)


def interference_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    bays, working = schedule.astype(np.int64), schedule != IDLE
    found = []
    for apart in range(1, len(schedule)):
        clearance = pair.instance.rules.clearance(apart)
        close = working[apart:] & working[:-apart] & (bays[apart:] - bays[:-apart] < clearance)
        if close.any():
            found += [(t, left, apart, clearance) for left, t in np.argwhere(close).tolist()]
    for period, left, apart, clearance in sorted(found):
        distance = bays[left + apart, period] - bays[left, period]
        other = f"crane {left + 1} at bay {bays[left, period] + 1}"
        if distance < 0:
            message = f"crosses {other}"
        else:
            message = (
                f"too close to {other}; they must be {counted(clearance, 'bay')} apart or more"
            )
        yield _at("interference", message, pair, schedule, left + apart, period)


def _workload_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    served = np.bincount(schedule[schedule >= 0], minlength=pair.bays)[: pair.bays]
    for bay in np.flatnonzero(served != pair.need).tolist():
        message = f"worked in {counted(served[bay], 'period')}, but needs exactly {pair.need[bay]}"
        if served[bay] < pair.need[bay]:
            yield Violation("workload", message, pair.vessel.name, bay=bay + 1)
        else:
            period, crane = np.argwhere(bay == schedule.T)[pair.need[bay]].tolist()
            yield _at("workload", message, pair, schedule, crane, period)


def _ready_violations(pair: Pair, schedule: BayArray) -> Iterator[Violation]:
    ready = pair.vessel.ready
    for period, crane in np.argwhere(schedule[:, : ready - 1].T != IDLE).tolist():
        message = f"worked before the vessel is ready, in period {ready}"
        yield _at("ready", message, pair, schedule, crane, period)


def _at(
    rule: Literal["shape", "interference", "workload", "ready"],
    message: str,
    pair: Pair,
    schedule: BayArray,
    crane: int,
    period: int,
) -> Violation:
    bay = int(schedule[crane, period])
    return Violation(rule, message, pair.vessel.name, period + 1, crane + 1, bay + 1)
