"""Prove that whole lots cannot be shared among the cranes within a stay, even without waiting."""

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
from qcasp_decompose.stints.sharing.filling import fill, least_travel, slack
from qcasp_decompose.stints.ship import FAR, Ship, at
from qcasp_platform import IntArray, compiled

_FREE = -1
_LOTS_PER_WORD = 63
_CHOICE = np.dtype(
    [(name, np.int64) for name in ("crane", "lot", "load", "left", "right", "changes", "tried")],
    align=True,
)
"""A crane that has `load` so far must reach bays `left` to `right`, and now looks at `lot`."""
_STOPPED, _TAKEN, _PASSED = 1, 2, 3


class Packing(NamedTuple):
    """A depth-first search that can pause."""

    stay: int
    least_change: int
    """The periods that a change of bay takes at least."""
    bay_of: IntArray
    periods: IntArray
    owner: IntArray
    """[lot]"""
    work: IntArray
    """[bay]: of the lots without an owner."""
    scratch: IntArray
    choices: NDArray[np.void]
    depth: IntArray
    dead_ends: DeadEnds


def new_packing(ship: Ship, stay: int, least_change: int) -> Packing:
    sizes = np.diff(ship.cuts)
    is_lot = sizes > 0
    bay_of = np.repeat(np.arange(ship.bays), np.diff(ship.first_cut))[1:][is_lot]
    order = np.lexsort((-sizes[is_lot], bay_of))
    lots, words = len(order), 3 + len(order) // _LOTS_PER_WORD
    choices = np.zeros(ship.cranes * (lots + 1) + 1, _CHOICE)
    choices[0] = (0, 0, 0, bay_of[0], -FAR, -1, 0)
    return Packing(
        stay=stay,
        least_change=least_change,
        bay_of=bay_of,
        periods=sizes[is_lot][order],
        owner=np.full(lots, _FREE),
        work=ship.need.copy(),
        scratch=ship.need.copy(),
        choices=choices,
        depth=np.zeros(1, np.int64),
        dead_ends=new_dead_ends(words, lots),
    )


@compiled(inline=True)
def _seen_before(packing: Packing, crane: int, right: int) -> bool:
    key = packing.dead_ends.key
    for word in range(len(key)):
        key[word] = 0
    key[0], key[1] = crane, right
    for lot in range(len(packing.owner)):
        if packing.owner[lot] == _FREE:
            key[2 + lot // _LOTS_PER_WORD] += 1 << (lot % _LOTS_PER_WORD)
    return seen_before(packing.dead_ends)


@compiled(inline=True)
def _rest_may_fit(ship: Ship, packing: Packing, crane: int, left: int, lot: int, load: int) -> bool:
    """If the crane could go on with any part of the lots from `lot` on."""
    work = packing.scratch
    for bay in range(ship.bays):
        work[bay] = packing.work[bay]
    if lot < len(packing.owner):
        bay, passed = packing.bay_of[lot], packing.work[packing.bay_of[lot]]
        while lot < len(packing.owner) and packing.bay_of[at(lot)] == bay:
            passed -= packing.periods[at(lot)] * (packing.owner[at(lot)] == _FREE)
            lot += 1
        work[bay] -= passed
        fill(ship, work, crane, left, bay, packing.stay - load)
        work[bay] += passed
    return slack(ship, work, crane + 1, packing.stay) >= 0


@compiled()
def search(ship: Ship, packing: Packing, most_steps: int) -> tuple[int, int]:
    """At each lot a crane first stops short of it, then takes it, and then passes it by.

    Returns how the search stands, and the steps taken.
    """
    lots, stay, depth = len(packing.owner), packing.stay, packing.depth[0]
    steps = 0
    while depth >= 0 and steps < most_steps:
        steps += 1
        now, then = packing.choices[depth], packing.choices[depth + 1]
        crane, lot, left = now["crane"], now["lot"], now["left"]
        now["tried"] += 1
        first_free = 0
        if now["tried"] == _STOPPED:
            while first_free < lots and packing.owner[at(first_free)] != _FREE:
                first_free += 1
            if first_free == lots:
                return FITS, steps
            # The next crane has to come to the first lot left, and pushes this one aside.
            bay = packing.bay_of[first_free]
            left = min(left, bay - ship.reach)
            travel = least_travel(ship, crane, left, now["right"]) if now["load"] else 0
            if (
                now["load"] + travel <= stay
                and _rest_may_fit(ship, packing, crane, left, lots, 0)
                and not _seen_before(packing, crane + 1, now["right"])
            ):
                then["crane"], then["lot"], then["load"], then["changes"] = (
                    crane + 1,
                    first_free,
                    0,
                    -1,
                )
                then["left"], then["right"] = bay, now["right"] + ship.reach
                then["tried"], depth = 0, depth + 1
            continue
        while lot < lots and packing.owner[lot] != _FREE and now["tried"] == _TAKEN:
            now["lot"] = lot = lot + 1
        if lot == lots or now["tried"] > _PASSED:
            depth -= 1
            continue
        bay, periods = packing.bay_of[lot], packing.periods[lot]
        packing.choices[depth + 1] = packing.choices[depth]
        then["lot"] = lot + 1
        if now["tried"] == _TAKEN:
            then["load"], then["right"] = now["load"] + periods, max(now["right"], bay)
            then["changes"] += _is_new_bay(packing, crane, lot)
            idle = max(
                least_travel(ship, crane, left, then["right"]),
                packing.least_change * then["changes"],
            )
            if then["load"] + idle <= stay:
                packing.owner[lot] = crane
                packing.work[bay] -= periods
                then["tried"], depth = 0, depth + 1
            continue
        if packing.owner[lot] == crane:
            packing.owner[lot] = _FREE
            packing.work[bay] += periods
        then["left"] = min(left, bay - ship.reach)
        if _rest_may_fit(ship, packing, crane, then["left"], lot + 1, now["load"]):
            then["tried"], depth = _STOPPED, depth + 1
    packing.depth[0] = depth
    return PAUSED if depth >= 0 else TOO_SHORT, steps


@compiled(inline=True)
def _is_new_bay(packing: Packing, crane: int, lot: int) -> bool:
    for other in range(lot - 1, -1, -1):
        if packing.bay_of[other] != packing.bay_of[lot]:
            break
        if packing.owner[other] == crane:
            return False
    return True
