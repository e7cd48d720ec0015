"""What the searches for alternatives find out."""

import math
from typing import NamedTuple

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.running.result import Result, Status

UNKNOWN = -1e200  # as a bound. With -inf, sums would turn into NaN


class Totals(NamedTuple):
    totals: FloatArray
    """[vessel, contractor]: the best total found with that pair."""
    bounds: FloatArray
    statuses: dict[Pair, Status]
    """Of the pairs that were searched."""


def cost_and_bound(result: Result) -> tuple[float, float]:
    if result.interrupted:
        raise KeyboardInterrupt
    if result.status == "infeasible":
        return math.inf, math.inf
    cost = math.inf if result.objective is None else result.objective
    return cost, UNKNOWN if result.bound is None else result.bound
