"""Compare the best plans under two sets of terms."""

from typing import Any

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.problem import Assessment
from qcasp_platform.running.result import Result, relative_gap
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.solving.solve import solve


@attrs.frozen(kw_only=True)
class WhatIf:
    """The best plans under today's terms and under changed ones."""

    before: Result
    after: Result
    kept: Assessment | None
    """The plan of `before` under the new terms, whose hard rules it may break; None without one."""


def what_if(
    instance: Instance, changed: Instance, *, registry: Registry | None = None, **settings: Any
) -> WhatIf:
    """Solve an instance, and a copy with other terms or shifts. `settings` go to each `solve`.

    Each search gets the other's plan where it is valid, so that neither side looks better through
    luck alone. Under hard rules, either side may have no plan.
    """
    if attrs.evolve(changed, terms=instance.terms, shifts=instance.shifts) != instance:
        raise InputError("the two instances may differ only in their terms and shifts")
    registry = registry or Registry.installed()
    old, new = build_problem(instance, registry), build_problem(changed, registry)
    before = solve(instance, registry=registry, **settings)
    if before.interrupted:
        return WhatIf(before=before, after=attrs.evolve(before, instance=changed), kept=None)
    settings["start"] = before.plan if before.plan and new.check(before.plan).valid else None
    after = solve(changed, registry=registry, **settings)
    if after.plan and before.status in ("feasible", "unknown"):
        before = _at_least_as_good(before, after.plan, old.check(after.plan))
    return WhatIf(before=before, after=after, kept=new.check(before.plan) if before.plan else None)


def _at_least_as_good(result: Result, plan: Plan, priced: Assessment) -> Result:
    if priced.objective is None or not priced.valid:
        return result
    if result.objective is not None and result.objective <= priced.objective:
        return result
    proved = relative_gap(priced.objective, result.bound) == 0
    return attrs.evolve(
        result,
        status="optimal" if proved else "feasible",
        plan=plan,
        objective=priced.objective,
        bound=priced.objective if proved else result.bound,
        costs=priced.costs,
        reason=None,
    )
