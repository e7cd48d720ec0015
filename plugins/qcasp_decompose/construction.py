"""First schedules: work the fullest bays, with a bonus for staying put."""

import numpy as np

from qcasp_decompose.grid import Cells, as_schedule
from qcasp_platform import (
    BayArray,
    IntArray,
    Pair,
    PairArrays,
    PairTariff,
    compiled,
    price_schedule,
)
from qcasp_platform.kernels import choose_bays


def construct(pair: Pair, tariff: PairTariff, stay: int) -> tuple[float, BayArray]:
    """The cheapest of a few greedy schedules that take at most `stay` periods, and its cost."""
    schedules = [pair.fastest_schedule()]
    for periods in (1, 3, 9):
        cells = fullest_first(pair.arrays, stay, periods * pair.contractor.rate)
        schedules.append(as_schedule(pair, cells))
    costs = [price_schedule(pair, tariff, schedule) for schedule in schedules]
    return min(costs), schedules[int(np.argmin(costs))]


@compiled(inline=True)
def _steadiest_start(last_cells: IntArray, chosen: IntArray, count: int) -> int:
    """The first of `count` adjacent cranes such that the fewest have to move."""
    best = most_staying = 0
    for start in range(len(last_cells) - count + 1):
        staying = 0
        for place in range(count):
            staying += last_cells[start + place] == chosen[place] + 1
        if staying > most_staying:
            best, most_staying = start, staying
    return best


@compiled(allocates=True)
def fullest_first(pair: PairArrays, stay: int, bonus: float) -> Cells:
    bays = len(pair.need)
    cells = np.zeros((pair.cranes, stay), np.uint16)
    left, last_cells = pair.need.copy(), np.zeros(pair.cranes, np.int64)
    gains, scratch = np.empty(bays), np.empty((pair.cranes + 1, bays))
    chosen = np.empty(bays + 1, np.int64)
    for period in range(stay):
        for bay in range(bays):
            gains[bay] = pair.remaining[bay, pair.need[bay] - left[bay]]
        for cell in last_cells:
            if cell:
                gains[cell - 1] += bonus
        count = choose_bays(pair, left, stay - period, gains, scratch, chosen)
        start = _steadiest_start(last_cells, chosen, count)
        for place in range(count):
            cells[start + place, period] = last_cells[start + place] = chosen[place] + 1
            left[chosen[place]] -= 1
    return cells
