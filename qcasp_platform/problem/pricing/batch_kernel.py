"""Price schedules that are tables of cranes by periods, by reading their stints off them."""

import numpy as np

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data.arrays import (
    IDLE,
    BayArray,
    FloatArray,
    IntArray,
    PairArrays,
    PairTariff,
)
from qcasp_platform.problem.data.stints import BAY, BEGIN, CRANE, END, Stints
from qcasp_platform.problem.pricing.kernel import price_stints


@compiled()
def add_prices(
    pair: PairArrays,
    tariff: PairTariff,
    schedules: BayArray,
    vessel: int,
    rows: IntArray,
    scratch: tuple[Stints, Stints],
    costs: FloatArray,
) -> None:
    """Add the price of schedules[row, vessel] to costs[row], for each of the rows.

    `scratch` is room for a stint in each cell, and a read-only view of it.
    """
    stints, shown = scratch
    for row in rows:
        count = 0
        for crane in range(pair.cranes):
            cells, last = schedules[row, vessel, crane], IDLE
            for period in range(len(cells)):
                bay = cells[period]
                if bay != last and last != IDLE:
                    stints[count - 1, END] = period
                if bay != last and bay != IDLE:
                    stints[count, CRANE], stints[count, BAY] = crane, bay
                    stints[count, BEGIN], stints[count, END] = period, len(cells)
                    count += 1
                last = bay
        costs[row] += price_stints(pair, tariff, shown[:count])


@compiled(allocates=True)
def group_rows(chosen: IntArray, contractors: int) -> tuple[IntArray, IntArray]:
    """Sort a batch's rows by pair: the rows, and (vessel, contractor, first, end) within them."""
    plans, vessels = chosen.shape
    rows = np.empty(chosen.size, np.int64)
    groups = np.empty((vessels * min(plans, contractors), 4), np.int64)
    next_place = np.empty(contractors, np.int64)
    found = end = 0
    for vessel in range(vessels):
        next_place[:] = 0
        for row in range(plans):
            if not 0 <= chosen[row, vessel] < contractors:
                raise ValueError("a plan names a contractor that the instance does not have")
            next_place[chosen[row, vessel]] += 1
        for contractor in range(contractors):
            count = next_place[contractor]
            if count:
                groups[found, 0], groups[found, 1] = vessel, contractor
                groups[found, 2], groups[found, 3] = end, end + count
                next_place[contractor] = end
                found += 1
                end += count
        for row in range(plans):
            rows[next_place[chosen[row, vessel]]] = row
            next_place[chosen[row, vessel]] += 1
    return rows, groups[:found]
