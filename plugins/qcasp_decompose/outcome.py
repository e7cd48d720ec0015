"""What a slice of work found."""

import math
from typing import NamedTuple

from qcasp_platform import BayArray


class Outcome(NamedTuple):
    bound: float = -math.inf
    cost: float = math.inf
    schedule: BayArray | None = None


def just_below(cost: float) -> float:
    """Costs between this and `cost` differ from it by rounding alone."""
    return cost - 1e-12 * max(1.0, abs(cost)) if cost < math.inf else cost
