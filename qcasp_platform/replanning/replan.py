"""`replan`."""

import datetime as dt
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from qcasp_platform.errors import InputWarning, PluginError, located, require_type
from qcasp_platform.formats.disk.files import PathLike
from qcasp_platform.formats.plans.differences import past_helping
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.replanning.left import corrected
from qcasp_platform.replanning.left_file import read_left
from qcasp_platform.replanning.revision import Revision
from qcasp_platform.replanning.saved import load_old_plan
from qcasp_platform.replanning.when import first_free_period
from qcasp_platform.running.encoding import Encoding
from qcasp_platform.running.result import Progress, Result
from qcasp_platform.running.run import RunSetup
from qcasp_platform.schema import Amount, reader
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.solving.solve import set_up, solve_problem

_MOST_WARNINGS = 5
_SECONDS_FOR_TIES = 1.0
_TIE_PRICE = 1e-5
"""Of the plan's cost, for changing all of the old plan."""


def replan(
    instance: Instance,
    plan: Plan | PathLike,
    when: int | str | dt.datetime | dt.time,
    solver: str | Solver | None = None,
    *,
    change_cost: float = 0,
    left: Mapping[str, Mapping[int, float]] | PathLike | None = None,
    encoding: str | Encoding | None = None,
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    registry: Registry | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan anew from `when`, a period or a time, keeping what `plan` has done before it.

    `instance` is the day as it now stands. `plan` may name a plan file or a work list, and need not
    fit from `when` on. Each crane-period of it that is not worked alike costs `change_cost`; among
    plans of equal cost it keeps to the old one. `left` has the containers that are really left, by
    vessel and bay, or names a file of them; the result's `instance` is then the corrected one. A
    forbidden price that the past has paid draws an `InputWarning`. The other arguments are those of
    `solve`.
    """
    registry = registry or Registry.installed()
    require_type(instance, Instance, "load_instance() reads one")
    now = first_free_period(instance, when) - 1
    old_objective = None
    if isinstance(plan, str | os.PathLike):
        plan, old_objective, *_ = load_old_plan(Path(plan), instance, now + 1)
    require_type(plan, Plan, "take a result's .plan, or name a plan's file")
    if isinstance(left, str | os.PathLike):
        left = read_left(Path(left), instance)
    if left is not None:
        instance = corrected(instance, plan, now, left)
    whole = build_problem(instance, registry)
    with located("change_cost"):
        change_cost = reader(Amount)(change_cost)
    revision = Revision(whole, plan, now, change_cost)
    problem = revision.problem(change_cost)
    chosen, setup = set_up(
        problem or whole,
        registry,
        solver,
        encoding,
        options,
        time_limit,
        max_evaluations,
        threads,
        seed,
    )
    if problem is None:
        found = revision.foregone(
            Result(instance=instance, status="unknown", solver=chosen.name, seed=seed)
        )
    else:
        setup = attrs.evolve(setup, start=revision.first_plan(problem), on_progress=on_progress)
        try:
            found = solve_problem(problem, chosen, setup, registry, find_clash=True)
        except PluginError as error:
            error.result = error.result and revision.whole_result(error.result)
            raise
        if chosen.refines_start and found.status == "optimal" and not change_cost:
            found = _nearest_among_equals(revision, found, chosen, setup)
    result = attrs.evolve(
        revision.whole_result(found), _old_objective=old_objective, _prices_changes=change_cost > 0
    )
    for violation in past_helping(result)[:_MOST_WARNINGS]:
        warnings.warn(f"this can no longer be helped: {violation}", InputWarning, stacklevel=2)
    return result


def _nearest_among_equals(
    revision: Revision, found: Result, solver: Solver, setup: RunSetup
) -> Result:
    """Search again, briefly, with a price on changes that is too small to outweigh any saving."""
    assert found.plan is not None
    assert found.objective is not None
    limit = setup.budget.time_limit
    if limit is not None:
        limit = min(limit - found.seconds, _SECONDS_FOR_TIES + found.seconds)
    if not revision.departs(found.plan) or (limit is not None and limit <= 0):
        return found
    problem = revision.problem(
        _TIE_PRICE * max(1, abs(found.objective)) / max(1, revision.old_work)
    )
    assert problem is not None
    budget = attrs.evolve(setup.budget, time_limit=limit)
    setup = attrs.evolve(setup, budget=budget, start=found.plan, on_progress=None)
    try:
        again = solve_problem(problem, solver, setup)
    except KeyboardInterrupt:  # while it compiles
        return attrs.evolve(found, interrupted=True)
    assert again.plan is not None
    return attrs.evolve(
        found,
        plan=again.plan if revision.is_no_dearer(again.plan, found.plan) else found.plan,
        seconds=found.seconds + again.seconds,
        interrupted=again.interrupted,
    )
