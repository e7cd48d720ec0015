"""Array types, and the layouts that compiled kernels are given. Everything here counts from 0."""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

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


# Fields are explained in the class's docstring, since help() shows no other.
class PairArrays(NamedTuple):
    """One vessel with one contractor, in a form that numba takes. All count from 0.

    cranes: How many cranes the contractor has.
    periods: The length of the horizon.
    first_period: The first period in which the vessel may be worked.
    need[bay]: The periods of work that the bay takes at this contractor's rate.
    remaining[bay, periods served]: The containers left. The last column holds for any more.
    clearance[k]: The least distance in bays between working cranes c and c + k.
    shifts[period]: The shift that it lies in.
    last_bays[crane]: The same as in `PairRail`.
    imbalance_stride: This is 1. A search that raises it has `price_stints` estimate the imbalance
        from one period in that many.
    """

    cranes: int
    periods: int
    first_period: int
    need: IntArray
    remaining: FloatArray
    clearance: IntArray
    shifts: IntArray = read_only(np.zeros(0, np.int64))
    last_bays: IntArray = read_only(np.zeros(0, np.int64))
    imbalance_stride: int = 1


class PairTariff(NamedTuple):
    """The sum of tariffs for one pair, as solvers read it. All count from 0.

    Each table has all its axes, and an axis that no price depends on has length 1: broadcast it
    with numpy, or in a kernel read index `min(i, length - 1)`. Staying on a bay and a period with
    no crane working cost nothing, whatever the tables hold there. Where the problem's `additions`
    have "forbidden", entries may be `FORBIDDEN`.

    fixed: For choosing this contractor.
    work[crane, bay, period]: For a crane working.
    move[crane, from, to]: For working one bay, and another in the next period.
    move_across_idle[crane, from, to]: For working another bay than the last, however long the
        crane stood. It adds to `move`.
    completion[period]: For the vessel's last work being in that period.
    gangs[period, n]: For n cranes working at once.
    hire[crane]: For a crane working at all.
    imbalance: Per container of difference in work left, for each ordered pair of bays, after
        each period from the vessel's first.
    shift_gangs[shift, n]: For a shift whose busiest period has n cranes working. `Pair.shifts`
        has each period's shift.
    """

    fixed: float
    work: FloatArray
    move: FloatArray
    move_across_idle: FloatArray
    completion: FloatArray
    gangs: FloatArray
    hire: FloatArray
    imbalance: float
    shift_gangs: FloatArray = read_only(np.zeros((1, 1)))

    @property
    def forbids(self) -> bool:
        """Whether any price is `FORBIDDEN`."""
        return FORBIDDEN in map(_highest, self)

    def with_tables(self, **tables: ArrayLike) -> "PairTariff":
        """With these tables in place of its own, each with all its axes.

        Unlike `_replace`, it makes them the type of array for which the kernels are compiled.
        """
        return self._replace(**{name: _as_table(table) for name, table in tables.items()})


def _highest(table: object) -> object:
    """Most tables have one entry, which is much quicker to read than to reduce."""
    if isinstance(table, np.ndarray):
        return table.item() if table.size == 1 else table.max()
    return table


def _as_table(given: ArrayLike) -> Any:
    table = np.asarray(given, np.float64, order="C")
    return read_only(table.view()) if table.ndim else float(table)


ZEROS = [read_only(np.zeros((1,) * axes)) for axes in range(4)]
"""By its number of axes: a table that charges nothing."""
FREE = PairTariff(0.0, ZEROS[3], ZEROS[3], ZEROS[3], ZEROS[1], ZEROS[2], ZEROS[1], 0.0, ZEROS[2])


def forbid(where: ArrayLike) -> FloatArray:
    """A table that is `FORBIDDEN` where the condition holds, and 0 elsewhere."""
    return np.array(np.where(where, FORBIDDEN, 0.0))


class PairRail(NamedTuple):
    """One pair's travel and lots, and the state in which its cranes begin. All count from 0.

    gaps[b - a + cranes - 1, k - j + bays - 1]: The whole periods that must lie between crane a on
        bay j and crane b on bay k, in either order; -1 if they may work at once.
    starts[crane]: The bay at which it stands, or `IDLE`.
    earliest[crane, bay]: The first period that `ready` and the cranes' starts allow, and in a
        narrowed pair its window and the work that is done.
    whole_lots: Whether one crane works each lot, and holds its bay until the lot is done.
    lot_periods[lot]: Periods of work, by bay and in working order. Without `whole_lots`, each bay
        with work is one lot.
    first_lot[bay]: Where the bay's lots begin in `lot_periods`, with their number at the end.
    last_bays[crane]: In a replan, the bay that it last worked, or `IDLE`. Its first work on
        another pays `move_across_idle`. A vessel with any has been begun, so its span runs from
        `ready` on.
    held[crane]: In a replan, the bay whose first lot it has begun, or `IDLE`. It stands there from
        `ready` until it has finished that lot.
    """

    gaps: IntArray
    starts: IntArray
    earliest: IntArray
    whole_lots: bool
    lot_periods: IntArray
    first_lot: IntArray
    last_bays: IntArray
    held: IntArray
