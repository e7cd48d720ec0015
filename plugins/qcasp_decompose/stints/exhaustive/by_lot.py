"""Whether whole lots can be worked within a stay: every order and crane, in the order of time.

Where only the stay counts, no lot needs to pause, or to begin later than it can.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.dead_ends import (
    FITS,
    PAUSED,
    TOO_SHORT,
    DeadEnds,
    new_dead_ends,
    seen_before,
)
from qcasp_decompose.stints.sharing.filling import fill
from qcasp_decompose.stints.ship import Ship, at, gap, place_of
from qcasp_platform import IDLE, IntArray, Pair, VesselPlan, compiled

_LOT = np.dtype(
    [
        *((name, np.int64) for name in ("crane", "bay", "begin", "end")),
        ("previous", np.int64),  # the crane's lot before it; 0 for none
    ],
    align=True,
)


class Order(NamedTuple):
    """A depth-first search that can pause."""

    stay: int
    least_pause: int
    """Between two bays that are worked in turn."""
    moved: Ship
    """With room to note where the cranes have got to, as their starts."""
    lots: NDArray[np.void]
    """In the order in which they begin, from 1."""
    depth: IntArray
    latest: IntArray
    """[crane]: its last lot."""
    cut: IntArray
    """[bay]: before its next lot."""
    work: IntArray
    dead_ends: DeadEnds


def new_order(ship: Ship, stay: int, least_pause: int) -> Order:
    count = len(ship.cuts) - ship.bays
    lots = np.zeros(count + 2, _LOT)
    lots["bay"] = IDLE
    lots["crane"][0] = -1
    return Order(
        stay=stay,
        least_pause=least_pause,
        moved=ship._replace(starts=ship.starts.copy()),
        lots=lots,
        depth=np.ones(1, np.int64),
        latest=np.zeros(ship.cranes, np.int64),
        cut=ship.first_cut[:-1].copy(),
        work=ship.need.copy(),
        dead_ends=new_dead_ends(2 + 3 * ship.cranes + ship.bays, count),
    )


def plan_of_order(pair: Pair, order: Order) -> VesselPlan:
    first, lots = pair.first_period, order.lots[1:-1].tolist()
    return pair.plan(
        stints=[(c, bay, first + begin, first + end) for c, bay, begin, end, _ in lots]
    )


@compiled(inline=True)
def _earliest(ship: Ship, order: Order, crane: int, bay: int) -> int:
    place = place_of(ship, crane, bay)
    begin: int = ship.earliest[at(place)]
    for other in range(ship.cranes):
        number = order.latest[other]
        # The lot before the last can hold this one back until the very period in which that begins.
        for _ in range(2):
            if number:
                lot = order.lots[at(number)]
                wait = gap(ship, place_of(ship, other, lot["bay"]), place)
                begin, number = max(begin, lot["end"] + wait), lot["previous"]
    return begin


@compiled(inline=True)
def _bays_in_turn_fit(ship: Ship, order: Order, now: int) -> bool:
    for first in range(ship.bays):
        if order.work[first]:
            periods, begin = -order.least_pause, now
            for bay in range(first, min(ship.bays, first + ship.reach)):
                periods += order.work[at(bay)] + order.least_pause * (order.work[at(bay)] > 0)
            for crane in range(ship.cranes):
                lot = order.lots[at(order.latest[crane])]
                if first <= lot["bay"] < first + ship.reach:
                    begin = max(begin, lot["end"])
            if begin + periods > order.stay:
                return False
    return True


@compiled(inline=True)
def _rest_may_fit(ship: Ship, order: Order, now: int) -> bool:
    for bay in range(ship.bays):
        order.work[bay] = ship.need[bay] - ship.cuts[at(order.cut[bay])]
    if not _bays_in_turn_fit(ship, order, now):
        return False
    bay = 0
    for crane in range(ship.cranes + 1):
        while bay < ship.bays and not order.work[at(bay)]:
            bay += 1
        if bay == ship.bays or crane == ship.cranes:
            break
        lot = order.lots[at(order.latest[crane])]
        place, free = lot["bay"] if order.latest[crane] else ship.starts[crane], lot["end"]
        # A crane that has stood for a while may be anywhere by now.
        if now - free > ship.travel_time * ship.reach:
            place, free = IDLE, now
        order.moved.starts[crane] = place
        fill(order.moved, order.work, crane, bay, bay, order.stay - free)
    return bool(bay == ship.bays)


@compiled(inline=True)
def _seen_before(ship: Ship, order: Order, crane: int, now: int) -> bool:
    key = order.dead_ends.key
    key[0], key[1] = crane + 1, now
    for other in range(ship.cranes):
        lot = order.lots[at(order.latest[other])]
        key[2 + 3 * other], key[3 + 3 * other] = lot["bay"], lot["end"]
        earlier = order.lots[at(lot["previous"] if lot["begin"] == now else 0)]
        key[4 + 3 * other] = earlier["end"] * ship.bays + earlier["bay"]
    for bay in range(ship.bays):
        key[2 + 3 * ship.cranes + bay] = order.cut[bay]
    return seen_before(order.dead_ends)


@compiled(inline=True)
def _undo(order: Order, depth: int) -> None:
    lot = order.lots[depth]
    order.latest[lot["crane"]] = lot["previous"]
    order.cut[lot["bay"]] -= 1


@compiled()
def search(ship: Ship, order: Order, most_steps: int) -> tuple[int, int]:
    """Returns how the search stands, and the steps taken."""
    depth, steps = order.depth[0], 0
    while 0 < depth < len(order.lots) - 1 and steps < most_steps:
        lot, before = order.lots[depth], order.lots[depth - 1]
        lot["bay"] += 1
        if lot["bay"] == ship.bays:
            lot["crane"], lot["bay"] = lot["crane"] + 1, 0
        crane, bay = lot["crane"], lot["bay"]
        if crane == ship.cranes:
            lot["crane"], lot["bay"], depth = 0, IDLE, depth - 1
            if depth:
                _undo(order, depth)
            continue
        if order.cut[bay] + 1 == ship.first_cut[bay + 1]:
            continue
        steps += 1
        begin = _earliest(ship, order, crane, bay)
        end = begin + ship.cuts[order.cut[bay] + 1] - ship.cuts[order.cut[bay]]
        if end > order.stay or (begin, crane) < (before["begin"], before["crane"]):
            continue
        lot["begin"], lot["end"], lot["previous"] = begin, end, order.latest[crane]
        order.latest[crane] = depth
        order.cut[bay] += 1
        if _rest_may_fit(ship, order, begin) and not _seen_before(ship, order, crane, begin):
            depth += 1
        else:
            _undo(order, depth)
    order.depth[0] = depth
    return TOO_SHORT if not depth else FITS if depth == len(order.lots) - 1 else PAUSED, steps
