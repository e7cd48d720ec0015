"""One pair's rules, laid out for compiled code. Periods count from the vessel's first."""

from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import FORBIDDEN, IDLE, IntArray, Pair, PairTariff, compiled

A = TypeVar("A", bound=NDArray[Any])

FAR = 2**40
"""More periods than any schedule takes."""


class Ship(NamedTuple):
    cranes: int
    bays: int
    periods: int
    """Until the horizon, or a deadline before it."""
    reach: int
    """The least distance in bays between two working cranes."""
    travel_time: float
    starts: IntArray
    gaps: IntArray
    """By the difference of two places, from the middle. -`FAR` where neither waits."""
    earliest: IntArray
    """[place]"""
    need: IntArray
    whole_lots: bool
    cuts: IntArray
    """Each bay's periods of work done, from 0, at each point between its lots."""
    first_cut: IntArray
    """[bay], and the number of cuts at the end."""


def ship_of(pair: Pair, tariff: PairTariff) -> Ship:
    rail, first = pair.rail, pair.first_period
    allowed = np.flatnonzero(np.broadcast_to(tariff.completion, pair.periods) < FORBIDDEN)
    earliest = np.zeros((pair.cranes, 2 * pair.bays - 1), np.int64)
    earliest[:, : pair.bays] = rail.earliest - first
    lots = np.split(rail.lot_periods, rail.first_lot[1:-1])
    return Ship(
        cranes=pair.cranes,
        bays=pair.bays,
        periods=int(allowed.max(initial=first)) + 1 - first,
        reach=pair.instance.rules.clearance(1),
        travel_time=float(pair.instance.rules.travel_time),
        starts=rail.starts.copy(),
        gaps=np.where(rail.gaps < 0, -FAR, rail.gaps).ravel(),
        earliest=earliest.ravel(),
        need=pair.need.copy(),
        whole_lots=bool(rail.whole_lots),
        cuts=np.concatenate([np.append(0, each.cumsum()) for each in lots]),
        first_cut=rail.first_lot + np.arange(pair.bays + 1),
    )


def within_stay(pair: Pair, ship: Ship, table: A) -> A:
    """table[..., period], for the ship's periods."""
    first = pair.first_period
    whole = np.broadcast_to(table, (*table.shape[:-1], pair.periods))
    return cast(A, whole[..., first : first + ship.periods])


def own_gaps(ship: Ship) -> IntArray:
    """[bays moved]: the periods that a crane loses."""
    return ship.gaps[len(ship.gaps) // 2 :][: ship.bays]


def mirrored(ship: Ship) -> Ship:
    """As seen from the other side of the quay."""
    earliest = np.zeros((ship.cranes, 2 * ship.bays - 1), np.int64)
    earliest[:, : ship.bays] = ship.earliest.reshape(earliest.shape)[::-1, ship.bays - 1 :: -1]
    return ship._replace(
        starts=np.where(ship.starts == IDLE, IDLE, ship.bays - 1 - ship.starts)[::-1].copy(),
        earliest=earliest.ravel(),
        need=ship.need[::-1].copy(),
        cuts=np.concatenate(np.split(ship.cuts, ship.first_cut[1:-1])[::-1]),
        first_cut=len(ship.cuts) - ship.first_cut[::-1],
    )


@compiled(inline=True)
def at(index: int) -> np.uint64:
    """An index that is known not to be negative, which spares numba a test."""
    return np.uint64(index)


@compiled(inline=True)
def place_of(ship: Ship, crane: int, bay: int) -> int:
    """A crane on a bay, as one number."""
    return crane * (2 * ship.bays - 1) + bay


@compiled(inline=True)
def gap(ship: Ship, place: int, other: int) -> int:
    """The periods that must lie between work at two places; -`FAR` if they may overlap."""
    periods: int = ship.gaps[at(len(ship.gaps) // 2 + other - place)]
    return periods
