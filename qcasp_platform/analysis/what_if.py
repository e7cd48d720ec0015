"""Compare the best plans under two sets of terms."""

from typing import Any

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.problem import Assessment
from qcasp_platform.running.result import Result
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.solving.solve import solve


@attrs.frozen(kw_only=True)
class WhatIf:
    """The best plans under today's terms and under changed ones."""

    before: Result
    after: Result
    kept: Assessment | None
    """The plan of `before` under the new terms; None if there is no plan."""


def what_if(
    instance: Instance, changed: Instance, *, registry: Registry | None = None, **settings: Any
) -> WhatIf:
    """Solve an instance, and a copy with other terms. `settings` go to each `solve`.

    Each search gets the other's plan, so that neither side looks better through luck alone.
    """
    if attrs.evolve(changed, terms=instance.terms) != instance:
        raise InputError("the two instances may differ only in their terms")
    registry = registry or Registry.installed()
    old, new = build_problem(instance, registry), build_problem(changed, registry)
    before = solve(instance, registry=registry, **settings)
    if before.plan is None or before.interrupted:
        return WhatIf(before=before, after=attrs.evolve(before, instance=changed), kept=None)
    settings.pop("start", None)
    after = solve(changed, registry=registry, start=before.plan, **settings)
    assert after.plan is not None
    crossed = old.check(after.plan)
    if crossed.objective < before.objective and before.status != "optimal":  # type: ignore[operator]
        before = attrs.evolve(
            before, plan=after.plan, objective=crossed.objective, costs=crossed.costs
        )
    assert before.plan is not None
    return WhatIf(before=before, after=after, kept=new.check(before.plan))
