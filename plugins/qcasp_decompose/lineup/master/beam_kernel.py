"""Add one more call to each of some line-ups that have been begun, in the order of their starts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.lineup.master.relaxation import (
    CostToGo,
    Multipliers,
    after,
    charge,
    dearest_chain,
)
from qcasp_decompose.lineup.master.table import (
    NONE,
    CallTable,
    Periods,
    column,
    first_allowed_end,
    least_cost,
    next_end,
    occupy,
    soonest_end,
)
from qcasp_platform import FloatArray, IntArray, compiled

PARENT, VESSEL, CONTRACTOR, START, END = range(5)
_BLOCKS_AHEAD, _MOST_COMPARISONS = 64, 400


class Nodes(NamedTuple):
    """Each array is by node."""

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
def _least(table: CallTable, to_go: CostToGo, vessel: int, free: Periods) -> float:
    """Of the vessels still to come at one berth."""
    least = 0.0 if vessel == NONE else np.inf
    for contractor in range(len(free) if vessel != NONE else 0):
        pair = table.pair[vessel, contractor]
        if pair != NONE:
            least = min(least, to_go.through[pair, column(table, pair, free[contractor])])
    return least


@compiled(inline=True)
def _tighten(table: CallTable, vessel: int, free: Periods, now: int) -> None:
    """Raise one berth's starts as far as loses nothing, so that more nodes are alike."""
    now = table.periods if vessel == NONE else max(now, table.release[vessel])
    vacated = table.periods
    for contractor in range(len(free)):
        free[contractor] = max(free[contractor], now)
        pair = table.pair[vessel, contractor]
        if pair != NONE:
            vacated = min(vacated, soonest_end(table, pair, free[contractor]) + table.changeover)
    for contractor in range(len(free)):
        if table.pair[vessel, contractor] == NONE:
            free[contractor] = max(free[contractor], vacated)


@compiled(inline=True)
def _refund(table: CallTable, multipliers: Multipliers, free: Periods) -> float:
    """The most that the vessels still to come can pay in multipliers."""
    first, last = table.periods, 0
    for berth in range(free.shape[0]):
        for contractor in range(free.shape[1]):
            first, last = min(first, free[berth, contractor]), max(last, free[berth, contractor])
    refund, begin = 0.0, first // multipliers.block
    end = min(last // multipliers.block + 1, begin + _BLOCKS_AHEAD, len(multipliers.rates))
    for block in range(begin, end):
        until = min((block + 1) * multipliers.block, table.periods)
        most = dearest_chain(multipliers.rates[block], free, until, multipliers.chain)
        refund += most * (until - max(first, block * multipliers.block))
    return float(refund + multipliers.refunds[end])


@compiled(inline=True)
def _add_call(
    table: CallTable,
    multipliers: Multipliers,
    to_go: CostToGo,
    old: Nodes,
    new: Nodes,
    slot: int,
    limit: float,
) -> bool:
    """The slot has its last call and its cost. Returns whether its bound is below the limit."""
    call, free, waiting = new.last_call[slot], new.free[slot], new.waiting[slot]
    parent, berth = call[PARENT], table.berth[call[VESSEL]]
    for other in range(free.shape[0]):
        waiting[other] = old.waiting[parent, other]
        for contractor in range(free.shape[1]):
            free[other, contractor] = old.free[parent, other, contractor]
    waiting[berth] = table.following[call[VESSEL]]
    occupy(table, free, berth, call[CONTRACTOR], call[END])
    bound = new.cost[slot]
    for other in range(free.shape[0]):
        _tighten(table, waiting[other], free[other], call[START])
        bound += _least(table, to_go, waiting[other], free[other])
    paid = charge(table, multipliers, berth, call[CONTRACTOR], call[START], call[END])
    if not bound + paid - old.refund[parent] < limit:
        return False
    new.refund[slot] = min(_refund(table, multipliers, free), old.refund[parent] - paid)
    new.bound[slot] = bound - new.refund[slot]
    return bool(new.bound[slot] < limit)


@compiled()
def extend(
    table: CallTable,
    multipliers: Multipliers,
    to_go: CostToGo,
    old: Nodes,
    new: Nodes,
    at: IntArray,
    limit: float,
) -> None:
    """Go on from old node at[0], with at[1] new ones, until the old end or the new are full.

    There must be room for at[2] more, the most that one node can give. Each old node has
    at[3] calls.
    """
    while at[0] < len(old.cost) and at[1] + at[2] <= len(new.cost):
        parent = at[0]
        at[0] += 1
        for berth in range(len(table.first) if old.bound[parent] < limit else 0):
            vessel, free = old.waiting[parent, berth], old.free[parent, berth]
            if at[3] < len(table.begun) and vessel != table.begun[at[3]]:
                continue
            others = old.bound[parent] - _least(table, to_go, vessel, free)
            for contractor in range(len(free) if vessel != NONE else 0):
                pair, start = table.pair[vessel, contractor], free[contractor]
                if pair == NONE:
                    continue
                end = first_allowed_end(table, pair, start)
                while end <= table.periods:
                    cost = least_cost(table, pair, start, end)
                    paid = charge(table, multipliers, berth, contractor, start, end)
                    if others + cost + paid + after(table, to_go, vessel, end) < limit:
                        call = new.last_call[at[1]]
                        call[PARENT], call[VESSEL], call[CONTRACTOR] = parent, vessel, contractor
                        call[START], call[END] = start, end
                        new.cost[at[1]] = old.cost[parent] + cost
                        at[1] += _add_call(table, multipliers, to_go, old, new, at[1], limit)
                    end = next_end(table, pair, start, end)


@compiled(inline=True)
def _beats(nodes: Nodes, one: int, other: int) -> bool:
    if nodes.cost[one] > nodes.cost[other]:
        return False
    for berth in range(nodes.free.shape[1]):
        if nodes.waiting[one, berth] != nodes.waiting[other, berth]:
            return False
        for contractor in range(nodes.free.shape[2]):
            if nodes.free[one, berth, contractor] > nodes.free[other, berth, contractor]:
                return False
    return True


@compiled()
def sift(nodes: Nodes, order: IntArray, width: int, links: IntArray) -> tuple[int, float]:
    """Move to the front of `order` the first `width` nodes that no earlier one beats.

    Returns their number, and the bound of the next such node. links[:, 0] and links[:, 1] are
    the first and last of each list of like nodes, and links[:, 2] the next; all begin as `NONE`.
    """
    kept = 0
    for node in order:
        mixed = 0
        for vessel in nodes.waiting[node]:
            mixed = (mixed * 48_271 + vessel + 1) % 2_147_483_647
        slot = mixed % len(links)
        rival, tried = links[slot, 0], 0
        while rival != NONE and tried < _MOST_COMPARISONS and not _beats(nodes, rival, node):
            rival, tried = links[rival, 2], tried + 1
        if rival != NONE and tried < _MOST_COMPARISONS:
            continue
        if kept == width:
            return kept, nodes.bound[node]
        if links[slot, 0] == NONE:
            links[slot, 0] = node
        else:
            links[links[slot, 1], 2] = node
        links[slot, 1] = order[kept] = node
        kept += 1
    return kept, np.inf
