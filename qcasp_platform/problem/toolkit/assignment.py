"""The cheapest way to give vessels to contractors in left-to-right order."""

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray, IntArray


def best_assignment(costs: FloatArray) -> IntArray | None:
    """Each vessel's contractor, given costs[vessel, contractor] with inf where there is none."""
    totals = costs + _best_before(costs)
    chosen = np.empty(len(costs), np.int64)
    limit = costs.shape[1]
    for vessel in reversed(range(len(costs))):
        if not np.isfinite(totals[vessel, :limit]).any():
            return None
        chosen[vessel] = limit = int(totals[vessel, :limit].argmin())
    return chosen


def best_totals(costs: FloatArray) -> FloatArray:
    """[vessel, contractor]: the least total of an assignment that contains that pair."""
    return _best_before(costs) + costs + _best_before(costs[::-1, ::-1])[::-1, ::-1]


def _best_before(costs: FloatArray) -> FloatArray:
    """[vessel, contractor]: the least cost of the vessels to its left, with contractors to its."""
    before = np.full(costs.shape, np.inf)
    before[0] = 0
    for vessel in range(1, len(costs)):
        before[vessel, 1:] = np.minimum.accumulate(before[vessel - 1] + costs[vessel - 1])[:-1]
    return before
