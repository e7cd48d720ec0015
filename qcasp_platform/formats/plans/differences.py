"""How a replan differs from the old plan, which need not fit the instance."""

import itertools
from typing import NamedTuple

import numpy as np

from qcasp_platform.formats.plans.conditions import with_terms
from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.plan import Plan, VesselPlan, completion_of
from qcasp_platform.problem.problem import Assessment, Problem
from qcasp_platform.problem.validity.violation import Violation
from qcasp_platform.running.result import Result


class Route(NamedTuple):
    """A crane's bays in turn, from 0, and its last period of work on the vessel, from 1."""

    bays: list[int]
    end: int


class CraneChange(NamedTuple):
    crane: int
    period: int
    """The first that differs, from 1. The routes begin with it."""
    old: Route
    new: Route


class VesselChange(NamedTuple):
    name: str
    old: VesselPlan | None
    """None for a new vessel."""
    new: VesselPlan | None
    """None for a cancelled one."""
    cranes: list[CraneChange]
    """Only if it keeps its contractor."""

    @property
    def changes_hands(self) -> bool:
        return bool(self.old and self.new and self.old.contractor != self.new.contractor)

    @property
    def later(self) -> int:
        """By how many periods it ends later; negative if earlier."""
        return self.new.completion - self.old.completion if self.old and self.new else 0


def vessel_changes(result: Result) -> list[VesselChange]:
    """Of the vessels for which anything changes."""
    assert result.plan is not None
    assert result.old_plan is not None
    before = {part.name: part for part in result.old_plan.vessels if part.completion}
    changes = []
    for new in result.plan.vessels:
        old = before.pop(new.name, None)
        if old is None or old.contractor != new.contractor:
            changes.append(VesselChange(new.name, old, new, []))
        elif cranes := _crane_changes(old.schedule, new.schedule):
            changes.append(VesselChange(new.name, old, new, cranes))
    return changes + [VesselChange(name, old, None, []) for name, old in before.items()]


def _crane_changes(old: BayArray, new: BayArray) -> list[CraneChange]:
    shape = np.maximum(old.shape, new.shape)
    old, new = (
        np.pad(each, [(0, n) for n in shape - each.shape], constant_values=IDLE)
        for each in (old, new)
    )
    changes = []
    for crane in np.flatnonzero((old != new).any(axis=1)).tolist():
        first = int((old[crane] != new[crane]).argmax())
        changes.append(
            CraneChange(crane, first + 1, *(_route(s[crane], first) for s in (old, new)))
        )
    return changes


def _route(row: BayArray, first: int) -> Route:
    worked = row[first:][row[first:] != IDLE].tolist()
    return Route([bay for bay, _ in itertools.groupby(worked)], completion_of(row[None]))


def assessed(result: Result, plan: Plan) -> Assessment:
    """Under the result's instance and terms."""
    resolved = with_terms(result)._resolved
    assert resolved is not None
    return Problem(result.instance, resolved.terms).check(plan, by_term=False)


def past_helping(result: Result) -> list[Violation]:
    """The hard rules that a replan could no longer keep: the first fault by vessel and rule."""
    if result.replanned_from is None or result.plan is None:
        return []
    firsts: dict[tuple[str, str | None], Violation] = {}
    for each in assessed(result, result.plan).violations:
        firsts.setdefault((each.vessel, each.term), each)
    return list(firsts.values())
