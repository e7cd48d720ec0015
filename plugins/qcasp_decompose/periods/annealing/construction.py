"""First schedules: work the fullest bays, with a bonus for staying put."""

import numpy as np

from qcasp_decompose.periods.annealing.grid import Cells, as_schedule
from qcasp_platform import (
    BayArray,
    Pair,
    PairArrays,
    PairTariff,
    compiled,
    price_schedule,
)
from qcasp_platform.kernels import choose_bays, place_cranes


def construct(pair: Pair, tariff: PairTariff, stay: int) -> tuple[float, BayArray]:
    """The cheapest of a few greedy schedules that take at most `stay` periods, and its cost."""
    schedules = [pair.fastest_schedule()]
    for periods in (1, 3, 9):
        cells = fullest_first(pair.arrays, stay, periods * pair.contractor.rate)
        schedules.append(as_schedule(pair, cells))
    costs = [price_schedule(pair, tariff, schedule) for schedule in schedules]
    return min(costs), schedules[int(np.argmin(costs))]


@compiled(allocates=True)
def fullest_first(pair: PairArrays, stay: int, bonus: float) -> Cells:
    bays = len(pair.need)
    cells = np.zeros((pair.cranes, stay), np.uint16)
    left, last_bays = pair.need.copy(), np.empty(pair.cranes, np.int64)
    gains, scratch = np.empty(bays), np.empty((pair.cranes + 1, bays))
    chosen, cranes = np.empty(bays + 1, np.int64), np.empty(pair.cranes, np.int64)
    last_bays[:] = -1
    for period in range(stay):
        for bay in range(bays):
            gains[bay] = pair.remaining[bay, pair.need[bay] - left[bay]]
        for last in last_bays:
            if last >= 0:
                gains[last] += bonus
        count = choose_bays(pair, left, stay - period, gains, scratch, chosen)
        place_cranes(pair, chosen[:count], last_bays, cranes)
        for place in range(count):
            cells[cranes[place], period] = chosen[place] + 1
            left[chosen[place]] -= 1
    return cells
