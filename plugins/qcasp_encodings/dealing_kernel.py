"""Read a vessel's sequence keys as pieces of work, each with its crane, in order."""

from typing import NamedTuple

import numpy as np

from qcasp_encodings.sequence_keys import FIRST_CRANE, MIXING, TURNING, Columns
from qcasp_platform import IDLE, FloatArray, IntArray, PairArrays, PairRail, compiled

_SHARE_RANGE = 1.25  # above 1, so that the lowest keys leave a crane out
_LEAST_MIXING, _MOST_MIXING = 0.1, 1.5  # in cranes' shares
_TURNS_ABOVE = 0.5


class Scratch(NamedTuple):
    """A piece is unbroken work by one crane on one bay."""

    work: int
    """The periods of work on all bays."""
    crane: IntArray
    """[piece], like the next two."""
    bay: IntArray
    periods: IntArray
    usual_share: FloatArray
    """[crane]: the size of its share with its key at 0.5."""
    ranks: FloatArray
    order: IntArray
    """The indices of `ranks`, lowest rank first."""
    bay_of_lot: IntArray
    next_lot: IntArray
    """[bay]"""
    turns: FloatArray
    """[bay]: how far it is moved in the order of work."""
    share_ends: IntArray
    """[place from the leading crane]: the periods of work dealt once that crane has its share."""
    earliest: IntArray
    """[crane, bay]"""
    gangs_left: IntArray
    """[period]"""


@compiled(inline=True)
def _offset(key: float) -> float:
    """From -1 to 1, and mostly small: a good plan is seldom far from a plain sweep."""
    centred = 2 * key - 1
    return centred * centred * centred


@compiled(inline=True)
def beyond(key: float, threshold: float) -> float:
    """0 up to the threshold, and then rising slowly to 1."""
    excess = max(0.0, key - threshold) / (1 - threshold)
    return excess * excess


@compiled(inline=True)
def _insert(scratch: Scratch, count: int, rank: float) -> None:
    """Add entry number `count` to the order, after any of equal rank."""
    scratch.ranks[count], place = rank, count
    while place and scratch.ranks[scratch.order[place - 1]] > rank:
        scratch.order[place] = scratch.order[place - 1]
        place -= 1
    scratch.order[place] = count


@compiled(inline=True)
def _from_front(place: int, count: int, direction: int) -> int:
    """The crane or bay at that place, counted from the end towards which the cranes sweep."""
    return count - 1 - place if direction > 0 else place


@compiled(inline=True)
def _share(keys: FloatArray, scratch: Scratch, crane: int) -> float:
    factor = 1 + _SHARE_RANGE * _offset(keys[FIRST_CRANE + crane])
    return max(1e-12, float(scratch.usual_share[crane] * factor))


@compiled(inline=True)
def _share_out(keys: FloatArray, direction: int, scratch: Scratch) -> None:
    cranes, total, so_far = len(scratch.share_ends), 0.0, 0.0
    for crane in range(cranes):
        total += _share(keys, scratch, crane)
    for place in range(cranes):
        so_far += _share(keys, scratch, _from_front(place, cranes, direction))
        scratch.share_ends[place] = int(scratch.work * so_far / total + 0.5)


@compiled(inline=True)
def _order_lots(
    rail: PairRail, keys: FloatArray, reach: float, direction: int, scratch: Scratch
) -> None:
    """Order the lots from the front, each moved by its key up to `reach` periods of work."""
    bays, count, passed = len(scratch.next_lot), 0, 0
    for place in range(bays):
        bay = _from_front(place, bays, direction)
        scratch.next_lot[bay] = rail.first_lot[bay]
        for lot in range(rail.first_lot[bay], rail.first_lot[bay + 1]):
            middle = passed + rail.lot_periods[lot] / 2
            scratch.bay_of_lot[count] = bay
            _insert(scratch, count, middle - direction * reach * _offset(keys[lot]))
            count, passed = count + 1, passed + rail.lot_periods[lot]


@compiled(inline=True)
def _deal(rail: PairRail, direction: int, scratch: Scratch) -> int:
    """Fill each crane's share in turn, and return the number of pieces.

    The crane ahead comes to a shared bay first, so a bay's lots are dealt in their working order.
    """
    cranes, count, dealt, place = len(scratch.share_ends), 0, 0, 0
    for position in range(len(rail.lot_periods)):
        bay = scratch.bay_of_lot[scratch.order[position]]
        left = rail.lot_periods[scratch.next_lot[bay]]
        scratch.next_lot[bay] += 1
        while left:
            deciding = dealt + left // 2 if rail.whole_lots else dealt
            while scratch.share_ends[place] <= deciding:
                place += 1
            periods = left if rail.whole_lots else min(left, scratch.share_ends[place] - dealt)
            scratch.crane[count] = _from_front(place, cranes, direction)
            scratch.bay[count], scratch.periods[count] = bay, periods
            count, dealt, left = count + 1, dealt + periods, left - periods
    return count


@compiled(inline=True)
def _read_turns(pair: PairArrays, keys: FloatArray, reach: float, turns: FloatArray) -> None:
    column = 0
    for bay in range(len(turns)):
        if pair.need[bay]:
            turns[bay] = reach * _offset(keys[column])
            column += 1


@compiled(inline=True)
def _holder(rail: PairRail, scratch: Scratch, piece: int) -> int:
    """In a replan: the crane that has begun the piece, or `IDLE`."""
    for crane, bay in enumerate(rail.held):
        if bay == scratch.bay[piece] and bay not in scratch.bay[:piece]:
            return crane
    return IDLE


@compiled(inline=True)
def order_pieces(
    pair: PairArrays, rail: PairRail, direction: int, count: int, scratch: Scratch
) -> None:
    """Least headway first: a crane is in its neighbour's way exactly when it has made less.

    A lot that is begun goes back to its crane, and before all others.
    """
    for piece in range(count):
        bay = scratch.bay[piece]
        headway = direction * (bay - pair.clearance[1] * scratch.crane[piece])
        rank, holder = headway + scratch.turns[bay], _holder(rail, scratch, piece)
        if holder != IDLE:
            rank, scratch.crane[piece] = -np.inf, holder
        _insert(scratch, piece, rank)


@compiled(inline=True)
def deal_pieces(
    pair: PairArrays,
    rail: PairRail,
    columns: Columns,
    keys: FloatArray,
    direction: int,
    scratch: Scratch,
) -> int:
    """Returns their number. `order_pieces` comes next."""
    work = scratch.work
    mixing = _LEAST_MIXING + (_MOST_MIXING - _LEAST_MIXING) * keys[MIXING] * keys[MIXING]
    _share_out(keys, direction, scratch)
    _order_lots(rail, keys[columns.lots :], mixing * work / pair.cranes, direction, scratch)
    turning = len(pair.need) * beyond(keys[TURNING], _TURNS_ABOVE)
    _read_turns(pair, keys[columns.bays :], turning, scratch.turns)
    return _deal(rail, direction, scratch)
