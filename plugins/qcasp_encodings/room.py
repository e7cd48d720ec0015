"""What a pair's forbidden prices and shifts mean for the sequence decoder."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import FORBIDDEN, IntArray, Pair, PairTariff, Problem


class Room(NamedTuple):
    may_work: NDArray[np.bool_]
    """[crane, bay, period]. An axis may have length 1, as in a tariff."""
    may_move: NDArray[np.bool_]
    """[crane, from, to], without a pause. Likewise."""
    most_gangs: IntArray
    """[period]"""
    shifts: IntArray
    """[period]: its shift."""
    stand_in: IntArray
    """[crane, bay]: the nearest crane that may ever work there. It rises with the crane."""
    duty: IntArray
    """[period, crane]: in how many earlier periods it may work. There is one more period."""
    total_duty: IntArray
    """[period]: of all cranes."""


_rooms: WeakKeyDictionary[Pair, Room] = WeakKeyDictionary()


def room_of(problem: Problem, pair: Pair) -> Room | None:
    """None where nothing is forbidden or priced by the shift."""
    if problem.additions.isdisjoint(("forbidden", "shift_prices")):
        return None
    if pair not in _rooms:
        _rooms[pair] = _measure(pair, problem.tariff(pair))
    return _rooms[pair]


def _measure(pair: Pair, tariff: PairTariff) -> Room:
    may_work = (tariff.work < FORBIDDEN) & (tariff.hire < FORBIDDEN)[:, None, None]
    most_gangs, first = _most_gangs(pair, tariff), pair.vessel.ready - 1
    is_open = np.broadcast_to(may_work, (pair.cranes, may_work.shape[1], pair.periods))
    is_open = is_open[:, :, first:] & (most_gangs[first:] > 0)
    able = np.broadcast_to(is_open.any(axis=2), (pair.cranes, pair.bays))
    cranes = np.arange(pair.cranes)
    distances = np.where(able, np.abs(cranes[:, None] - cranes)[:, :, None], pair.cranes)
    duty = np.zeros((pair.periods + 1, pair.cranes), np.int64)
    duty[first + 1 :] = is_open.any(axis=1).cumsum(axis=1).T
    return Room(
        may_work=np.ascontiguousarray(may_work),
        may_move=np.ascontiguousarray(tariff.move < FORBIDDEN),
        most_gangs=most_gangs,
        shifts=np.array(pair.shifts, np.int64),
        stand_in=np.ascontiguousarray(distances.argmin(axis=1), np.int64),
        duty=duty,
        total_duty=duty.sum(axis=1),
    )


def _most_gangs(pair: Pair, tariff: PairTariff) -> IntArray:
    sizes = np.arange(pair.cranes + 1)
    by_shift = np.where(tariff.shift_gangs < FORBIDDEN, sizes, 0).max(axis=1)
    peaks = np.broadcast_to(by_shift, pair.shifts[-1] + 1)[pair.shifts]
    allowed = (tariff.gangs < FORBIDDEN) & (sizes <= peaks[:, None])
    return np.array(np.where(allowed, sizes, 0).max(axis=1), np.int64)
