"""Add one more call to each of some line-ups that have been begun, in the order of their starts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.lineup.master.menu import NONE, Menu, Periods, first_end, occupy
from qcasp_decompose.lineup.master.relaxation import Outlook, Tolls, after, dearest_chain, toll
from qcasp_platform import FloatArray, IntArray, compiled

PARENT, VESSEL, CONTRACTOR, START, END = range(5)
_BLOCKS_AHEAD, _MOST_COMPARISONS = 64, 400


class Drafts(NamedTuple):
    """Each array is by draft."""

    waiting: NDArray[np.int32]
    """[berth]: its next vessel, or `NONE`."""
    free: Periods
    """[berth, contractor]: the earliest start."""
    last_call: NDArray[np.int32]
    """(PARENT, VESSEL, CONTRACTOR, START, END)"""
    cost: FloatArray
    refund: FloatArray
    bound: FloatArray
    """On any whole line-up that begins so."""


@compiled(inline=True)
def _least(menu: Menu, outlook: Outlook, vessel: int, free: Periods) -> float:
    """Of the vessels still to come at one berth."""
    least = 0.0 if vessel == NONE else np.inf
    for contractor in range(len(free) if vessel != NONE else 0):
        pair = menu.pair[vessel, contractor]
        if pair != NONE:
            least = min(least, outlook.through[pair, free[contractor] - menu.release[vessel]])
    return least


@compiled(inline=True)
def _tighten(menu: Menu, vessel: int, free: Periods, now: int) -> None:
    """Raise one berth's starts as far as loses nothing, so that more drafts are alike."""
    now = menu.periods if vessel == NONE else max(now, menu.release[vessel])
    vacated = menu.periods
    for contractor in range(len(free)):
        free[contractor] = max(free[contractor], now)
        pair = menu.pair[vessel, contractor]
        if pair != NONE:
            vacated = min(vacated, menu.first_end[pair, free[contractor]] + menu.changeover)
    for contractor in range(len(free)):
        if menu.pair[vessel, contractor] == NONE:
            free[contractor] = max(free[contractor], vacated)


@compiled(inline=True)
def _refund(menu: Menu, tolls: Tolls, free: Periods) -> float:
    """The most that the vessels still to come can pay in tolls."""
    first, last = menu.periods, 0
    for berth in range(free.shape[0]):
        for contractor in range(free.shape[1]):
            first, last = min(first, free[berth, contractor]), max(last, free[berth, contractor])
    refund, begin = 0.0, first // tolls.block
    end = min(last // tolls.block + 1, begin + _BLOCKS_AHEAD, len(tolls.rates))
    for block in range(begin, end):
        until = min((block + 1) * tolls.block, menu.periods)
        most = dearest_chain(tolls.rates[block], free, until, tolls.chain)
        refund += most * (until - max(first, block * tolls.block))
    return float(refund + tolls.refunds[end])


@compiled(inline=True)
def _add_call(
    menu: Menu, tolls: Tolls, outlook: Outlook, old: Drafts, new: Drafts, slot: int, limit: float
) -> bool:
    """The slot has its last call and its cost. Returns whether its bound is below the limit."""
    call, free, waiting = new.last_call[slot], new.free[slot], new.waiting[slot]
    parent, berth = call[PARENT], menu.berth[call[VESSEL]]
    for other in range(free.shape[0]):
        waiting[other] = old.waiting[parent, other]
        for contractor in range(free.shape[1]):
            free[other, contractor] = old.free[parent, other, contractor]
    waiting[berth] = menu.following[call[VESSEL]]
    occupy(menu, free, berth, call[CONTRACTOR], call[END])
    bound = new.cost[slot]
    for other in range(free.shape[0]):
        _tighten(menu, waiting[other], free[other], call[START])
        bound += _least(menu, outlook, waiting[other], free[other])
    paid = toll(menu, tolls, berth, call[CONTRACTOR], call[START], call[END])
    if not bound + paid - old.refund[parent] < limit:
        return False
    new.refund[slot] = min(_refund(menu, tolls, free), old.refund[parent] - paid)
    new.bound[slot] = bound - new.refund[slot]
    return bool(new.bound[slot] < limit)


@compiled()
def extend(
    menu: Menu, tolls: Tolls, outlook: Outlook, old: Drafts, new: Drafts, at: IntArray, limit: float
) -> None:
    """Go on from old draft at[0], with at[1] new ones, until the old end or the new are full.

    There must be room for at[2] more, the most that one draft can give. Each old draft has
    at[3] calls.
    """
    while at[0] < len(old.cost) and at[1] + at[2] <= len(new.cost):
        parent = at[0]
        at[0] += 1
        for berth in range(len(menu.first) if old.bound[parent] < limit else 0):
            vessel, free = old.waiting[parent, berth], old.free[parent, berth]
            if at[3] < len(menu.begun) and vessel != menu.begun[at[3]]:
                continue
            others = old.bound[parent] - _least(menu, outlook, vessel, free)
            for contractor in range(len(free) if vessel != NONE else 0):
                pair, start = menu.pair[vessel, contractor], free[contractor]
                if pair == NONE:
                    continue
                row, end = menu.row[pair, start], first_end(menu, pair, start)
                while end <= menu.periods:
                    cost = menu.cost[row, end] + menu.extra[pair]
                    paid = toll(menu, tolls, berth, contractor, start, end)
                    if others + cost + paid + after(menu, outlook, vessel, end) < limit:
                        call = new.last_call[at[1]]
                        call[PARENT], call[VESSEL], call[CONTRACTOR] = parent, vessel, contractor
                        call[START], call[END] = start, end
                        new.cost[at[1]] = old.cost[parent] + cost
                        at[1] += _add_call(menu, tolls, outlook, old, new, at[1], limit)
                    end = menu.next_better[row, end]


@compiled(inline=True)
def _beats(drafts: Drafts, one: int, other: int) -> bool:
    if drafts.cost[one] > drafts.cost[other]:
        return False
    for berth in range(drafts.free.shape[1]):
        if drafts.waiting[one, berth] != drafts.waiting[other, berth]:
            return False
        for contractor in range(drafts.free.shape[2]):
            if drafts.free[one, berth, contractor] > drafts.free[other, berth, contractor]:
                return False
    return True


@compiled()
def sift(drafts: Drafts, order: IntArray, width: int, links: IntArray) -> tuple[int, float]:
    """Move to the front of `order` the first `width` drafts that no earlier one beats.

    Returns their number, and the bound of the next such draft. links[:, 0] and links[:, 1] are
    the first and last of each list of like drafts, and links[:, 2] the next; all begin as `NONE`.
    """
    kept = 0
    for draft in order:
        mixed = 0
        for vessel in drafts.waiting[draft]:
            mixed = (mixed * 48_271 + vessel + 1) % 2_147_483_647
        slot = mixed % len(links)
        rival, tried = links[slot, 0], 0
        while rival != NONE and tried < _MOST_COMPARISONS and not _beats(drafts, rival, draft):
            rival, tried = links[rival, 2], tried + 1
        if rival != NONE and tried < _MOST_COMPARISONS:
            continue
        if kept == width:
            return kept, drafts.bound[draft]
        if links[slot, 0] == NONE:
            links[slot, 0] = draft
        else:
            links[links[slot, 1], 2] = draft
        links[slot, 1] = order[kept] = draft
        kept += 1
    return kept, np.inf
