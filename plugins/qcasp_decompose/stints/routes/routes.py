"""Each crane's visits to bays, and the edits that moves are made of."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.ship import Ship, at, gap, place_of
from qcasp_platform import IntArray, compiled

VISIT = np.dtype(
    [
        ("bay", np.int32),
        ("periods", np.int32),
        # With whole lots, the bay's periods of work that come before it. Otherwise 0.
        ("done", np.int32),
        ("not_before", np.int32),
        # -1 or 1: cranes on that side go first if their next visit is in the way. 0: none does.
        ("yields_to", np.int16),
        # Above 0, it pauses in dear periods; the higher, the more of them.
        ("pause_level", np.int16),
        # When it began in the latest timetable.
        ("begin", np.int32),
    ],
    align=True,
)
Visit = Any
SPARE_STEPS = 4
"""The most visits that one move adds to a route."""


class Routes(NamedTuple):
    visits: NDArray[np.void]
    """[crane, step]"""
    counts: IntArray
    """[crane]"""
    gangs: IntArray
    """[shift]: the most cranes that may work at once. It may stop short, and no move changes it."""


def empty_routes(ship: Ship) -> Routes:
    pieces = len(ship.cuts) - ship.bays if ship.whole_lots else int(ship.need.sum())
    room = min(pieces, 3 * ship.bays + 4 * ship.cranes + 100) + SPARE_STEPS
    counts = np.zeros(ship.cranes, np.int64)
    return Routes(np.zeros((ship.cranes, room), VISIT), counts, np.zeros(0, np.int64))


def copy_of(routes: Routes) -> Routes:
    return Routes(routes.visits.copy(), routes.counts.copy(), routes.gangs)


@compiled(inline=True)
def copy_cranes(source: Routes, target: Routes, first: int, last: int) -> None:
    for crane in range(first, last + 1):
        target.counts[at(crane)] = source.counts[at(crane)]
        for step in range(source.counts[at(crane)]):
            target.visits[at(crane), at(step)] = source.visits[at(crane), at(step)]


@compiled(inline=True)
def time_alone(ship: Ship, routes: Routes, crane: int) -> int:
    """When a crane would end if it never waited for another."""
    end, last = 0, 0
    for step in range(routes.counts[at(crane)]):
        visit = routes.visits[at(crane), at(step)]
        place = place_of(ship, crane, visit["bay"])
        end += visit["periods"] + (gap(ship, last, place) if step else ship.earliest[at(place)])
        last = place
    return end


@compiled(inline=True)
def open_step(routes: Routes, crane: int, step: int) -> Visit:
    """Make room for a visit, which begins as a copy of the one in its place."""
    for later in range(routes.counts[crane], step, -1):
        routes.visits[at(crane), at(later)] = routes.visits[at(crane), at(later - 1)]
    routes.counts[crane] += 1
    return routes.visits[crane, step]


@compiled(inline=True)
def drop_step(routes: Routes, crane: int, step: int) -> None:
    routes.counts[crane] -= 1
    for later in range(step, routes.counts[crane]):
        routes.visits[at(crane), at(later)] = routes.visits[at(crane), at(later + 1)]


@compiled(inline=True)
def runs_on(ship: Ship, visit: Visit, following: Visit) -> bool:
    """Whether the one's work goes straight on in the other."""
    in_order = not ship.whole_lots or visit["done"] + visit["periods"] == following["done"]
    return bool(visit["bay"] == following["bay"] and in_order)


@compiled(inline=True)
def join_visits(ship: Ship, routes: Routes, crane: int) -> None:
    for step in range(routes.counts[crane] - 1, 0, -1):
        visit = routes.visits[at(crane), at(step - 1)]
        following = routes.visits[at(crane), at(step)]
        if runs_on(ship, visit, following) and not following["not_before"]:
            visit["periods"] += following["periods"]
            drop_step(routes, crane, step)
