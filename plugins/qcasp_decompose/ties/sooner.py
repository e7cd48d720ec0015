"""Where an earlier end saves no money, the search has had no reason to look for one."""

import numpy as np

from qcasp_decompose.alarm import alarm
from qcasp_decompose.methods import Methods
from qcasp_platform import BayArray, Pair, PairTariff, completion_bounds, forbid, price_schedule

_MOST_SEARCHES, _MOST_MISSES = 8, 2
_URGENCY = 1e-6
"""Of the cost, for each period: enough to guide a search."""


def ending_sooner(
    methods: Methods,
    pair: Pair,
    tariff: PairTariff,
    schedule: BayArray,
    noise: float,
    rng: np.random.Generator,
    seconds: float,
) -> BayArray:
    """Search again under a deadline. Returns the schedule itself if none is as cheap."""
    end, cost = pair.plan(schedule).completion, price_schedule(pair, tariff, schedule)
    prices = np.broadcast_to(tariff.completion, pair.periods)
    if end == pair.earliest_completion or prices[end - 2] < prices[end - 1] or tariff.imbalance:
        return schedule
    bounds, misses, stop = completion_bounds(pair, tariff), 0, np.zeros(1, np.bool_)
    prices = prices + _URGENCY * max(1, abs(cost)) * pair.period_numbers
    with alarm(seconds, lambda: stop.fill(True)):
        for _ in range(_MOST_SEARCHES):
            could_tie = (pair.period_numbers < end) & (bounds <= cost + noise)
            if stop[0] or misses == _MOST_MISSES or not could_tie.any():
                break
            urgent = prices + forbid(pair.period_numbers >= end)
            urgent.flags.writeable = False  # as the kernels were compiled for
            candidate = methods.candidate(pair, tariff._replace(completion=urgent))
            candidate.search_briefly(rng, stop)
            found = candidate.schedule
            if found is None or price_schedule(pair, tariff, found) > cost + noise:
                misses += 1
            else:
                schedule, end = found, pair.plan(found).completion
    return schedule
