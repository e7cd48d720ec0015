"""The run: one solver's clock, evaluation count, random numbers, best plan and trace."""

import hashlib
import math
import operator
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.errors import PluginError
from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.problem import Problem
from qcasp_platform.running.budget import Budget, BudgetKind
from qcasp_platform.running.encoding import Encoding
from qcasp_platform.running.result import Progress, tolerance
from qcasp_platform.running.scoring import UNFINISHED_SCORE, Scorer
from qcasp_platform.text import listed, show

_PROGRESS_INTERVAL = 0.1
_MOST_LATE_OFFERS = 100


def refutes(objective: float, bound: float) -> bool:
    """Exact solvers work to about 1e-6, so a bound may overshoot a plan's cost by as much."""
    return bound > objective + 1e-6 * max(1.0, abs(objective))


class RunOver(BaseException):
    """Ends a solver that asks for more after its budget. `except Exception` does not stop it."""


@attrs.frozen(kw_only=True)
class RunSetup:
    budget: Budget
    encoding: Encoding | None = None
    seed: int = 0
    start: Plan | None = None
    on_progress: Callable[[Progress], None] | None = None
    on_plan: Callable[[Plan, Sequence[Progress]], None] | None = None
    """Told at once of each best plan, with the trace's new entries."""
    on_bound: Callable[[Progress], None] | None = None


