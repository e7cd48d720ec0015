"""What the cranes so far leave to the next one: lots, and the times at which they are in its way.

Work on a bay has a *delay*: when it begins, less the bay's work before it. Keeping a bay's lots in
order is the same as never letting that delay fall. Obstacles are kept both forwards and backwards
from the end of the stay, so that as late as possible is as early as possible backwards.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.ship import Ship, at, gap, place_of
from qcasp_platform import IntArray, compiled

FORWARDS, BACKWARDS = range(2)
SHARE = np.dtype([(name, np.int32) for name in ("bay", "lot", "periods", "begin")], align=True)
"""Lots of one bay that one crane works in a row. `lot` is the cut before the first."""
Share = Any
_LOT = np.dtype([(name, np.int64) for name in ("taken", "least_delay", "most_delay")], align=True)
_SPAN = np.dtype([(name, np.int64) for name in ("place", "begin", "end")], align=True)


class Frontier(NamedTuple):
    stay: int
    lots: NDArray[np.void]
    """[cut]: the lot after it."""
    free: IntArray
    """From each bay's first cut on: its lots that are left."""
    free_lots: IntArray
    free_periods: IntArray
    """[bay]"""
    work: IntArray
    """[bay]: `free_periods`, less what the crane in hand has drafted."""
    obstacles: NDArray[np.void]
    """[way of time, obstacle]"""
    in_the_way: IntArray
    """How many obstacles there are."""


def new_frontier(ship: Ship, stay: int) -> Frontier:
    free_lots, free_periods, work = np.zeros((3, ship.bays), np.int64)
    return Frontier(
        stay=stay,
        lots=np.zeros(len(ship.cuts), _LOT),
        free=np.zeros(len(ship.cuts), np.int64),
        free_lots=free_lots,
        free_periods=free_periods,
        work=work,
        obstacles=np.zeros((2, len(ship.cuts)), _SPAN),
        in_the_way=np.zeros(1, np.int64),
    )


@compiled(inline=True)
def clear(ship: Ship, front: Frontier) -> None:
    front.in_the_way[0] = 0
    for bay in range(ship.bays):
        front.work[bay] = ship.need[bay]
        for cut in range(ship.first_cut[bay], ship.first_cut[bay + 1]):
            lot = front.lots[at(cut)]
            lot["taken"], lot["least_delay"], lot["most_delay"] = 0, 0, front.stay - ship.need[bay]


@compiled(inline=True)
def add_share(ship: Ship, front: Frontier, crane: int, share: Share) -> None:
    bay, done = share["bay"], ship.cuts[share["lot"]]
    obstacle = front.obstacles[FORWARDS, front.in_the_way[0]]
    obstacle["place"] = place_of(ship, crane, bay)
    obstacle["begin"], obstacle["end"] = share["begin"], share["begin"] + share["periods"]
    front.in_the_way[0] += 1
    front.work[bay] -= share["periods"]
    for cut in range(ship.first_cut[bay], ship.first_cut[bay + 1]):
        lot = front.lots[at(cut)]
        if ship.cuts[at(cut)] < done:
            lot["most_delay"] = min(lot["most_delay"], share["begin"] - done)
        elif ship.cuts[at(cut)] < done + share["periods"]:
            lot["taken"] = 1
        else:
            lot["least_delay"] = max(lot["least_delay"], share["begin"] - done)


@compiled(inline=True)
def close(ship: Ship, front: Frontier, crane: int) -> int:
    """After the last share. Returns the first bay with work left."""
    first, kept = ship.bays, 0
    for bay in range(ship.bays - 1, -1, -1):
        count = 0
        for cut in range(ship.first_cut[bay], ship.first_cut[bay + 1] - 1):
            front.free[at(ship.first_cut[bay] + count)] = cut
            count += 1 - front.lots[at(cut)]["taken"]
        front.free_lots[bay], front.free_periods[bay] = count, front.work[bay]
        first = bay if count else first
    nearest = place_of(ship, crane, min(first, ship.bays - 1))
    for number in range(front.in_the_way[0]):
        if gap(ship, front.obstacles[FORWARDS, number]["place"], nearest) >= 0:
            front.obstacles[FORWARDS, kept] = front.obstacles[FORWARDS, number]
            span, turned = front.obstacles[FORWARDS, kept], front.obstacles[BACKWARDS, kept]
            turned["place"] = span["place"]
            turned["begin"], turned["end"] = front.stay - span["end"], front.stay - span["begin"]
            kept += 1
    front.in_the_way[0] = kept
    return first


@compiled(inline=True)
def free_before(ship: Ship, front: Frontier, share: Share) -> int:
    """The periods of the bay's lots before the share that no earlier crane has."""
    periods = 0
    for cut in range(ship.first_cut[share["bay"]], share["lot"]):
        periods += (ship.cuts[at(cut + 1)] - ship.cuts[at(cut)]) * (
            1 - front.lots[at(cut)]["taken"]
        )
    return periods


@compiled(inline=True)
def first_opening(
    ship: Ship, front: Frontier, way: int, crane: int, share: Share, begin: int
) -> int:
    """When the share can begin in that way of time, from `begin` on; -1 if it cannot."""
    place, periods = place_of(ship, crane, share["bay"]), share["periods"]
    lot, done = front.lots[at(share["lot"])], ship.cuts[at(share["lot"])]
    first, last = max(done + lot["least_delay"], ship.earliest[at(place)]), done + lot["most_delay"]
    if way == BACKWARDS:
        first, last = front.stay - periods - last, front.stay - periods - first
    begin, number = max(begin, first), 0
    while number < front.in_the_way[0]:
        obstacle = front.obstacles[at(way), at(number)]
        wait, number = gap(ship, obstacle["place"], place), number + 1
        if obstacle["begin"] - wait - periods < begin < obstacle["end"] + wait:
            begin, number = obstacle["end"] + wait, 0
    return begin if begin <= last else -1
