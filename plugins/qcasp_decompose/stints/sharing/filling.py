"""Whether the cranes could do the work in a stay if it could be cut anywhere and none ever waited.

docs/decompose.md shows why filling them from the left is as good as any other way.
"""

import math

from qcasp_decompose.stints.ship import Ship, at
from qcasp_platform import IDLE, IntArray, compiled


@compiled(inline=True)
def least_travel(ship: Ship, crane: int, left: int, right: int) -> int:
    """The periods in which a crane can have been at both bays."""
    start, bays = ship.starts[at(crane)], right - left
    if start != IDLE:
        bays += min(abs(start - left), abs(start - right))
    return math.ceil(ship.travel_time * bays - 1e-6)


@compiled(inline=True)
def fill(ship: Ship, work: IntArray, crane: int, left: int, bay: int, periods: int) -> int:
    """Take from work[bay:] all that a crane can do in `periods`, if it has to be at `left` too.

    Returns the periods that it has to spare.
    """
    spare = periods
    while bay < ship.bays:
        if work[at(bay)]:
            room = periods - least_travel(ship, crane, left, bay)
            done = max(0, min(room, work[at(bay)]))
            work[at(bay)] -= done
            if work[at(bay)]:
                return 0
            periods, spare = periods - done, room - done
        bay += 1
    return spare


@compiled()
def slack(ship: Ship, work: IntArray, first_crane: int, stay: int) -> int:
    """The periods that the cranes from `first_crane` on can spare, or lack. It uses up `work`."""
    bay = spare = 0
    for crane in range(first_crane, ship.cranes):
        while bay < ship.bays and not work[at(bay)]:
            bay += 1
        spare += fill(ship, work, crane, bay, bay, stay)
    undone = 0
    for rest in range(bay, ship.bays):
        undone += work[at(rest)]
    return -undone if undone else spare
