"""The guarded ways into the pricing kernels, which are imported on first use."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.problem.data.arrays import FloatArray, IntArray, PairTariff, read_only
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import Stints


def cost_of(pair: Pair, tariff: PairTariff, stints: Stints) -> float:
    from qcasp_platform.problem.pricing.kernel import price_stints

    return price_stints(pair.arrays, tariff, read_only(stints.view()))


def price_schedule(pair: Pair, tariff: PairTariff, schedule: ArrayLike) -> float:
    """The cost of one schedule[crane, period] under a tariff, valid or not.

    It is inf if the schedule pays a forbidden price. No run sees this call, so a solver counts
    what it prices here with `Run.count_evaluations`.
    """
    shape = (pair.cranes, pair.periods)
    if np.shape(schedule) != shape:
        raise ValueError(f"the schedule has shape {np.shape(schedule)}, not {shape}")
    only_row = np.zeros(1, np.int64)
    return float(price_rows(np.reshape(schedule, (1, 1, *shape)), [(pair, tariff, 0, only_row)])[0])


def price_rows(
    schedules: ArrayLike, groups: Iterable[tuple[Pair, PairTariff, int, IntArray]]
) -> FloatArray:
    """The cost of schedules[plan, vessel, crane, period], over (pair, tariff, vessel, rows)."""
    from qcasp_platform.problem.pricing.batch_kernel import add_prices

    bays = np.require(schedules, np.int16, ["C", "W"])
    costs, stints = np.zeros(len(bays)), np.empty((bays.shape[2] * bays.shape[3], 4), np.int64)
    scratch = stints, read_only(stints.view())
    for pair, tariff, vessel, rows in groups:
        add_prices(pair.arrays, tariff, bays, vessel, rows, scratch, costs)
    return costs
