"""Give one call of a line-up to another contractor, and move only the calls that this disturbs."""

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, BayArray
from qcasp_platform.problem.data.lifts import parts_of
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, PlanBatch, span_of
from qcasp_platform.problem.feasibility.quick_plan import quick_sweep_from
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.problem.problem import Problem


class Handover:
    """The calls of a valid plan keep their turns, so that each waits only for earlier ones."""

    def __init__(self, problem: Problem, plan: Plan, cost: float) -> None:
        self._problem, self._cost = problem, cost
        self._parts = [
            (problem.pair(pair.vessel_index, pair.contractor_index), schedule)
            for pair, schedule in parts_of(problem.instance, plan)
        ]
        self._plans = [pair.plan(schedule) for pair, schedule in self._parts]
        self._spans = [span_of(schedule) for _, schedule in self._parts]
        self._turns = sorted(range(len(self._parts)), key=lambda v: self._spans[v].start)
        pairs = [self._parts[vessel][0] for vessel in self._turns]
        self._berths = np.array([pair.vessel.berth for pair in pairs])
        self._contractors = np.array([pair.contractor_index for pair in pairs])
        self._ends = np.array([self._spans[vessel].stop for vessel in self._turns])

    def to(self, given: Pair) -> tuple[Plan, float] | None:
        """A valid plan with this pair, and its cost; None if that needs a search."""
        from qcasp_platform.problem.toolkit.compiled_helpers import side_by_side

        instance, first = self._problem.instance, self._turns.index(given.vessel_index)
        berths, contractors, ends = self._berths, self._contractors.copy(), self._ends.copy()
        contractors[first], changeover = given.contractor_index, instance.rules.changeover
        plans, cost, calm_from = list(self._plans), self._cost, instance.periods
        for turn, vessel in enumerate(self._turns[first:], first):
            (old, schedule), span = self._parts[vessel], self._spans[vessel]
            if span.start > calm_from:
                break
            pair = given if turn == first else old
            apart = side_by_side(berths[turn], contractors[turn], berths[:turn], contractors[:turn])
            start = int((ends[:turn] + changeover)[~apart].max(initial=pair.vessel.ready - 1))
            if pair is old and start == span.start:
                continue
            price, new = self._cheapest(pair, start)
            if price == FORBIDDEN:
                return None
            cost += price - price_schedule(old, self._problem.tariff(old), schedule)
            plans[vessel], ends[turn] = pair.plan(new), span_of(new).stop
            calm_from = max(calm_from * (turn > first), max(ends[turn], span.stop) + changeover)
        if self._problem.plan_terms:
            cost = float(self._problem.price(PlanBatch.of(instance, [Plan(plans)]))[0])
        return Plan(plans), cost

    def _cheapest(self, pair: Pair, start: int) -> tuple[float, BayArray]:
        """Of a quick schedule, and the plan's own where it stands or moved to `start`."""
        tariff, (old, own) = self._problem.tariff(pair), self._parts[pair.vessel_index]
        span, schedules = self._spans[pair.vessel_index], list[BayArray]()
        if pair is old:
            schedules += [own] * (start <= span.start)
            may_move = start > span.start or not pair.vessel.crane_starts
            if may_move and start + len(span) <= pair.periods:
                schedules.append(np.roll(own, start - span.start, axis=1))
        stints, faults = quick_sweep_from(pair, start, tariff)
        quick = pair.plan(stints=stints).schedule
        schedules += [] if faults else [quick]
        priced = ((price_schedule(pair, tariff, each), each) for each in schedules)
        return min(priced, key=lambda each: each[0], default=(FORBIDDEN, quick))
