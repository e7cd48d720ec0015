"""When a pair's cranes may work, as tables for the sequence decoder."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import FORBIDDEN, IntArray, Pair, PairTariff


class Availability(NamedTuple):
    may_work: NDArray[Any]
    """[crane, bay, period]: true or false. An axis may have length 1, as in a tariff."""
    may_move: NDArray[Any]
    """[crane, from, to], without a pause. Likewise."""
    most_gangs: IntArray
    """[period]"""
    substitute: IntArray
    """[crane, bay]: the nearest crane that may ever work there. It rises with the crane."""
    open_before: IntArray
    """[period, crane]: in how many earlier periods it may work. There is one more period."""
    total_open_before: IntArray
    """[period]: of all cranes."""


def availability_of(pair: Pair, tariff: PairTariff) -> Availability:
    may_work, most_gangs = np.ones((1, 1, 1), np.bool_), np.full(pair.periods, pair.cranes)
    if openings := pair.openings(tariff):
        may_work, most_gangs = openings.work, openings.most_gangs
    first, cranes = pair.first_period, np.arange(pair.cranes)
    is_open = np.broadcast_to(may_work, (pair.cranes, may_work.shape[1], pair.periods))
    is_open = is_open[:, :, first:] & (most_gangs[first:] > 0)
    able = np.broadcast_to(is_open.any(axis=2), (pair.cranes, pair.bays))
    distances = np.where(able, np.abs(cranes[:, None] - cranes)[:, :, None], pair.cranes)
    open_before = np.zeros((pair.periods + 1, pair.cranes), np.int64)
    open_before[first + 1 :] = is_open.any(axis=1).cumsum(axis=1).T
    return Availability(
        may_work=np.ascontiguousarray(may_work),
        may_move=np.ascontiguousarray(tariff.move < FORBIDDEN),
        most_gangs=most_gangs,
        substitute=np.ascontiguousarray(distances.argmin(axis=1), np.int64),
        open_before=open_before,
        total_open_before=open_before.sum(axis=1),
    )