class Run:
    """What a solver draws on and reports to. Offers, counts and reports suit any thread.

    seed: The user's seed, a whole number from 0 and of any size. Hand it to a library or a program
        that draws its own random numbers.
    rng: A numpy generator made from the seed.
    start: A valid plan to begin from, if the user gave one. It has been offered already.
    threads: How many threads the solver may keep busy.
    stop_flag[0]: Turns true when the run should end. For compiled code to poll.
    interrupted: Turns true on Ctrl-C. For work that goes on after `should_stop`, to cut it short.
    """

    def __init__(
        self, problem: Problem, setup: RunSetup, solver: str, budgets: Collection[BudgetKind]
    ) -> None:
        self.seed = setup.seed
        self.rng = np.random.default_rng(setup.seed)
        self.start = setup.start
        self.threads = setup.budget.threads
        self.stop_flag = np.zeros(1, np.bool_)
        self.interrupted = False
        self._problem = problem
        self._setup = setup
        self._culprit = f"solver {show(solver)}"
        self._counts_offers = "evaluations" in budgets
        self._scorer = Scorer(problem, setup.encoding) if setup.encoding else None
        self._lock = threading.RLock()
        self._best_plan: Plan | None = None
        self._best_objective = math.inf
        self._nearest_plan: Plan | None = None
        self._nearest_score = math.inf
        self._bound = -math.inf
        self._infeasibility: str | None = None
        self._evaluations = self._paid_offers = self._late_offers = 0
        self._trace: list[Progress] = []
        self._next_progress = 0.0
        if self._scorer:  # compiles the encoding before the clock starts
            self._scorer.score(np.full((1, self._scorer.size), 0.5))
        self._started = time.perf_counter()
        if self.start is not None:
            self._consider(self.start, "the start plan")
        self.report_progress()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        """inf without a time limit."""
        limit = self._setup.budget.time_limit
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    @property
    def evaluations(self) -> int:
        return self._evaluations

    @property
    def evaluations_left(self) -> float:
        """inf without a limit on evaluations."""
        limit = self._setup.budget.max_evaluations
        return math.inf if limit is None else limit - self._evaluations

    @property
    def should_stop(self) -> bool:
        """Whether a budget is spent, the best plan is proved optimal, or the user interrupted."""
        return bool(self.stop_flag[0]) or not self.evaluations_left or not self.seconds_left

    @property
    def best_plan(self) -> Plan | None:
        return self._best_plan

    @property
    def best_objective(self) -> float:
        """inf until there is a valid plan."""
        return self._best_objective

    @property
    def bound(self) -> float:
        """-inf until a bound is reported."""
        return min(self._bound, self._best_objective)

    @property
    def infeasibility(self) -> str | None:
        """The reason given to `report_infeasible`."""
        return self._infeasibility

    @property
    def trace(self) -> tuple[Progress, ...]:
        """The state after each improvement of the best plan."""
        return tuple(self._trace)

    @property
    def dimension(self) -> int:
        """The length of the vectors that `evaluate` takes."""
        return self._require_scorer().size

    def stream(self, *key: int | str) -> np.random.Generator:
        """Random numbers that depend only on the seed and the key, not on what else was drawn."""
        digest = hashlib.sha256(repr([str(part) for part in key]).encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest)])

    def evaluate(self, vectors: ArrayLike) -> FloatArray:
        """Decode and price vectors[n, dimension], keep the best plan, and return the scores.

        Lower is better. A valid plan scores its objective, one with unfinished work at least
        `UNFINISHED_SCORE`, and a vector beyond the budget inf. A call after the end of the run
        does not return: it ends the solver.
        """
        scorer = self._require_scorer()
        batch = scorer.as_batch(vectors)
        with self._lock:
            if self.should_stop:
                raise RunOver
            scores = np.full(len(batch), np.inf)
            wanted = int(min(len(batch), self.evaluations_left))
            for first in range(0, wanted, scorer.most_at_once):
                piece = slice(first, min(wanted, first + scorer.most_at_once))
                scores[piece] = self._score(scorer, batch[piece])
                self.report_progress()
                if self.should_stop:
                    break
        return scores

    def count_evaluations(self, wanted: int = 1) -> int:
        """Count plans or moves that the solver is about to price itself. Return how many it may.

        That is fewer than `wanted` near the end of the budget, and 0 once `should_stop`. Each one
        also pays for an `offer`, so a plan is not counted twice, and the last can be handed in.
        """
        if (wanted := operator.index(wanted)) < 0:
            raise ValueError(f"count_evaluations() takes a number from 0, not {wanted}")
        with self._lock:
            if self.should_stop:
                return 0
            granted = int(min(wanted, self.evaluations_left))
            self._evaluations += granted
            self._paid_offers += granted
            self._late_offers = -granted  # these may all be offered after the end
            self.report_progress()
        return granted

    def offer(self, plan: Plan, *, wins_ties: bool = False) -> float:
        """Check and price a plan, keep it if it is the best so far, and return its objective.

        An invalid plan is an error. For a solver that takes an evaluation budget, this is one
        evaluation, unless `count_evaluations` has paid for it. Plans are still taken after the time
        limit, so a solver can hand in its last results; one that goes on offering is ended.

        With `wins_ties`, it also replaces a best plan that costs the same but for rounding. That
        is no improvement, so `best_objective` and the trace stay as they are.
        """
        if not isinstance(plan, Plan):
            raise TypeError(f"offer() takes a Plan, not {type(plan).__name__}")
        with self._lock:
            if self._paid_offers:
                self._paid_offers -= 1
            elif self.evaluations_left:
                self._evaluations += self._counts_offers
            else:
                raise RunOver
            objective = self._consider(plan, self._culprit, wins_ties=wins_ties)
            self.report_progress()
            self._late_offers += self.should_stop
            if self._late_offers > _MOST_LATE_OFFERS:
                raise RunOver
        return objective

    def report_bound(self, bound: float) -> None:
        """State a proved lower bound. One that meets the best plan ends the run."""
        if math.isnan(bound) or bound == math.inf:
            raise PluginError(f"{self._culprit} reported {bound} as a bound")
        with self._lock:
            self._bound = max(self._bound, float(bound))
            self._compare_bound()
            if self._setup.on_bound:
                self._setup.on_bound(self._progress())
            self.report_progress()

    def report_infeasible(self, reason: str) -> None:
        """State that no valid plan exists, having proved it, and why. This ends the run."""
        with self._lock:
            self._infeasibility = str(reason)
            self.stop_flag[0] = True
            self._compare_bound()

    def report_progress(self) -> None:
        """Refresh the user's display. Only needed in a long spell without any other call."""
        if self._setup.on_progress and self.seconds >= self._next_progress:
            self._next_progress = self.seconds + _PROGRESS_INTERVAL
            self._setup.on_progress(self._progress())

    def _score(self, scorer: Scorer, vectors: FloatArray) -> FloatArray:
        plans, scores = scorer.score(vectors)
        before, best = self._evaluations, int(scores.argmin())
        if scores[best] < (to_beat := min(self._best_objective, UNFINISHED_SCORE)):
            # The trace gets each improvement, so that it does not depend on the batch's size.
            so_far = np.minimum.accumulate(np.append(to_beat, scores[:best]))
            steps = {before + n + 1: scores[n] for n in np.flatnonzero(np.diff(so_far)).tolist()}
            self._evaluations = before + best + 1
            self._consider(plans.plan(self._problem.instance, best), scorer.culprit, steps)
        elif self._best_plan is None and scores[best] < self._nearest_score:
            self._nearest_plan = plans.plan(self._problem.instance, best)
            self._nearest_score = float(scores[best])
        self._evaluations = before + len(vectors)
        return scores

    def _consider(
        self, plan: Plan, culprit: str, steps: Mapping[int, float] = {}, *, wins_ties: bool = False
    ) -> float:
        """`steps` are the costs on the way to this plan, by the count of evaluations."""
        assessment = self._problem.check(plan, by_term=False)
        if assessment.objective is None or not assessment.valid:
            first, *others = assessment.violations
            more = f" (and {len(others)} more)" if others else ""
            raise PluginError(f"{culprit} gave an invalid plan: {first}{more}")
        noise = tolerance(assessment.objective) / 2
        if wins_ties and abs(assessment.objective - self._best_objective) <= noise:
            self._best_plan = plan
        elif assessment.objective < self._best_objective:
            self._best_plan, self._best_objective = plan, assessment.objective
            now = self._progress()
            new = [attrs.evolve(now, evaluations=n, objective=float(c)) for n, c in steps.items()]
            self._trace += [*new, now]
            if self._setup.on_plan:
                self._setup.on_plan(plan, [*new, now])
            self._compare_bound()
        return assessment.objective

    def _compare_bound(self) -> None:
        if self._best_plan is None:
            return
        if self._infeasibility is not None:
            raise PluginError(f"{self._culprit} reported that there is no plan, but there is one")
        bound, objective = self._bound, self._best_objective
        if refutes(objective, bound):
            self._bound = -math.inf
            terms = [show(term.spec.use) for term in self._problem.plan_terms]
            also = f"; or the lower_bound of {listed(terms)} is too high" if terms else ""
            claim = f"{self._culprit} reported the bound {bound:,}"
            raise PluginError(f"{claim}, but a plan costs {objective:,}{also}")
        if bound >= objective - tolerance(objective):
            self.stop_flag[0] = True

    def _progress(self) -> Progress:
        objective = None if self._best_plan is None else self._best_objective
        bound = self.bound if math.isfinite(self.bound) else None
        return Progress(self.seconds, self._evaluations, objective, bound)

    def _require_scorer(self) -> Scorer:
        if self._scorer is None:
            raise TypeError("vectors need an encoding; set default_encoding on the solver's class")
        return self._scorer


def nearest_plan(run: Run) -> Plan | None:
    """The best-scoring of the invalid plans that `evaluate` saw before any valid one."""
    return run._nearest_plan
