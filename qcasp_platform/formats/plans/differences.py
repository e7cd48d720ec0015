"""How a replan differs from the old plan, which need not fit the instance."""

import itertools
from typing import NamedTuple

import numpy as np

from qcasp_platform.formats.plans.conditions import terms_of
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.stints import CRANE, Stint, Stints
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
        elif cranes := _crane_changes(old.stints, new.stints):
            changes.append(VesselChange(new.name, old, new, cranes))
    return changes + [VesselChange(name, old, None, []) for name, old in before.items()]


def _crane_changes(old: Stints, new: Stints) -> list[CraneChange]:
    changes = []
    for crane in np.union1d(old[:, CRANE], new[:, CRANE]).tolist():
        rows = [list(map(Stint._make, s[s[:, CRANE] == crane].tolist())) for s in (old, new)]
        if differing := next((two for two in itertools.zip_longest(*rows) if two[0] != two[1]), ()):
            first = _first_difference(*differing)
            changes.append(CraneChange(crane, first + 1, *(_route(row, first) for row in rows)))
    return changes


def _first_difference(one: Stint | None, other: Stint | None) -> int:
    if one and other and (one.bay, one.begin) == (other.bay, other.begin):
        return min(one.end, other.end)
    return min(stint.begin for stint in (one, other) if stint)


def _route(row: list[Stint], first: int) -> Route:
    bays = itertools.groupby(stint.bay for stint in row if stint.end > first)
    return Route([bay for bay, _ in bays], row[-1].end if row else 0)


def assessed(result: Result, plan: Plan) -> Assessment:
    """Under the result's instance and terms."""
    return Problem(result.instance, terms_of(result)).check(plan, by_term=False)


def past_helping(result: Result) -> list[Violation]:
    """The hard rules that a replan could no longer keep: the first fault by vessel and rule."""
    if result.replanned_from is None or result.plan is None:
        return []
    firsts: dict[tuple[str, str | None], Violation] = {}
    for each in assessed(result, result.plan).violations:
        firsts.setdefault((each.vessel, each.term), each)
    return list(firsts.values())
