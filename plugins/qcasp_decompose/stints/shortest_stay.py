"""Lower bounds on a stay that see travel and setup. docs/decompose.md shows why they hold."""

import bisect
import math

import numpy as np

from qcasp_decompose.stints.sharing.filling import slack
from qcasp_decompose.stints.ship import Ship, own_gaps
from qcasp_platform import FORBIDDEN, IDLE, IntArray, Pair, PairTariff

_MOST_BAYS_IN_TURN = 12


def shortest_stay(ship: Ship) -> int:
    """Anything beyond the horizon means only that the pair cannot end within it."""
    stays = range(_in_turn(ship), ship.periods + 1)
    first = bisect.bisect_left(stays, True, key=lambda stay: _may_fit(ship, stay))
    return stays.start + first


def ends_with_moves(pair: Pair, tariff: PairTariff, ship: Ship) -> IntArray:
    """[start], in the pair's own periods: an end before which work and moves do not both fit.

    A crane may move while it may not work, but makes only one move in each such spell.
    """
    worked, periods = np.flatnonzero(ship.need), np.arange(pair.periods)
    least_move = int(own_gaps(ship)[1:].min(initial=pair.periods))
    prices = tariff.work[:, worked] if tariff.work.shape[1] > 1 else tariff.work
    is_open = np.broadcast_to(prices.min(axis=1) < FORBIDDEN, (pair.cranes, pair.periods))
    last_open = np.maximum.accumulate(np.where(is_open, periods, -least_move - 1), axis=1)
    room = np.append(0, (periods - last_open <= least_move).sum(axis=0).cumsum())
    busy = ship.need.sum() + least_move * max(0, len(worked) - pair.cranes)
    return np.array(room.searchsorted(room + busy), np.int64)


def least_pauses(ship: Ship) -> IntArray:
    """[bays apart], within a crane's reach: the periods between work on the two, by any cranes."""
    gaps = ship.gaps.reshape(2 * ship.cranes - 1, -1)
    # Two cranes make way soonest if they are neighbours, and in the order of their bays.
    return np.array(
        gaps[ship.cranes - 1 : ship.cranes + 1, ship.bays - 1 :][:, : ship.reach].min(axis=0)
    )


def _may_fit(ship: Ship, stay: int) -> bool:
    if slack(ship, ship.need.copy(), 0, stay) < 0:
        return False
    return all(_fits_with_setups(ship, stay, per_bay) for per_bay in {0.0, ship.travel_time})


def _fits_with_setups(ship: Ship, stay: int, per_bay: float) -> bool:
    """A move is charged `per_bay`, and what it takes beyond that is added to its bay's work."""
    setup = float((own_gaps(ship) - per_bay * np.arange(ship.bays))[1:].min(initial=math.inf))
    if not 0 < setup < math.inf:
        return True
    work = ship.need + setup * (ship.need > 0)
    all_placed = IDLE not in ship.starts
    if all_placed:
        work[ship.starts] = ship.need[ship.starts]
    bays, left = np.flatnonzero(work).tolist(), work.tolist()
    for start in ship.starts.tolist():
        periods = stay + 1e-6 + (0 if all_placed else setup)
        ends = [bays[0], start] if all_placed else [bays[0]]
        while bays:
            room = periods - per_bay * (max(*ends, bays[0]) - min(ends))
            if room < left[bays[0]]:
                left[bays[0]] -= max(0, room)
                break
            periods -= left[bays.pop(0)]
        if not bays:
            return True
    return False


def _in_turn(ship: Ship) -> int:
    """Bays within one crane's reach are worked one at a time, with a pause at each change."""
    changes = least_pauses(ship)
    heads = ship.earliest.reshape(ship.cranes, -1).min(axis=0)
    worked, longest = np.flatnonzero(ship.need), 0
    for first, end in enumerate(worked.searchsorted(worked + ship.reach).tolist()):
        for last in {*range(first + 1, min(end, first + _MOST_BAYS_IN_TURN)), end}:
            bays = worked[first:last]
            pauses = (last - first - 1) * changes[1 : bays[-1] - bays[0] + 1].min(
                initial=ship.periods
            )
            longest = max(longest, heads[bays].min() + ship.need[bays].sum() + pauses)
    return int(longest)
