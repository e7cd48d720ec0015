"""Array types, and the layouts that compiled kernels are given. Everything here counts from 0."""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BayArray = NDArray[np.int16]

IDLE = -1
"""In a schedule, a crane that works no bay."""

FORBIDDEN = math.inf
"""The price of what a hard rule does not allow. A plan that would pay it is invalid."""

A = TypeVar("A", bound=NDArray[Any])


def read_only(array: A) -> A:
    array.flags.writeable = False
    return array


class PairArrays(NamedTuple):
    """One vessel with one contractor, in a form that numba takes."""

    cranes: int
    periods: int
    first_period: int
    need: IntArray
    """[bay]: periods of work."""
    remaining: FloatArray
    """[bay, periods served]: containers left. The last column holds for any more."""
    clearance: IntArray
    """[k]: the least distance in bays between working cranes c and c + k."""


class PairTariff(NamedTuple):
    """The sum of tariffs for one pair, as solvers read it.

    Each table has all its axes, and an axis that no price depends on has length 1: broadcast it
    with numpy, or in a kernel read index `min(i, length - 1)`. Staying on a bay and a period with
    no crane working cost nothing, whatever the tables hold there. Where the problem's `additions`
    have "forbidden", entries may be `FORBIDDEN`.
    """

    fixed: float
    work: FloatArray
    """[crane, bay, period]"""
    move: FloatArray
    """[crane, from, to], between consecutive periods."""
    move_across_idle: FloatArray
    """[crane, from, to], from the last worked bay, however long ago."""
    completion: FloatArray
    """[period]"""
    gangs: FloatArray
    """[period, cranes working]"""
    hire: FloatArray
    """[crane]"""
    imbalance: float
    shift_gangs: FloatArray = read_only(np.zeros((1, 1)))
    """[shift, the most cranes working in one of its periods]. `Pair.shifts` has the shifts."""


class PairRail(NamedTuple):
    """What travel, setup, crane starts and whole lots mean for one pair, for numba."""

    gaps: IntArray
    """[b - a + cranes - 1, k - j + bays - 1]: the whole periods that must lie between crane a on
    bay j and crane b on bay k, in either order; -1 if they may work at once."""
    starts: IntArray
    """[crane]: the bay at which it stands, or `IDLE`."""
    earliest: IntArray
    """[crane, bay]: the first period that `ready` and the cranes' starts allow."""
    whole_lots: bool
    lot_periods: IntArray
    """[lot], by bay and in working order. Without `whole_lots`, each bay with work has one."""
    first_lot: IntArray
    """[bay], and the number of lots at the end."""
    last_bays: IntArray
    """[crane]: in a replan, the bay that it last worked, or `IDLE`. Its first work on another pays
    `move_across_idle`. A vessel with any has been begun, so its span runs from `ready` on."""
    held: IntArray
    """[crane]: in a replan, the bay whose first lot it has begun, or `IDLE`. It stands there from
    `ready` until it has finished that lot."""
