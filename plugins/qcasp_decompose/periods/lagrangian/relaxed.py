"""One pair, relaxed to its bays' progress, for a range of completion periods.

A *level* is a bay with a number of periods served. The relaxation chooses the levels twice, once
period by period and once bay by bay, and puts a multiplier on their disagreeing.
docs/decompose.md has the argument. Periods count from the vessel's first, and empty bays are left
out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.tariffs import most_gangs, shift_prices
from qcasp_platform import FloatArray, IntArray, Pair, PairTariff, PriceFloor


class Relaxed(NamedTuple):
    cranes: int
    room: IntArray
    """[period]: the most work that can be done before it, and at the end in all."""
    total_need: int
    ship_bays: int
    """With the empty ones."""
    reach: int
    """How many adjacent bays one working crane keeps to itself."""
    position: IntArray
    """[bay]: its place on the ship."""
    first_level: IntArray
    """[bay], and the number of levels at the end."""
    left: FloatArray
    """[level]: containers."""
    constant: float
    imbalance: float
    gangs: FloatArray
    """[period, n]"""
    completion: FloatArray
    """[period]; inf outside the range."""
    work: FloatArray
    """[period, bay]"""
    arrival: FloatArray
    """[bay]"""
    shift_prices: FloatArray
    """[period, gangs ordered]: the price of its shift. One column where shifts cost nothing."""
    new_shift: NDArray[np.bool_]
    """[period]: whether gangs are ordered anew. Also true at the end."""


class Multipliers(NamedTuple):
    """Lagrange multipliers, or a direction for them. All are views of `flat`."""

    flat: FloatArray
    level: FloatArray
    """[period, level]: paid by the bays, and refunded to the periods."""
    crane: FloatArray
    """[period]: for holding one of the cranes."""
    start: FloatArray
    """[period]: for needing a crane that was busy elsewhere. 0 at both ends."""
    stretch: FloatArray
    """[period, place]: for working within `reach` bays from that place. Refunded if any works."""


def relax_pair(pair: Pair, tariff: PairTariff, floor: PriceFloor, stays: range) -> Relaxed:
    position, first = np.flatnonzero(pair.need), pair.first_period
    periods, total = slice(first, first + stays[-1]), int(pair.need.sum())
    completion = np.array(np.broadcast_to(tariff.completion, pair.periods)[periods])
    completion[: stays[0] - 1] = np.inf
    work = np.broadcast_to(floor.work, (pair.bays, pair.periods))[position, periods]
    shifts, by_shift = pair.shifts[periods], shift_prices(pair, tariff)
    return Relaxed(
        cranes=pair.cranes,
        room=np.append(0, most_gangs(floor.gangs[periods]).cumsum()),
        total_need=total,
        ship_bays=pair.bays,
        reach=int(pair.arrays.clearance[1]),
        position=position,
        first_level=np.append(0, (pair.need[position] + 1).cumsum()),
        left=np.concatenate([pair.arrays.remaining[j, : pair.need[j] + 1] for j in position]),
        constant=tariff.fixed + float(floor.hire[-(-total // stays[-1])]),
        imbalance=tariff.imbalance,
        gangs=floor.gangs[periods].copy(),
        completion=completion,
        work=np.array(work.T, order="C"),
        arrival=floor.arrival[position],
        shift_prices=by_shift[shifts] if by_shift.any() else np.zeros((len(shifts), 1)),
        new_shift=np.append(np.diff(shifts, prepend=-1) > 0, True),
    )


def zero_multipliers(relaxed: Relaxed) -> Multipliers:
    periods, levels = len(relaxed.completion), len(relaxed.left)
    sizes = [periods * levels, periods, periods + 1, periods * relaxed.ship_bays]
    flat = np.zeros(sum(sizes))
    level, crane, start, stretch = np.split(flat, np.cumsum(sizes)[:-1])
    return Multipliers(flat, level.reshape(periods, -1), crane, start, stretch.reshape(periods, -1))


def multiplier_limits(relaxed: Relaxed, floor: PriceFloor) -> tuple[FloatArray, FloatArray]:
    """The least and the most that each multiplier may be for the bound to hold."""
    lowest, highest = zero_multipliers(relaxed), zero_multipliers(relaxed)
    lowest.level[:], highest.level[:], highest.crane[:] = -np.inf, np.inf, np.inf
    highest.start[1:-1] = floor.switch
    highest.stretch[:] = np.inf
    return lowest.flat, highest.flat
