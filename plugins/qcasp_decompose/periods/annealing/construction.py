"""First schedules: work the fullest bays, with a bonus for staying put."""

import numpy as np

from qcasp_decompose.outcome import cost_of
from qcasp_decompose.periods.annealing.grid import Cells, as_cells, as_plan, closed_periods
from qcasp_decompose.tariffs import penalty_of, softened
from qcasp_platform import Pair, PairArrays, PairTariff, VesselPlan, compiled
from qcasp_platform.kernels import choose_bays, place_cranes


def construct(pair: Pair, tariff: PairTariff, stay: int) -> tuple[float, VesselPlan]:
    """The cheapest of a few greedy schedules that take at most `stay` periods, and its cost.

    They keep to breaks, but may pay other forbidden prices, and then cost inf.
    """
    is_open = ~closed_periods(pair, tariff)[:stay]
    count, plans = int(is_open.sum()), []
    unbroken = [as_cells(pair, pair.plan(stints=pair.lay_out()), count)]
    unbroken += [fullest_first(pair.arrays, count, n * pair.contractor.rate) for n in (1, 3, 9)]
    for each in unbroken:
        cells = np.zeros((pair.cranes, stay), np.uint16)
        cells[:, is_open] = each
        plans.append(as_plan(pair, cells))
    steering = softened(tariff, penalty_of(pair, tariff))
    best = min(plans, key=lambda plan: cost_of(pair, steering, plan))
    return cost_of(pair, tariff, best), best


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
