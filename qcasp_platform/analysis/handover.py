"""Give one call of a line-up to another contractor, and move only the calls that this disturbs."""

import numpy as np

from qcasp_platform.formats.plans.calls import Call, calls_of
from qcasp_platform.problem.data.arrays import FORBIDDEN
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, PlanBatch
from qcasp_platform.problem.data.quay import conflicts
from qcasp_platform.problem.data.stints import Stints, completion_of, delayed
from qcasp_platform.problem.feasibility.quick_plan import quick_sweep_from
from qcasp_platform.problem.pricing.schedules import cost_of
from qcasp_platform.problem.problem import Problem


class Handover:
    """The calls of a valid plan keep their turns, so that each waits only for earlier ones."""

    def __init__(self, problem: Problem, plan: Plan, cost: float) -> None:
        self._problem, self._cost = problem, cost
        calls = calls_of(problem.instance, plan)
        self._calls = sorted(calls, key=lambda call: (call.first, call.pair.vessel_index))
        self._pairs = [call.pair for call in self._calls]
        self._parts = {c.pair.vessel_index: c.pair.plan(stints=c.stints) for c in self._calls}
        self._conflicts = conflicts(self._pairs, self._pairs)

    def to(self, given: Pair) -> tuple[Plan, float] | None:
        """A valid plan with this pair, and its cost; None if that needs a search."""
        instance, parts, cost = self._problem.instance, dict(self._parts), self._cost
        first, in_the_way = list(parts).index(given.vessel_index), self._conflicts.copy()
        in_the_way[first] = in_the_way[:, first] = conflicts([given], self._pairs)[0]
        ends = np.array([call.last for call in self._calls])
        changeover, calm_from = instance.rules.changeover, instance.periods
        for turn, call in enumerate(self._calls[first:], first):
            if call.first - 1 > calm_from:
                break
            pair = given if turn == first else call.pair
            free_from = ends[:turn][in_the_way[turn, :turn]] + changeover
            start = int(free_from.max(initial=pair.first_period))
            if pair is call.pair and start == call.first - 1:
                continue
            price, new = self._cheapest(pair, start, call)
            if price == FORBIDDEN:
                return None
            cost += price - cost_of(call.pair, self._problem.tariff(call.pair), call.stints)
            parts[pair.vessel_index], ends[turn] = pair.plan(stints=new), completion_of(new)
            calm_from = max(calm_from * (turn > first), max(ends[turn], call.last) + changeover)
        plan = Plan(parts[vessel] for vessel in sorted(parts))
        if self._problem.plan_terms:
            cost = float(self._problem.price(PlanBatch.of(instance, [plan]))[0])
        return plan, cost

    def _cheapest(self, pair: Pair, start: int, call: Call) -> tuple[float, Stints]:
        """Of a quick sweep, and the call's own work where it stands or moved to `start`."""
        tariff, delay, choices = self._problem.tariff(pair), start - call.first + 1, list[Stints]()
        if pair is call.pair:
            choices += [call.stints] if delay <= 0 else []
            may_move = delay > 0 or not pair.vessel.crane_starts
            if may_move and call.last + delay <= pair.periods:
                choices.append(delayed(call.stints, delay))
        stints, faults = quick_sweep_from(pair, start, tariff)
        choices += [] if faults else [pair.plan(stints=stints).stints]
        priced = ((cost_of(pair, tariff, each), each) for each in choices)
        return min(priced, key=lambda each: each[0], default=(FORBIDDEN, stints))
