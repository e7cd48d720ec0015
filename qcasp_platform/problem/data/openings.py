"""Where and when forbidden prices leave room for work."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.arrays import FORBIDDEN, IntArray, PairTariff


class Openings(NamedTuple):
    """What a tariff's forbidden prices allow.

    work[crane, bay, period]: Whether it may be done. An axis may have length 1.
    gangs[period, n]: Whether that many cranes may work at once.
    """

    work: NDArray[np.bool_]
    gangs: NDArray[np.bool_]

    @property
    def most_gangs(self) -> IntArray:
        """[period]"""
        return np.array(self.gangs.shape[1] - 1 - self.gangs[:, ::-1].argmax(axis=1), np.int64)


def openings_of(tariff: PairTariff, cranes: int, shifts: IntArray) -> Openings | None:
    tables = (tariff.work, tariff.hire, tariff.gangs, tariff.shift_gangs)
    if all(table.max() < FORBIDDEN for table in tables):
        return None
    peaks = np.broadcast_to(tariff.shift_gangs < FORBIDDEN, (shifts[-1] + 1, cranes + 1))
    up_to_a_peak = np.logical_or.accumulate(peaks[:, ::-1], axis=1)[:, ::-1]
    gangs = (tariff.gangs < FORBIDDEN) & up_to_a_peak[shifts]
    gangs[:, 0] = True
    return Openings((tariff.work < FORBIDDEN) & (tariff.hire < FORBIDDEN)[:, None, None], gangs)
