"""Solve one model a pair, and only for pairs that can still be in the best assignment."""

import math
import time
from functools import partial

import numpy as np

from qcasp_platform import (
    FloatArray,
    IntArray,
    Pair,
    Plan,
    Problem,
    Run,
    VesselPlan,
    best_assignment,
    best_totals,
    completion_bounds,
)
from qcasp_platform.kernels import price_stints
from qcasp_pyomo.engine import Finding, Request, report_bound
from qcasp_pyomo.jobs import Jobs
from qcasp_pyomo.size import pair_size, refuse_if_too_large
from qcasp_pyomo.tight import add_pair

_SINGLE_TRIES = 3


def _key(pair: Pair) -> tuple[int, int]:
    return pair.vessel_index, pair.contractor_index


class PairSolver:
    def __init__(self, problem: Problem, run: Run, jobs: Jobs) -> None:
        self._problem, self._run, self._jobs = problem, run, jobs
        shape = (len(problem.instance.vessels), len(problem.instance.contractors))
        self._bounds, self._costs = np.full(shape, np.inf), np.full(shape, np.inf)
        self._by_completion = {
            p: completion_bounds(p, problem.tariff(p)) for p in problem.candidates
        }
        self._parts: dict[Pair, VesselPlan] = {}
        self._attempts = dict.fromkeys(problem.candidates, 0)
        self._modelled: dict[Pair, range] = {}
        self._half_time: dict[Pair, float] = {}
        self._given_up: dict[Pair, range] = {}
        """Models that the solver left open with time to spare, as its options may tell it to."""
        given = {(p.name, p.contractor): p for p in run.start.vessels} if run.start else {}
        for pair in problem.candidates:
            self._keep(pair, pair.lay_out(tariff=problem.tariff(pair)))
            if part := given.get((pair.vessel.name, pair.contractor.name)):
                self._keep(pair, part.stints)

    def solve(self) -> None:
        first = self._assigned(self._bounds)
        sizes = [pair_size(self._problem, pair, self._completions(pair)) for pair in first]
        refuse_if_too_large(sizes, self._run.seconds_left)
        self._report()
        while not self._run.should_stop:
            self._start_jobs()
            if not self._jobs.running:
                return
            for pair, finding in self._jobs.findings():
                assert isinstance(pair, Pair)
                self._record(pair, finding)
            for pair in self._half_time.keys() - self._jobs.running:
                if (
                    time.monotonic() < self._half_time.pop(pair)
                    and self._attempts[pair] > _SINGLE_TRIES
                ):
                    self._given_up[pair] = self._modelled[pair]

    def _start_jobs(self) -> None:
        """Untried pairs first, then those that hold the bound down, then the nearest rivals."""
        regret = best_totals(self._bounds)
        regret -= regret.min()
        deciding = [pair for pair in self._assigned(self._bounds) if self._completions(pair)]
        rivals = [
            p for p in self._by_completion if p not in deciding and regret[_key(p)] < self._gap
        ]
        waiting = sorted(deciding, key=self._attempts.__getitem__)
        waiting += sorted(rivals, key=lambda pair: (self._attempts[pair], regret[_key(pair)]))
        for pair in waiting if deciding else ():
            if len(self._jobs.running) >= self._jobs.capacity or self._run.should_stop:
                return
            periods = range(0) if pair in self._jobs.running else self._completions(pair)
            if periods and periods != self._given_up.get(pair):
                # Stopping a model loses its search tree, so time is shared out, not sliced.
                share = min(1.0, self._jobs.capacity / len(deciding)) if pair in deciding else 0.2
                self._start(pair, periods, share * self._run.seconds_left)

    def _start(self, pair: Pair, periods: range, seconds: float) -> None:
        self._attempts[pair] += 1
        self._modelled[pair], self._half_time[pair] = periods, time.monotonic() + seconds / 2
        part = self._parts.get(pair) if self._jobs.warm_start else None
        start = Plan([part]) if part and part.completion - 1 in periods else None
        build = partial(add_pair, pair=pair, tariff=self._problem.tariff(pair), completions=periods)
        self._jobs.start(pair, build, Request(start, seconds))

    def _completions(self, pair: Pair) -> range:
        """The periods to model next. The likeliest go one by one, which makes the model tight."""
        bounds, enough = self._by_completion[pair], self._enough(pair)
        noise = 1e-12 * max(1, abs(enough)) if math.isfinite(enough) else 0
        useful = np.flatnonzero(bounds < enough - noise)
        if not len(useful):
            return range(0)
        best = int(bounds.argmin())
        if self._attempts[pair] < _SINGLE_TRIES:
            return range(best, best + 1)
        if enough == math.inf:  # with no plan to beat, the model would span the whole horizon
            useful = useful[: pair.shortest_stay]
        return range(useful[0], useful[-1] + 1)

    def _enough(self, pair: Pair) -> float:
        """The cost from which a schedule of the pair cannot improve the plan."""
        if (least := best_totals(self._bounds)[_key(pair)]) == math.inf:
            return -math.inf
        others = least - self._bounds[_key(pair)]
        return float(min(self._costs[_key(pair)], self._total(self._costs) - others))

    def _record(self, pair: Pair, finding: Finding) -> None:
        if finding.plan:
            self._keep(pair, finding.plan.vessels[0].stints)
        bounds, periods = self._by_completion[pair], self._modelled[pair]
        bounds[periods] = np.maximum(bounds[periods], finding.true_bound(self._costs[_key(pair)]))
        self._note_bound(pair)
        self._report()

    def _keep(self, pair: Pair, stints: IntArray) -> None:
        cost = price_stints(pair.arrays, self._problem.tariff(pair), stints)
        if cost < self._costs[_key(pair)]:
            self._costs[_key(pair)], self._parts[pair] = cost, pair.plan(stints=stints)
        self._note_bound(pair)

    def _note_bound(self, pair: Pair) -> None:
        self._bounds[_key(pair)] = min(self._by_completion[pair].min(), self._costs[_key(pair)])

    def _report(self) -> None:
        if self._total(self._costs) < self._run.best_objective:
            self._run.offer(Plan(self._parts[pair] for pair in self._assigned(self._costs)))
        report_bound(self._problem, self._run, self._total(self._bounds))

    @property
    def _gap(self) -> float:
        return self._total(self._costs) - self._total(self._bounds)

    def _total(self, costs: FloatArray) -> float:
        pairs = self._assigned(costs)
        return math.fsum(costs[_key(pair)] for pair in pairs) if pairs else math.inf

    def _assigned(self, costs: FloatArray) -> list[Pair]:
        """Empty if no assignment has a finite total."""
        chosen = best_assignment(costs)
        return [] if chosen is None else [self._problem.pair(*key) for key in enumerate(chosen)]
