"""Wilcoxon's signed-rank test. scipy's is not exact with ties, and differs by its version."""

import math

import numpy as np
from scipy import stats

from qcasp_platform.problem.data.arrays import FloatArray

_NOISE = 1e-11  # gaps are rounded to 1e-12, so equal differences can be a little apart
_MOST_EXACT = 1000


def wilcoxon(first: FloatArray, second: FloatArray) -> float:
    """Two-sided. Equal pairs are dropped, and differences of equal size share their rank."""
    differences = first - second
    differences = differences[np.abs(differences) > _NOISE / 20]
    if not len(differences):
        return 1.0
    differences = differences[np.argsort(np.abs(differences))]
    sizes = np.cumsum(np.diff(np.abs(differences), prepend=0) > _NOISE)
    ranks = (2 * stats.rankdata(sizes)).astype(int)
    ranks //= np.gcd.reduce(ranks)
    smaller = int(min(ranks[differences > 0].sum(), ranks[differences < 0].sum()))
    if len(ranks) > _MOST_EXACT:
        deviation = math.sqrt(np.square(ranks, dtype=float).sum()) / 2
        return float(2 * stats.norm.cdf((smaller - ranks.sum() / 2) / deviation))
    # The chance of each sum up to the one that was seen, if every sign is a coin's toss.
    chances = np.zeros(smaller + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[: max(0, smaller + 1 - rank)]
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))
