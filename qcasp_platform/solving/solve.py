"""Run one solver on one instance."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import attrs
from annotated_types import Ge

from qcasp_platform.errors import InputError, PluginError, blamed_on, located
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import Solver, budget_for
from qcasp_platform.problem.data.arrays import FREE
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan, PlanBatch
from qcasp_platform.problem.data.rules import BERTHS, HARD_RULES
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.problem.problem import Problem, prospects_of
from qcasp_platform.running.budget import Budget, available_cores
from qcasp_platform.running.encoding import Encoding
from qcasp_platform.running.result import Progress, ResolvedTerms, Result, relative_gap
from qcasp_platform.running.run import Run, RunSetup, nearest_plan
from qcasp_platform.running.stopping import Stopper
from qcasp_platform.schema import reader
from qcasp_platform.solving.choice import choose_plugins, require_honoured
from qcasp_platform.solving.lineup_clash import lineup_clash
from qcasp_platform.solving.no_plan import why_infeasible, why_unknown
from qcasp_platform.solving.questioning import SolverProver
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.text import show


def solve(
    instance: Instance,
    solver: str | Solver | None = None,
    *,
    encoding: str | Encoding | None = None,
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    start: Plan | None = None,
    threads: int | None = None,
    registry: Registry | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Search for the cheapest valid plan.

    `solver` and `encoding` are names, or objects of your own. `options` are the solver's, and
    with the prefix "encoding." the encoding's. With no budget, the solver's default time limit
    applies. The result is never worse than `start`. Ctrl-C during the search returns the best
    plan so far, marked `interrupted`. A solver or encoding that does not honour the instance's
    rules raises `UnsupportedError`; a default encoding gives way to `sequence` instead.
    """
    registry = registry or Registry.installed()
    problem = build_problem(instance, registry)
    chosen, setup = set_up(
        problem, registry, solver, encoding, options, time_limit, max_evaluations, threads, seed
    )
    setup = attrs.evolve(setup, start=start, on_progress=on_progress)
    return solve_problem(problem, chosen, setup, registry, find_clash=True)


def set_up(
    problem: Problem,
    registry: Registry,
    solver: str | Solver | None,
    encoding: str | Encoding | None,
    options: Mapping[str, Any] | None,
    time_limit: float | None,
    max_evaluations: int | None,
    threads: int | None,
    seed: int,
) -> tuple[Solver, RunSetup]:
    """From the arguments of `solve`."""
    chosen, decoder = choose_plugins(registry, solver, encoding, options or {}, problem.additions)
    budget = Budget(
        time_limit=time_limit,
        max_evaluations=max_evaluations,
        threads=available_cores() if threads is None else threads,
    )
    with located("seed"):
        seed = reader(Annotated[int, Ge(0)])(seed)
    return chosen, RunSetup(encoding=decoder, budget=budget_for(chosen, budget), seed=seed)


def solve_problem(
    problem: Problem,
    solver: Solver,
    setup: RunSetup,
    registry: Registry | None = None,
    *,
    find_clash: bool = False,
) -> Result:
    """`registry` is where a refusal looks for a plugin that would do.

    With `find_clash`, a solver that proves there is no plan is asked which rules or calls clash.
    """
    require_honoured(setup.encoding or solver, problem.additions, registry)
    blank = Result(
        instance=problem.instance,
        _resolved=ResolvedTerms(problem.instance, problem.terms),
        status="unknown",
        reason="The solver failed before it found a valid plan.",
        solver=solver.name,
        encoding=setup.encoding.name if setup.encoding else None,
        seed=setup.seed,
    )
    if problem.infeasibility is not None:
        return attrs.evolve(blank, status="infeasible", reason=problem.infeasibility)
    if setup.start and not (first := problem.check(setup.start, by_term=False)).valid:
        raise InputError(f"a start plan must be valid, but {first.violations[0]}", "start")
    culprit = f"solver {show(solver.name)}"
    with blamed_on(culprit):
        solver.prepare(problem)
    _compile_the_core(problem)
    run = Run(problem, setup, solver.name, solver.budgets)
    try:
        with Stopper(run), blamed_on(culprit):
            returned: object = solver.solve(problem, run)
            if isinstance(returned, Plan) and run.best_plan is None:
                raise PluginError(f"{culprit} returned its plan; hand it in with run.offer(plan)")
    except PluginError as error:
        error.result = _conclude(problem, run, blank, trust_bound=False)
        raise
    result = _conclude(problem, run, attrs.evolve(blank, interrupted=run.interrupted))
    if result.status == "unknown":
        return attrs.evolve(result, reason=why_unknown(problem, nearest_plan(run)))
    is_clash = result.status == "infeasible" and problem.additions & {HARD_RULES, BERTHS}
    if find_clash and is_clash and not result.interrupted:
        return _with_clash(result, problem, SolverProver(solver, setup, run))
    return result


def _with_clash(result: Result, problem: Problem, prover: SolverProver) -> Result:
    try:
        if BERTHS in problem.additions:
            reason: str | None = lineup_clash(problem, prover)
        else:
            reason = prospects_of(problem).clash(prover) or result.reason
    except KeyboardInterrupt:
        return attrs.evolve(result, interrupted=True)
    return attrs.evolve(result, reason=reason, interrupted=prover.interrupted)


def _compile_the_core(problem: Problem) -> None:
    """Before the clock starts, whatever a solver may call. The quick plan is made then too."""
    pair = problem.candidates[0]
    pair.lay_out([(0, 0, 0, 1)])
    price_schedule(pair, FREE, pair.plan(stints=[]).schedule)
    list(problem.pairs_in(PlanBatch.idle(problem.instance, 0)))
    problem.check(prospects_of(problem).quick_plan[0], by_term=False)


def _conclude(problem: Problem, run: Run, blank: Result, *, trust_bound: bool = True) -> Result:
    bound = run.bound if trust_bound and math.isfinite(run.bound) else None
    result = attrs.evolve(
        blank, bound=bound, evaluations=run.evaluations, seconds=run.seconds, trace=run.trace
    )
    if run.infeasibility is not None and trust_bound:
        reason = why_infeasible(problem, run.infeasibility)
        return attrs.evolve(result, status="infeasible", reason=reason, bound=None)
    if run.best_plan is None:
        return result
    assessment = problem.check(run.best_plan)
    proved = relative_gap(assessment.objective, bound) == 0
    return attrs.evolve(
        result,
        status="optimal" if proved else "feasible",
        plan=run.best_plan,
        objective=assessment.objective,
        bound=assessment.objective if proved else bound,
        costs=assessment.costs,
        reason=None,
    )
