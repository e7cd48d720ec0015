"""The alternatives of a line-up. Its vessels wait for each other, so each needs a whole plan."""

import time

import numpy as np

from qcasp_platform.analysis.handover import Handover
from qcasp_platform.analysis.totals import Totals, cost_and_bound
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.pair import Pair, pairs_of
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.problem import ForcedLineup, Problem
from qcasp_platform.running.budget import Budget
from qcasp_platform.running.result import Result, relative_gap
from qcasp_platform.running.run import RunSetup
from qcasp_platform.solving.solve import solve_problem

_SHARE_FOR_BOUND, _SHARE_FOR_HANDOVERS = 0.2, 0.9
"""Of the time left."""
_LEAST_SECONDS = 0.02
_GRACE_SECONDS = 0.5
"""Figures for all pairs are worth this much overrun of a very short limit."""


class LineupTotals:
    """First a bound for all pairs and a quick plan for each, and then a search, closest first."""

    def __init__(self, problem: Problem, solver: Solver, seed: int, seconds: float) -> None:
        self._problem, self._solver, self._seed = problem, solver, seed
        self._deadline, self._grace = time.perf_counter() + seconds, _GRACE_SECONDS - seconds
        shape = len(problem.instance.vessels), len(problem.instance.contractors)
        self._found = Totals(np.full(shape, np.inf), np.full(shape, np.inf), {})
        self._plans: dict[tuple[int, int], Plan] = {}
        self._overhead = 0.0
        """What the latest search took beyond its own clock or its limit."""

    def around(self, plan: Plan, cost: float) -> Totals:
        problem, chosen = self._problem, self._pairs_of(plan)
        self._keep(chosen, plan, cost)
        free = self._solve(problem, plan, _SHARE_FOR_BOUND * self._left)
        for pair in problem.candidates:
            self._found.bounds[_at(pair)] = cost_and_bound(free)[1]
        rivals = [pair for pair in problem.candidates if _at(pair) not in chosen]
        self._hand_over(rivals, Handover(problem, plan, cost))
        # A search that is much shorter than that of the whole is wasted.
        self._search(rivals, free.seconds if free.status == "optimal" else free.seconds / 4)
        self._search([problem.pair(*at) for at in chosen], free.seconds)
        return self._found

    @property
    def _left(self) -> float:
        return self._deadline - time.perf_counter()

    def _hand_over(self, rivals: list[Pair], handover: Handover) -> None:
        spared = min((1 - _SHARE_FOR_HANDOVERS) * self._left, -self._grace)
        # Each vessel's first rival before any vessel's second, in case time runs out.
        vessels = np.array([pair.vessel_index for pair in rivals])
        for index in np.argsort(np.arange(len(rivals)) - vessels.searchsorted(vessels)).tolist():
            if self._left < spared:
                return
            if quick := handover.to(rivals[index]):
                self._keep({_at(rivals[index])}, *quick)

    def _search(self, pairs: list[Pair], least: float) -> None:
        """Time that proofs leave over goes to the others, if it is much more than they had."""
        found, had = self._found, dict.fromkeys(pairs, 0.0)
        while waiting := sorted(filter(self._is_open, had), key=self._turn_of):
            for done, pair in enumerate(waiting):
                share = self._left / (len(waiting) - done) - self._overhead
                seconds = min(max(share, 2 * least, _LEAST_SECONDS), self._left - self._overhead)
                if seconds < max(2 * had[pair], _LEAST_SECONDS) or not self._is_open(pair):
                    del had[pair]
                    continue
                forced = ForcedLineup(self._problem, pair)
                result = self._solve(forced, self._plans.get(_at(pair)), seconds)
                found.bounds[_at(pair)] = max(found.bounds[_at(pair)], cost_and_bound(result)[1])
                found.statuses[pair], had[pair] = result.status, seconds

    def _turn_of(self, pair: Pair) -> float:
        """Those without any plan come first, and then the closest rivals."""
        total = float(self._found.totals[_at(pair)])
        return total if total < np.inf else -np.inf

    def _is_open(self, pair: Pair) -> bool:
        total, bound = self._found.totals[_at(pair)], self._found.bounds[_at(pair)]
        return bool(bound < np.inf and (total == np.inf or relative_gap(total, bound) != 0))

    def _solve(self, problem: Problem, start: Plan | None, seconds: float) -> Result:
        began, seconds = time.perf_counter(), max(seconds, _LEAST_SECONDS)
        setup = RunSetup(budget=Budget(time_limit=seconds), seed=self._seed, start=start)
        result = solve_problem(problem, self._solver, setup)
        if result.plan:
            self._keep(self._pairs_of(result.plan), result.plan, cost_and_bound(result)[0])
        self._overhead = time.perf_counter() - began - min(seconds, result.seconds)
        return result

    def _keep(self, pairs: set[tuple[int, int]], plan: Plan, cost: float) -> None:
        """A plan that was sought for one pair is one for each of its others too."""
        for at in pairs:
            if cost < self._found.totals[at]:
                self._found.totals[at], self._plans[at] = cost, plan

    def _pairs_of(self, plan: Plan) -> set[tuple[int, int]]:
        return {_at(pair) for pair, _ in pairs_of(self._problem.instance, plan)}


def _at(pair: Pair) -> tuple[int, int]:
    return pair.vessel_index, pair.contractor_index
