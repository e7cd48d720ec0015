"""Random changes to routes. Each keeps every bay's work, and returns the cranes that it touched."""

import numpy as np

from qcasp_decompose.chance import RandomState, below
from qcasp_decompose.stints.routes.handover import (
    give,
    nearest_cut,
    some_periods,
    step_towards,
    take,
)
from qcasp_decompose.stints.routes.routes import SPARE_STEPS, Routes, Visit, runs_on
from qcasp_decompose.stints.ship import Ship, at
from qcasp_platform import IntArray, compiled

_HAND_OVER, _TRADE, _RELOCATE, _REVERSE, _ROTATE, _SWAP_TURNS, _YIELD, _WAIT, _PAUSE = range(9)

Touched = tuple[int, int]
"""The first and the last crane."""


def mix_of_moves(ship: Ship, may_wait: bool, may_pause: bool) -> IntArray:
    """Each kind of move, as often as it should be drawn."""
    several = ship.cranes > 1
    shares = {
        _HAND_OVER: 6 if several else 0,
        _TRADE: 10 if several else 0,
        _RELOCATE: 4,
        _REVERSE: 3,
        _ROTATE: 1,
        _SWAP_TURNS: 2 if several and ship.whole_lots else 0,
        _YIELD: 1 if several else 0,
        _WAIT: 3 if may_wait else 0,
        _PAUSE: 1 if may_pause else 0,
    }
    return np.repeat(list(shares), list(shares.values())).astype(np.int64)


@compiled(inline=True)
def _other_crane(ship: Ship, random: RandomState, crane: int) -> int:
    """Mostly a neighbour."""
    if not below(random, 12):
        other = below(random, ship.cranes - 1)
        return other + (other >= crane)
    side = 2 * below(random, 2) - 1
    return crane + side if 0 <= crane + side < ship.cranes else crane - side


@compiled(inline=True)
def _move_work(
    ship: Ship, routes: Routes, random: RandomState, kind: int, crane: int, step: int, piece: Visit
) -> Touched:
    """Within a route, or to another crane. In a trade, as much is handed back or passed on."""
    to, wanted = crane, routes.visits[crane, step]["periods"] if below(random, 2) else 0
    if kind != _RELOCATE:
        to, wanted = _other_crane(ship, random, crane), 0
    first, last, side = crane, crane, 1 if to > crane else -1
    for turn in range(1 + SPARE_STEPS if kind == _TRADE else 1):
        if to != crane:
            step = step_towards(routes, random, crane, side)
        take(ship, routes, random, crane, step, wanted, piece)
        may_join = below(random, 4) == 0 if to == crane else below(random, 16) > 0
        give(ship, routes, random, to, piece, may_join)
        first, last = min(first, to), max(last, to)
        if turn and below(random, 2):
            break
        if below(random, 2) or not 0 <= to + side < ship.cranes:
            side = -side
        crane, to, wanted = to, to + side, piece["periods"]
    return first, last


@compiled(inline=True)
def _reverse(routes: Routes, crane: int, first: int, end: int) -> None:
    route, spare = routes.visits[crane], routes.counts[crane]
    for step in range(first, (first + end) // 2):
        route[spare] = route[step]
        route[step] = route[first + end - 1 - step]
        route[first + end - 1 - step] = route[spare]


@compiled(inline=True)
def _swap_turns(ship: Ship, routes: Routes, random: RandomState, crane: int, step: int) -> int:
    """Let a visit and another crane's, next to it among the bay's lots, take each other's turn.

    Returns that crane.
    """
    visit = routes.visits[crane, step]
    for other in range(max(0, crane - 1), min(ship.cranes, crane + 2)):
        for number in range(routes.counts[other] if other != crane else 0):
            rival = routes.visits[at(other), at(number)]
            if runs_on(ship, visit, rival) or runs_on(ship, rival, visit):
                first, second = (visit, rival) if visit["done"] < rival["done"] else (rival, visit)
                begin, end = first["done"], second["done"] + second["periods"]
                cut = nearest_cut(ship, visit["bay"], begin + second["periods"])
                if ship.cuts[cut] == begin or ship.cuts[cut] == end:
                    cut += 1 if ship.cuts[cut] == begin else -1
                second["done"], second["periods"] = begin, ship.cuts[cut] - begin
                first["done"], first["periods"] = ship.cuts[cut], end - ship.cuts[cut]
                return other
    return crane


@compiled(inline=True)
def _turn_round(ship: Ship, routes: Routes, random: RandomState, crane: int, step: int) -> Touched:
    """Reverse a stretch of a route, often from one end. Shared bays may then change turns."""
    count = routes.counts[crane]
    other = below(random, count) if below(random, 2) else (count - 1) * below(random, 2)
    begin, end = min(step, other), max(step, other) + 1
    if not below(random, 8):
        begin, end = 0, count
    _reverse(routes, crane, begin, end)
    first = last = crane
    for turned in range(begin, end if ship.whole_lots and below(random, 2) else begin):
        visit = routes.visits[crane, turned]
        if visit["periods"] < ship.need[visit["bay"]] and below(random, 4):
            rival = _swap_turns(ship, routes, random, crane, turned)
            first, last = min(first, rival), max(last, rival)
    return first, last


@compiled(inline=True)
def _wait(ship: Ship, routes: Routes, random: RandomState, crane: int, step: int) -> None:
    """Lift a visit's wait, shift it, or have it begin as another begins or ends."""
    visit, way, other = routes.visits[crane, step], below(random, 4), below(random, ship.cranes)
    if way == 0:
        visit["not_before"] = 0
    elif way == 1 and routes.counts[other]:
        model = routes.visits[other, below(random, routes.counts[other])]
        moment = model["begin"] + model["periods"] if below(random, 2) else model["begin"]
        visit["not_before"] = min(ship.periods, moment)
    else:
        shift = some_periods(random, ship.periods) * (2 * below(random, 2) - 1)
        visit["not_before"] = max(0, min(ship.periods, visit["begin"] + shift))


@compiled(inline=True)
def change_routes(
    ship: Ship, routes: Routes, random: RandomState, mix: IntArray, piece: Visit
) -> Touched:
    """Every route must have room for `SPARE_STEPS` more visits."""
    kind, crane = mix[below(random, len(mix))], below(random, ship.cranes)
    while not routes.counts[crane]:
        crane = below(random, ship.cranes)
    count, other = routes.counts[crane], crane
    step = below(random, count)
    if kind <= _RELOCATE:
        return _move_work(ship, routes, random, kind, crane, step, piece)
    if kind == _REVERSE:
        return _turn_round(ship, routes, random, crane, step)
    if kind == _ROTATE:
        middle = step + below(random, count - step)
        end = middle + 1 + below(random, count - middle)
        for until in (middle, end, step + end - middle):
            _reverse(routes, crane, step, until)
    elif kind == _SWAP_TURNS:
        other = _swap_turns(ship, routes, random, crane, step)
    elif kind == _WAIT:
        _wait(ship, routes, random, crane, step)
    else:
        field = below(random, 3)
        for changed in range(step, count if below(random, 2) else step + 1):
            if kind == _YIELD:
                routes.visits[crane, changed]["yields_to"] = field - 1
                routes.visits[crane, changed]["not_before"] = 0
            else:
                routes.visits[crane, changed]["pause_level"] = field
    return min(crane, other), max(crane, other)
