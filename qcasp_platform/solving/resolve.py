"""From an instance to a problem: look up the terms that it names."""

import warnings

from qcasp_platform.errors import InputError, InputWarning, require_type
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.pricing.objective import AppliedTerm, term_context
from qcasp_platform.problem.problem import Assessment, Problem
from qcasp_platform.running.result import Result

_COST_FIELDS = ("tardiness_cost", "earliness_income", "berth_cost", "contract_cost")


def build_problem(instance: Instance, registry: Registry | None = None) -> Problem:
    """Resolve an instance's terms, by default among the installed plugins."""
    require_type(instance, Instance, "load_instance() reads one")
    registry = registry or Registry.installed()
    terms = []
    for spec in instance.terms:
        with term_context(spec):
            term = registry.create("term", spec.use, spec.options)
            term.check(instance)
        terms.append(AppliedTerm(spec, term))
    _warn_of_unread_costs(instance, terms)
    return Problem(instance, terms)


def check(instance: Instance, plan: Plan, *, registry: Registry | None = None) -> Assessment:
    """Find every violation in a plan, and price it term by term."""
    require_type(plan, Plan, "take a result's .plan, or read one with load_plan()")
    return build_problem(instance, registry).check(plan)


def result_of(instance: Instance, plan: Plan, *, registry: Registry | None = None) -> Result:
    """A valid plan from elsewhere as a result, for charts, reports and work lists."""
    assessment = check(instance, plan, registry=registry)
    if not assessment.valid:
        raise InputError(f"the plan must be valid, but {assessment.violations[0]}")
    return Result(
        instance=instance,
        status="feasible",
        plan=plan,
        objective=assessment.objective,
        costs=assessment.costs,
        solver="none",
        seed=0,
    )


def _warn_of_unread_costs(instance: Instance, terms: list[AppliedTerm]) -> None:
    read = {field for applied in terms for field in applied.term.reads}
    for field in _COST_FIELDS:
        stated = [each.name for each in instance.vessels if _charges(getattr(each, field))]
        if stated and field not in read:
            message = (
                f"{stated[0]} has {field}, but no listed term reads it, so it is not priced; "
                "add its term to terms, or remove the field"
            )
            warnings.warn(message, InputWarning, stacklevel=3)


def _charges(value: float | dict[str, float] | None) -> bool:
    return any(value.values()) if isinstance(value, dict) else bool(value)
