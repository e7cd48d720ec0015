"""Improve a plan under whole-plan terms, which are known only by their prices."""

import attrs
import numpy as np

from qcasp_decompose.methods import Methods
from qcasp_decompose.neighbours import between_neighbours
from qcasp_platform import (
    IDLE,
    FloatArray,
    Pair,
    PairTariff,
    Plan,
    PlanBatch,
    Problem,
    Run,
    best_assignment,
    price_schedule,
)

_MOST_BATCH_CELLS = 8_000_000
_NEIGHBOURS = 48
_POLISHES = 4


class CoupledSearch:
    """Takes vessels out of the best plan, schedules them again, and keeps what is no worse.

    To schedule a vessel, it asks the terms what each gang size would add in each period, with the
    other vessels in place. That table joins the tariff as a price, which suits terms that add up,
    or as a cap, which suits terms that take a peak.

    In a line-up, which has no `pair_bounds`, it keeps the contractors and the order, and takes out
    one vessel at a time.
    """

    def __init__(
        self, problem: Problem, run: Run, plan: Plan, pair_bounds: FloatArray | None
    ) -> None:
        self._problem, self._run, self._pair_bounds = problem, run, pair_bounds
        self._rng, self._methods = run.stream("coupled"), Methods(problem)
        self._best = PlanBatch.of(problem.instance, [plan])
        self._cost = float(problem.price(self._best)[0])

    def step(self) -> None:
        trial = _copies(self._best, 1)
        present = float(beyond_tariffs(self._problem, trial)[0])
        vessels = self._reassign(trial) if self._rng.random() < 0.25 else []
        most = 1 if self._pair_bounds is None else trial.contractors.size
        count = min(most, int(self._rng.integers(3)))
        vessels = vessels or self._rng.permutation(trial.contractors.size)[:count].tolist()
        pairs = [self._pair(vessel, trial) for vessel in vessels]
        trial.schedules[0, vessels] = IDLE
        for vessel, pair in zip(vessels, pairs, strict=True):
            tariff = self._steering_tariff(pair, trial, present)
            candidate = self._methods.candidate(pair, tariff)
            candidate.search_briefly(self._rng, self._run.stop_flag)
            if candidate.plan is None:
                return
            trial.schedules[0, vessel, : pair.cranes] = candidate.plan.schedule
        cost = float(self._problem.price(trial)[0])
        for _ in range(_POLISHES):
            trial, cost = self._polish(
                trial, cost, self._rng.choice(vessels or trial.contractors.size)
            )
        if cost < self._cost:
            self._run.offer(trial.plan(self._problem.instance, 0))
        if cost <= self._cost:
            self._best, self._cost = trial, cost

    def _reassign(self, trial: PlanBatch) -> list[int]:
        """Force one pair into the plan, moving as few others as can be. Returns who changed."""
        if self._pair_bounds is None:
            return []
        usable = np.isfinite(self._pair_bounds)
        changes = np.where(usable, 1.0, np.inf)
        changes[range(len(changes)), trial.contractors[0]] = 0
        vessel = self._rng.integers(len(changes))
        ranked = np.argsort(self._pair_bounds[vessel])[: usable[vessel].sum()]
        changes[vessel, ranked[int(len(ranked) * self._rng.random() ** 2)]] = -len(changes)
        chosen = best_assignment(changes)
        assert chosen is not None
        changed = np.flatnonzero(chosen != trial.contractors[0])
        trial.contractors[0] = chosen
        return list(self._rng.permutation(changed))

    def _pair(self, vessel: int, plan: PlanBatch) -> Pair:
        """Narrowed to the time that the others leave it."""
        pairs = [self._problem.pair(*at) for at in enumerate(plan.contractors[0])]
        worked = (plan.schedules[0] != IDLE).any(axis=1)
        ends = worked.shape[1] - worked[:, ::-1].argmax(axis=1)
        return between_neighbours(
            pairs[vessel], pairs, list(map(range, worked.argmax(axis=1), ends))
        )

    def _steering_tariff(self, pair: Pair, others: PlanBatch, present: float) -> PairTariff:
        without, extra = self._probe(pair, others)
        if self._rng.random() < 0.3:
            gangs = extra * float(pair.shortest_stay) ** -self._rng.integers(2)
        else:
            levels = np.unique(extra)
            cap = present - without if self._rng.random() < 0.5 else self._rng.choice(levels)
            gangs = np.ptp(levels) * (extra > cap + 1e-9 * abs(present)).cumsum(axis=1)
        tariff = self._problem.tariff(pair)
        return tariff.with_tables(gangs=gangs + tariff.gangs)

    def _probe(self, pair: Pair, others: PlanBatch) -> tuple[float, FloatArray]:
        """The terms' price without the vessel, and what [period, n] of its cranes would add."""
        stride = 1 + pair.periods * pair.cranes * others.schedules.size // _MOST_BATCH_CELLS
        periods = np.arange(0, pair.periods, stride)
        probes = _copies(others, len(periods) * (pair.cranes + 1))
        column = np.linspace(0, pair.bays - 1, pair.cranes).round()
        for gang in range(1, pair.cranes + 1):
            rows = np.arange(len(periods)) * (pair.cranes + 1) + gang
            probes.schedules[rows, pair.vessel_index, :gang, periods] = column[:gang]
        prices = beyond_tariffs(self._problem, probes).reshape(len(periods), -1)
        return float(prices[0, 0]), np.repeat(prices - prices[0, 0], stride, axis=0)[: pair.periods]

    def _polish(self, plan: PlanBatch, cost: float, vessel: int) -> tuple[PlanBatch, float]:
        """Try small changes to one vessel under the full objective."""
        pair = self._pair(vessel, plan)
        candidate = self._methods.candidate(pair, self._problem.tariff(pair))
        trials = _copies(plan, min(_NEIGHBOURS, 1 + _MOST_BATCH_CELLS // plan.schedules.size))
        nearby = candidate.neighbours(
            pair.plan(plan.schedules[0, vessel, : pair.cranes]), self._rng
        )
        for row, neighbour in zip(trials.schedules, nearby, strict=False):
            if price_schedule(pair, candidate.tariff, neighbour) < np.inf:
                row[vessel, : pair.cranes] = neighbour
        costs = self._problem.price(trials)
        best = int(costs.argmin())
        if costs[best] > cost:
            return plan, cost
        return PlanBatch(trials.contractors[[best]], trials.schedules[[best]]), float(costs[best])


def beyond_tariffs(problem: Problem, plans: PlanBatch) -> FloatArray:
    return np.array(sum(term.price_plans(problem.instance, plans) for term in problem.plan_terms))


def _copies(plan: PlanBatch, count: int) -> PlanBatch:
    return PlanBatch(*(np.repeat(array, count, axis=0) for array in attrs.astuple(plan)))
