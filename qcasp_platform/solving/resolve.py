"""From an instance to a problem: look up the terms that it names."""

from qcasp_platform.errors import InputError, require_type
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.pricing.objective import AppliedTerm, term_context
from qcasp_platform.problem.problem import Assessment, Problem
from qcasp_platform.running.result import ResolvedTerms, Result
from qcasp_platform.schema import PlainOptions
from qcasp_platform.solving.doubts import (
    doubt_long_periods,
    doubt_mixed_units,
    doubt_rounded_stays,
    doubt_unread_costs,
)


def build_problem(instance: Instance, registry: Registry | None = None) -> Problem:
    """Resolve an instance's terms, by default among the installed plugins."""
    require_type(instance, Instance, "load_instance() reads one")
    registry = registry or Registry.installed()
    known, terms = registry.entries("term"), []
    plain = {spec.label: PlainOptions(instance.period_hours) for spec in instance.terms}
    for spec in instance.terms:
        with term_context(spec):
            info = known.get(spec.use)
            options = plain[spec.label].of(info.cls, spec.options) if info else spec.options
            term = registry.create("term", spec.use, options)
            term.check(instance)
        terms.append(AppliedTerm(spec, term))
    doubt_unread_costs(instance, terms)
    doubt_mixed_units(instance, plain)
    doubt_long_periods(instance)
    doubt_rounded_stays(instance)
    return Problem(instance, terms)


def check(instance: Instance, plan: Plan, *, registry: Registry | None = None) -> Assessment:
    """Find every violation in a plan, and price it term by term."""
    require_type(plan, Plan, "take a result's .plan, or read one with load_plan()")
    return build_problem(instance, registry).check(plan)


def result_of(instance: Instance, plan: Plan, *, registry: Registry | None = None) -> Result:
    """A valid plan from elsewhere as a result, for charts, reports and work lists."""
    require_type(plan, Plan, "take a result's .plan, or read one with load_plan()")
    problem = build_problem(instance, registry)
    assessment = problem.check(plan)
    if not assessment.valid:
        raise InputError(f"the plan must be valid, but {assessment.violations[0]}")
    return assessed_result(problem, plan, assessment)


def assessed_result(problem: Problem, plan: Plan, assessment: Assessment) -> Result:
    return Result(
        instance=problem.instance,
        status="feasible",
        plan=plan,
        objective=assessment.objective,
        costs=assessment.costs,
        solver="none",
        seed=0,
        _resolved=ResolvedTerms(problem.instance, problem.terms),
    )
