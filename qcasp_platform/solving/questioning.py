"""Ask a solver that proved a problem infeasible about its parts, to learn which rules clash."""

import math
import time

import attrs
import numpy as np

from qcasp_platform.errors import QcaspError, blamed_on
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.arrays import PairTariff
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import completion_of
from qcasp_platform.problem.feasibility.lineup import LineupProspects
from qcasp_platform.problem.feasibility.proofs import Prover
from qcasp_platform.problem.feasibility.quick_plan import quick_sweep
from qcasp_platform.problem.pricing.forbidden import bans_of
from qcasp_platform.problem.problem import Problem, prospects_of
from qcasp_platform.running.run import Run, RunSetup
from qcasp_platform.running.stopping import Stopper
from qcasp_platform.solving.parts import alone

_SHARE_OF_LIMIT, _LEAST_SECONDS, _MOST_SECONDS = 0.25, 5.0, 15.0
"""The time for all questions, if the run has left that much."""
_MOST_QUESTIONS = 60
_SHARE_FOR_ONE = 0.4
"""Of that time, so that one hard question does not use it up."""
_BOUND_SLACK = 0.01


class SolverProver(Prover):
    """Within what the finished run left of its budget. After that, it is the quick test."""

    def __init__(self, solver: Solver, setup: RunSetup, finished: Run) -> None:
        self.interrupted = False
        self._solver = _without_files(solver)
        self._setup = attrs.evolve(setup, start=None, on_progress=None)
        self._questions_left = _MOST_QUESTIONS
        self._evaluations_left = finished.evaluations_left
        seconds = self._seconds_each = finished.seconds_left
        # Under a counted budget, the clock must not decide what the answer says.
        if setup.budget.max_evaluations is None and (limit := setup.budget.time_limit):
            seconds = min(seconds, max(_SHARE_OF_LIMIT * limit, _LEAST_SECONDS), _MOST_SECONDS)
            self._seconds_each = _SHARE_FOR_ONE * seconds
        self._deadline = time.perf_counter() + seconds

    def rules_out(self, pair: Pair, tariff: PairTariff) -> bool:
        if super().rules_out(pair, tariff):
            return True
        if not self.may_ask or not quick_sweep(pair, tariff).faults:
            return False
        return self._least_cost(alone(pair, bans_of(tariff)), at_least=0) == math.inf

    def earliest_end(self, pair: Pair, tariff: PairTariff) -> float:
        if (end := super().earliest_end(pair, tariff)) == math.inf or not self.may_ask:
            return end
        stints, faults = quick_sweep(pair, tariff)
        if not faults and completion_of(stints) == end:
            return end
        bans = bans_of(tariff)
        by_end = bans.with_tables(completion=bans.completion + pair.period_numbers)
        return float(np.ceil(self._least_cost(alone(pair, by_end), at_least=end) - _BOUND_SLACK))

    def has_no_plan(self, lineup: Problem) -> bool:
        """For a line-up that has only bans. False means only that there is no proof."""
        prospects = prospects_of(lineup)
        assert isinstance(prospects, LineupProspects)
        if prospects.is_ruled_out:
            return True
        if not self.may_ask or prospects.quick_plan[1]:
            return False
        return self._least_cost(lineup, at_least=0) == math.inf

    @property
    def may_ask(self) -> bool:
        has_budget = self._evaluations_left > 0 and time.perf_counter() < self._deadline
        return self._solver is not None and has_budget and self._questions_left > 0

    def _least_cost(self, problem: Problem, at_least: float) -> float:
        """A proved bound; inf if there is no plan. A plan at `at_least` ends the search."""
        assert self._solver is not None
        self._questions_left -= 1
        solver = self._solver
        try:
            with blamed_on(solver.name):
                solver.prepare(problem)
                run = Run(problem, self._next_setup(), solver.name, solver.budgets)
                run.report_bound(at_least)
                with Stopper(run):
                    solver.solve(problem, run)
        except QcaspError:  # its proof for the whole problem stands
            self._solver = None
            return at_least
        self._evaluations_left -= run.evaluations
        if run.interrupted:
            self._solver, self.interrupted = None, True
        return run.bound if run.infeasibility is None else math.inf

    def _next_setup(self) -> RunSetup:
        budget = self._setup.budget
        if budget.time_limit is not None:
            seconds = min(self._deadline - time.perf_counter(), self._seconds_each)
            budget = attrs.evolve(budget, time_limit=max(seconds, 1e-3))
        if budget.max_evaluations is not None:
            budget = attrs.evolve(budget, max_evaluations=int(self._evaluations_left))
        return attrs.evolve(self._setup, budget=budget)


def _without_files(solver: Solver) -> Solver | None:
    """With only the options that are numbers, since any other may name a file to write."""
    options = {f.alias: getattr(solver, f.name) for f in attrs.fields(type(solver)) if f.init}
    try:
        return type(solver)(
            **{k: v for k, v in options.items() if isinstance(v, int | float | None)}
        )
    except Exception:  # it cannot do without one of them
        return None
