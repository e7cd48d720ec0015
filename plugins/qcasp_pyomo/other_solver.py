"""Solve a Pyomo model with any solver that Pyomo knows, in this process."""

import io
import math
import re
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import highspy
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.opt import SolutionStatus as LegacyStatus

from qcasp_platform import InputError, require_known
from qcasp_pyomo.engine import Finding, Request
from qcasp_pyomo.model import Model
from qcasp_pyomo.options import check_scip_options, doubtful_options, is_highs

# Options may come from a study file, and these would let it name a program to run.
_RUNS_ANYTHING = ("asl", "py", "gams", "gams_v2")
_PLAIN_WORD = re.compile(r"\w[\w.+/-]*")


class _Outcome(NamedTuple):
    found: bool
    bound: float | None
    infeasible: bool


def check_solver(name: str, options: Mapping[str, Any]) -> None:
    known = {each for each in (*SolverFactory, *pyo.SolverFactory) if not each.startswith("_")}
    require_known("Pyomo solver", name, sorted(known.difference(_RUNS_ANYTHING)), "solver")
    for key, value in options.items():
        words = [key, value] if isinstance(value, str) else [key]
        if key in ("solver", "executable") or not all(map(_PLAIN_WORD.fullmatch, words)):
            raise InputError("only numbers and plain words can be passed on", "solver_options", key)
    if name in SolverFactory:
        available = SolverFactory(name).available()
    else:
        available = pyo.SolverFactory(name).available(exception_flag=False)
    if not available:
        raise InputError(f"Pyomo cannot find {name}; install it, or use highs", "solver")
    if name.startswith("scip_"):
        check_scip_options(options)


class OtherSolver:
    """It takes no warm start and reports only at its end, so Ctrl-C waits for the solver."""

    concurrent = False

    def __init__(self, name: str, options: Mapping[str, Any]) -> None:
        self._name, self._options = name, dict(options)

    def solve(self, model: Model, request: Request, report: Callable[[Finding], None]) -> None:
        interface = self._solve_new if self._name in SolverFactory else self._solve_legacy
        if is_highs(self._name):
            highspy.Highs.resetGlobalScheduler(True)  # or it keeps its first solve's threads
        # Pyomo logs what a solver prints while capturing all output, which can feed on itself.
        deadline = time.monotonic() + request.seconds
        with LoggingIntercept(io.StringIO(), "pyomo"):
            found, bound, infeasible = interface(model.pyomo, max(0.01, request.seconds))
        # Some solvers also say so when time runs out, or when an option cuts all solutions off.
        if infeasible and time.monotonic() < deadline and not self._options:
            report(Finding(bound=math.inf, closed=True))
            return
        if doubtful_options(self._name, self._options):
            bound = None
        bound = float(bound) if bound is not None and bound < math.inf else -math.inf
        if not found:
            report(Finding(bound=bound))
            return
        cost = pyo.value(model.pyomo.cost, exception=False)
        closed = cost is not None and cost - bound <= 1e-8 * max(1.0, abs(cost))
        report(Finding(model.plan(lambda variable: variable.value or 0), bound, closed))

    def cancel(self) -> None:
        pass

    def _solve_new(self, model: Any, seconds: float) -> _Outcome:
        solver = SolverFactory(self._name)
        wanted = {"rel_gap": 0, "abs_gap": 0}
        results = solver.solve(
            model,
            time_limit=seconds,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            solver_options=self._options,
            **{key: value for key, value in wanted.items() if key in solver.config},
        )
        found = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
        if found:
            results.solution_loader.load_vars()
        infeasible = results.termination_condition == TerminationCondition.provenInfeasible
        return _Outcome(found, results.objective_bound, infeasible)

    def _solve_legacy(self, model: Any, seconds: float) -> _Outcome:
        solver = pyo.SolverFactory(self._name)
        results = solver.solve(
            model,
            timelimit=math.ceil(seconds),
            load_solutions=False,
            options=self._options,
        )
        statuses = LegacyStatus
        found = len(results.solution) > 0 and results.solution(0).status in (
            statuses.optimal,
            statuses.feasible,
            statuses.bestSoFar,
            statuses.stoppedByLimit,
        )
        if found:
            model.solutions.load_from(results)
            # At a limit, some solvers return the relaxation's solution in place of a plan.
            whole = (v.value or 0 for v in model.component_data_objects(pyo.Var) if v.is_integer())
            found = all(abs(value - round(value)) < 1e-4 for value in whole)
        infeasible = results.solver.termination_condition == pyo.TerminationCondition.infeasible
        return _Outcome(found, results.problem.lower_bound, infeasible)
