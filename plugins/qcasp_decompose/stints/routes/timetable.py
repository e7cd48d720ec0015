"""From routes to times: whichever crane can begin its next visit first, does."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.outcome import BAY, BEGIN, CRANE, END
from qcasp_decompose.stints.routes.pauses import Pauses
from qcasp_decompose.stints.routes.routes import Routes
from qcasp_decompose.stints.ship import FAR, Ship, at, gap, place_of
from qcasp_platform import IntArray, compiled

STINT = np.dtype([(name, np.int64) for name in ("place", "bay", "begin", "end")], align=True)
_CRANE = np.dtype(
    [
        # Of its next visit. `begin` is the earliest so far, and `FAR` once none is left.
        *((name, np.int64) for name in ("step", "place", "bay", "done", "begin")),
        # Of its last stint.
        *((name, np.int64) for name in ("last_place", "last_begin", "last_end")),
    ],
    align=True,
)


class Timetable(NamedTuple):
    stints: NDArray[np.void]
    """[crane, stint]"""
    counts: IntArray
    ends: IntArray
    """[crane]"""
    cranes: NDArray[np.void]
    done: IntArray
    """[bay]"""
    rows: IntArray
    """Room for the stints as the core takes them."""
    shown: IntArray
    """A read-only view of `rows`, which is what the core's pricer is compiled for."""


def empty_timetable(ship: Ship, pauses: Pauses, routes: Routes) -> Timetable:
    turns = ship.cranes if len(pauses.most_gangs) else 0
    room = (3 + turns) * routes.visits.shape[1] + pauses.most_pauses
    rows = np.empty((ship.cranes * room, 4), np.int64)
    return Timetable(
        stints=np.zeros((ship.cranes, room), STINT),
        counts=np.zeros(ship.cranes, np.int64),
        ends=np.zeros(ship.cranes, np.int64),
        cranes=np.zeros(ship.cranes, _CRANE),
        done=np.zeros(ship.bays, np.int64),
        rows=rows,
        shown=np.broadcast_to(rows, rows.shape),
    )


@compiled(inline=True)
def list_stints(ship: Ship, table: Timetable) -> int:
    """Fill `rows` with the work before the horizon, and return their number."""
    count = 0
    for crane in range(ship.cranes):
        for number in range(table.counts[crane]):
            stint, row = table.stints[crane, number], table.rows[count]
            row[CRANE], row[BAY] = crane, stint["bay"]
            row[BEGIN], row[END] = (
                min(stint["begin"], ship.periods),
                min(stint["end"], ship.periods),
            )
            count += 1
    return count


@compiled(inline=True)
def _after_earlier_stints(ship: Ship, table: Timetable, crane: int, place: int, begin: int) -> int:
    """Only a crane that has been timed ahead of `begin` can have an older stint in the way."""
    for number in range(table.counts[at(crane)] - 1, -1, -1):
        stint = table.stints[at(crane), at(number)]
        wait = gap(ship, stint["place"], place)
        if wait >= 0 or stint["begin"] <= begin:
            return int(max(begin, stint["end"] + wait))
    return begin


@compiled(inline=True)
def _look_ahead(ship: Ship, routes: Routes, table: Timetable, crane: int) -> None:
    state = table.cranes[at(crane)]
    if state["step"] == routes.counts[at(crane)]:
        state["begin"] = FAR
        return
    visit = routes.visits[at(crane), at(state["step"])]
    place = place_of(ship, crane, visit["bay"])
    begin, latest = max(ship.earliest[at(place)], visit["not_before"]), 0
    for other in range(ship.cranes):
        last = table.cranes[at(other)]
        begin = max(begin, last["last_end"] + gap(ship, last["last_place"], place))
        latest = max(latest, last["last_begin"])
    if latest > begin:
        for other in range(ship.cranes):
            begin = _after_earlier_stints(ship, table, other, place, begin)
    state["place"], state["bay"], state["done"] = place, visit["bay"], visit["done"]
    state["begin"] = begin


@compiled(inline=True)
def _first_to_begin(ship: Ship, table: Timetable) -> int:
    """-1 if each crane waits for another's lots."""
    first, earliest = -1, FAR
    for crane in range(ship.cranes):
        state = table.cranes[at(crane)]
        begin = state["begin"] if table.done[at(state["bay"])] == state["done"] else FAR
        first = crane if begin < earliest else first
        earliest = min(earliest, begin)
    return first


@compiled(inline=True)
def _after_yielding(ship: Ship, routes: Routes, table: Timetable, crane: int) -> int:
    side = routes.visits[at(crane), at(table.cranes[at(crane)]["step"])]["yields_to"]
    other = crane + side
    while side and 0 <= other < ship.cranes:
        state = table.cranes[at(other)]
        in_the_way = gap(ship, table.cranes[at(crane)]["place"], state["place"]) >= 0
        if in_the_way and state["begin"] < FAR and table.done[at(state["bay"])] == state["done"]:
            crane = other
            if routes.visits[at(crane), at(state["step"])]["yields_to"] != side:
                break
        other += side
    return crane


@compiled(inline=True)
def _add_stint(table: Timetable, crane: int, begin: int, end: int) -> None:
    state, stint = table.cranes[at(crane)], table.stints[at(crane), at(table.counts[at(crane)])]
    stint["place"], stint["bay"] = state["place"], state["bay"]
    stint["begin"], stint["end"] = begin, end
    state["last_place"], state["last_begin"], state["last_end"] = state["place"], begin, end
    table.counts[at(crane)] += 1


