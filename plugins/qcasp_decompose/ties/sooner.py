"""Where an earlier end saves no money, the search has had no reason to look for one."""

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.methods import Methods
from qcasp_decompose.outcome import cost_of
from qcasp_platform import Pair, PairTariff, VesselPlan, completion_bounds, forbid

_MOST_SEARCHES, _MOST_MISSES = 8, 2
_URGENCY = 1e-6
"""Of the cost, for each period: enough to guide a search."""


def ending_sooner(
    methods: Methods,
    pair: Pair,
    tariff: PairTariff,
    plan: VesselPlan,
    noise: float,
    rng: np.random.Generator,
    stop: NDArray[np.bool_],
) -> VesselPlan:
    """Search again under a deadline. Returns the plan itself if none is as cheap."""
    end, cost = plan.completion, cost_of(pair, tariff, plan)
    prices = np.broadcast_to(tariff.completion, pair.periods)
    if end == pair.earliest_completion or prices[end - 2] < prices[end - 1] or tariff.imbalance:
        return plan
    bounds, misses = completion_bounds(pair, tariff), 0
    prices = prices + _URGENCY * max(1, abs(cost)) * pair.period_numbers
    for _ in range(_MOST_SEARCHES):
        is_sooner = pair.period_numbers < plan.completion
        if stop[0] or misses == _MOST_MISSES or not (bounds[is_sooner] <= cost + noise).any():
            break
        urgent = tariff.with_tables(completion=prices + forbid(~is_sooner))
        candidate = methods.candidate(pair, urgent)
        candidate.search_briefly(rng, stop)
        if candidate.plan and cost_of(pair, tariff, candidate.plan) <= cost + noise:
            plan = candidate.plan
        else:
            misses += 1
    return plan
