"""One replan: from the whole day to the problem of what is left, and back."""

import attrs
import numpy as np

from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.instance import TermSpec
from qcasp_platform.problem.data.pair import pairs_of
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.stints import served_by
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.problem.problem import Problem
from qcasp_platform.replanning.carrying_on import carried_on
from qcasp_platform.replanning.intent import ChangeCost, Intent
from qcasp_platform.replanning.past import begun_vessels, blocked_by_the_past, check_past
from qcasp_platform.replanning.remainder import Remainder
from qcasp_platform.replanning.terms import remaining_terms, unused_label
from qcasp_platform.running.result import ResolvedTerms, Result, tolerance

_MOST_TRIED = 30


class Revision:
    """`now` is the first period to plan, from 0. A *future* is a plan of what is left."""

    def __init__(self, whole: Problem, old: Plan, now: int, change_cost: float) -> None:
        self.whole, self._old, self._change_cost = whole, old, change_cost
        begun = begun_vessels(whole.instance, old, now)
        check_past(begun)
        self._remainder = Remainder(whole.instance, begun, now)
        self._intent = Intent(whole.instance, old, now)
        self.old_work = sum(self._intent.cells(each.name) for each in whole.instance.vessels)
        self._blocked = blocked_by_the_past(whole.instance, begun, now)
        self._problem: Problem | None = None
        if self._remainder.indices and not self._blocked:
            self._problem = Problem(
                self._remainder.instance(), remaining_terms(whole, self._remainder)
            )
            self._problem = self._with_change_cost(self._problem, change_cost)

    def problem(self, change_cost: float) -> Problem | None:
        """None if there is nothing to search for."""
        if self._problem is None or change_cost == self._change_cost:
            return self._problem
        return self._with_change_cost(self._problem, change_cost)

    def foregone(self, blank: Result) -> Result:
        """The result where there is no problem."""
        if self._blocked:
            return attrs.evolve(blank, status="infeasible", reason=self._blocked)
        return attrs.evolve(blank, status="optimal", plan=Plan([]))

    def first_plan(self, problem: Problem) -> Plan | None:
        """The old plan's future if it still fits, and else one near it."""
        if problem.infeasibility is not None:
            return None
        old = [self._old_future(vessel) for vessel in range(len(problem.instance.vessels))]
        plan = Plan(part for part in old if part)
        fits = all(old) and problem.check(plan, by_term=False).valid
        return plan if fits else carried_on(problem, self._intent)

    def departs(self, future: Plan) -> bool:
        """Whether it leaves out any of the old plan's work."""
        assert self._problem is not None
        return any(self._intent.departures(*p) for p in pairs_of(self._problem.instance, future))

    def is_no_dearer(self, future: Plan, other: Plan) -> bool:
        """False if it is not valid."""
        assert self._problem is not None
        one, two = (self._problem.check(each, by_term=False) for each in (future, other))
        if one.objective is None or two.objective is None or not one.valid:
            return False
        return one.objective <= two.objective + tolerance(two.objective) / 100

    def whole_result(self, found: Result) -> Result:
        instance = self.whole.instance
        result = attrs.evolve(
            found,
            instance=instance,
            replanned_from=self._remainder.now + 1,
            old_plan=self._old,
            _resolved=ResolvedTerms(instance, self.whole.terms),
        )
        if found.plan is None:
            return result
        plan = self._remainder.with_past(self._keeping_to_the_old(found.plan))
        assessment = self.whole.check(plan)
        assert assessment.objective is not None
        if faults := [each for each in assessment.violations if each.rule != "forbidden"]:
            raise InputError(f"no valid plan can follow on from what is done: {faults[0]}", "plan")
        change_cost = self._change_cost * sum(
            self._intent.departures(*p) for p in pairs_of(instance, plan)
        )
        total = assessment.objective + change_cost
        return attrs.evolve(
            result,
            plan=plan,
            objective=assessment.objective,
            costs=assessment.costs,
            change_cost=change_cost,
            bound=total if found.status == "optimal" else found.bound and min(found.bound, total),
        )

    def _keeping_to_the_old(self, future: Plan) -> Plan:
        """All vessels, or else each by itself, go back to the old plan where that costs nothing."""
        old = [self._old_future(vessel) for vessel in range(len(future.vessels))]
        changed = [at for at, part in enumerate(old) if part and part != future.vessels[at]]
        for chosen in [changed, *([at] for at in changed[:_MOST_TRIED])] if changed else ():
            trial = Plan(
                (old[at] if at in chosen else None) or part
                for at, part in enumerate(future.vessels)
            )
            if trial != future and self.is_no_dearer(trial, future):
                future = trial
        return future

    def _old_future(self, vessel: int) -> VesselPlan | None:
        """None unless it has just the work that is left."""
        assert self._problem is not None
        for contractor in range(len(self.whole.instance.contractors)):
            pair = self._problem.pair(vessel, contractor)
            if (old := self._intent.of(pair)) is not None:
                fits = np.array_equal(served_by(old, pair.bays), pair.need)
                return pair.plan(stints=old) if fits else None
        return None

    def _with_change_cost(self, problem: Problem, cost: float) -> Problem:
        if not cost:
            return problem
        finished = sum(
            self._intent.cells(each.pair.vessel.name) for each in self._remainder.finished
        )
        spec = TermSpec(unused_label("change cost", problem.terms))
        term = AppliedTerm(spec, ChangeCost(self._intent, cost, finished))
        return Problem(problem.instance, [*problem.terms, term])