@compiled(inline=True)
def _at_work(table: Timetable, now: int) -> tuple[int, int]:
    """How many of the stints timed so far are under way, and until when that holds."""
    working, until = 0, FAR
    for crane in range(len(table.counts)):
        for number in range(table.counts[at(crane)] - 1, -1, -1):
            stint = table.stints[at(crane), at(number)]
            if stint["end"] <= now:
                break
            working += stint["begin"] <= now
            until = min(until, stint["end"] if stint["begin"] <= now else stint["begin"])
    return working, until


@compiled(inline=True)
def _gang_for_one_more(
    pauses: Pauses, routes: Routes, table: Timetable, now: int
) -> tuple[bool, int]:
    """Whether another crane may work, and until when that holds."""
    most, shift = pauses.most_gangs[at(now)], pauses.shifts[at(now)]
    most = min(most, routes.gangs[at(shift)]) if shift < len(routes.gangs) else most
    working, until = _at_work(table, now) if most < len(table.counts) else (0, FAR)
    return working < most, min(until, pauses.next_limit[at(now)])


@compiled(inline=True)
def _work_with_pauses(pauses: Pauses, routes: Routes, table: Timetable, crane: int) -> None:
    """What finds no place goes beyond the horizon."""
    state, (levels, cranes, bays, horizon) = table.cranes[crane], pauses.next_open.shape
    visit, first = routes.visits[crane, state["step"]], table.counts[crane]
    row = (
        min(visit["pause_level"], levels - 1),
        min(crane, cranes - 1),
        min(state["bay"], bays - 1),
    )
    now, periods = state["begin"], int(visit["periods"])
    while periods:
        # The last of the room is kept for one stint a visit.
        if table.counts[crane] + routes.visits.shape[1] >= table.stints.shape[1]:
            now = max(now, horizon) if pauses.has_bans or len(pauses.most_gangs) else now
            _add_stint(table, crane, now, now + periods)
            return
        now = pauses.next_open[row[0], row[1], row[2], now] if now < horizon else now
        end, may_work = now + periods, True
        if now < horizon:
            end = min(end, pauses.next_closed[row[0], row[1], row[2], now])
            if len(pauses.most_gangs):
                may_work, until = _gang_for_one_more(pauses, routes, table, now)
                end = min(end, until) if may_work else until
        if may_work and table.counts[crane] > first and state["last_end"] == now:
            table.stints[crane, table.counts[crane] - 1]["end"] = state["last_end"] = end
        elif may_work:
            _add_stint(table, crane, now, end)
        periods, now = periods - (end - now) if may_work else periods, end


@compiled(inline=True)
def _skip_to_openings(pauses: Pauses, table: Timetable) -> None:
    """Or a crane that may not begin yet would go first, and keep its neighbours waiting."""
    _, cranes, bays, horizon = pauses.next_open.shape
    for crane in range(len(table.counts)):
        state = table.cranes[at(crane)]
        if state["begin"] < horizon:
            row = (min(crane, cranes - 1), min(state["bay"], bays - 1))
            state["begin"] = pauses.next_open[0, at(row[0]), at(row[1]), at(state["begin"])]


@compiled(inline=True)
def fill_timetable(ship: Ship, pauses: Pauses, routes: Routes, table: Timetable) -> bool:
    """False if the cranes wait for each other's lots, or if one leaves an open lot."""
    visits = 0
    for bay in range(ship.bays):
        table.done[bay] = 0
    for crane in range(ship.cranes):
        state = table.cranes[crane]
        state["step"] = state["place"] = state["bay"] = state["last_place"] = 0
        state["last_begin"] = state["last_end"] = -FAR
        table.counts[crane] = table.ends[crane] = 0
        visits += routes.counts[crane]
    for crane in range(ship.cranes):
        _look_ahead(ship, routes, table, crane)
    for turn in range(visits):
        if pauses.has_bans:
            _skip_to_openings(pauses, table)
        if turn < len(pauses.held):
            crane, visit = pauses.held[turn, 0], routes.visits[pauses.held[turn, 0], 0]
            if not routes.counts[crane] or visit["bay"] != pauses.held[turn, 1] or visit["done"]:
                return False
        else:
            crane = _first_to_begin(ship, table)
            if crane < 0:
                return False
            crane = _after_yielding(ship, routes, table, crane)
        state = table.cranes[at(crane)]
        visit = routes.visits[at(crane), at(state["step"])]
        visit["begin"] = min(state["begin"], ship.periods)
        if visit["pause_level"] or pauses.has_bans or len(pauses.most_gangs):
            _work_with_pauses(pauses, routes, table, crane)
        else:
            _add_stint(table, crane, state["begin"], state["begin"] + visit["periods"])
        place, end = state["place"], state["last_end"]
        table.ends[at(crane)] = end
        if ship.whole_lots:
            table.done[at(state["bay"])] += visit["periods"]
        for other in range(ship.cranes):
            waiting = table.cranes[at(other)]
            waiting["begin"] = max(waiting["begin"], end + gap(ship, place, waiting["place"]))
        state["step"] += 1
        _look_ahead(ship, routes, table, crane)
    return True
