"""Give each piece of work its periods, and write them in a schedule."""

import numpy as np
from numpy.typing import NDArray

from qcasp_encodings.dealing_kernel import Pieces, Scratch, beyond
from qcasp_encodings.room import Room
from qcasp_encodings.sequence import PAUSE_AT, PAUSE_LENGTH, Columns
from qcasp_platform import IDLE, BayArray, FloatArray, IntArray, PairArrays, PairRail, compiled

_PAUSES_ABOVE = 0.7
_FEWER_GANGS_ABOVE = 0.5


@compiled(inline=True)
def _hold_back(earliest: IntArray, gaps: IntArray, crane: int, bay: int, end: int) -> None:
    cranes, bays = earliest.shape
    for other_crane in range(cranes):
        for other_bay in range(bays):
            gap = gaps[other_crane - crane + cranes - 1, other_bay - bay + bays - 1]
            free_from = end + gap if gap >= 0 else 0
            earliest[other_crane, other_bay] = max(earliest[other_crane, other_bay], free_from)


@compiled(inline=True)
def _release(earliest: IntArray, rail: PairRail, first: int) -> None:
    for crane in range(earliest.shape[0]):
        for bay in range(earliest.shape[1]):
            earliest[crane, bay] = max(first, rail.earliest[crane, bay])


@compiled(inline=True)
def _pause(
    pair: PairArrays, keys: FloatArray, first: int, end: int, longest: int
) -> tuple[int, int]:
    """When all cranes rest, and for how long, in work that would otherwise end before `end`."""
    begin = first + int(keys[PAUSE_AT] * (end - first - 0.5))
    spare = max(0, min(longest, pair.periods - end))
    return begin, int(beyond(keys[PAUSE_LENGTH], _PAUSES_ABOVE) * spare + 0.5)


@compiled(inline=True)
def _time_pieces(rail: PairRail, pieces: Pieces, count: int, first: int, scratch: Scratch) -> int:
    """Begin each piece as soon as those before it allow, and return the period after the last."""
    earliest, last_end = scratch.earliest, 0
    _release(earliest, rail, first)
    for position in range(count):
        piece = scratch.order[position]
        crane, bay = pieces.crane[piece], pieces.bay[piece]
        pieces.begin[piece] = earliest[crane, bay]
        end = pieces.begin[piece] + pieces.periods[piece]
        _hold_back(earliest, rail.gaps, crane, bay, end)
        last_end = max(last_end, end)
    return last_end


@compiled(inline=True)
def write_pieces(
    pair: PairArrays,
    rail: PairRail,
    keys: FloatArray,
    pieces: Pieces,
    count: int,
    first: int,
    scratch: Scratch,
    schedule: BayArray,
) -> tuple[int, int]:
    """Write the pieces from `first` on, around one pause of all cranes.

    Returns the period after them, and the work beyond the horizon.
    """
    end = _time_pieces(rail, pieces, count, first, scratch)
    pause_at, pause = _pause(pair, keys, first, end, scratch.longest_pause)
    unfinished = 0
    for piece in range(count):
        begin, periods = pieces.begin[piece], pieces.periods[piece]
        in_time = max(0, min(periods, pair.periods - begin))
        for period in range(begin, begin + in_time):
            schedule[pieces.crane[piece], period + pause * (period >= pause_at)] = pieces.bay[piece]
        unfinished += periods - in_time
    return end + pause, unfinished


@compiled(inline=True)
def _order_gangs(
    room: Room, shift_keys: FloatArray, cranes: int, first: int, gangs_left: IntArray
) -> None:
    for period in range(first, len(gangs_left)):
        most, shift = room.most_gangs[period], room.shifts[period] - room.shifts[first]
        if shift < len(shift_keys):
            fewer = int(beyond(shift_keys[shift], _FEWER_GANGS_ABOVE) * cranes + 0.5)
            most = min(most, cranes - fewer)
        gangs_left[period] = most


@compiled(inline=True)
def _allows(table: NDArray[np.bool_], first: int, second: int, third: int) -> bool:
    a, b, c = table.shape
    return bool(table[min(first, a - 1), min(second, b - 1), min(third, c - 1)])


@compiled(inline=True)
def _fit_piece(
    room: Room, crane: int, bay: int, begin: int, periods: int, gangs_left: IntArray, row: BayArray
) -> tuple[int, int]:
    """Take the first periods that are open. Returns the period after them, and the work left."""
    if 0 < begin <= len(row) and row[begin - 1] != IDLE and row[begin - 1] != bay:
        begin += not _allows(room.may_move, crane, row[begin - 1], bay)
    while periods and begin < len(row):
        if gangs_left[begin] and _allows(room.may_work, crane, bay, begin):
            row[begin] = bay
            gangs_left[begin] -= 1
            periods -= 1
        begin += 1
    return begin, periods


@compiled(inline=True)
def _fit_pieces(
    rail: PairRail,
    room: Room,
    pieces: Pieces,
    count: int,
    first: int,
    scratch: Scratch,
    gangs_left: IntArray,
    schedule: BayArray,
) -> tuple[int, int]:
    """As `_fit_piece`, for all. A crane holds its bay while it waits, as a whole lot needs."""
    _release(scratch.earliest, rail, first)
    last_end = unfinished = 0
    for position in range(count):
        piece = scratch.order[position]
        crane, bay, periods = pieces.crane[piece], pieces.bay[piece], pieces.periods[piece]
        begin = scratch.earliest[crane, bay]
        end, left = _fit_piece(room, crane, bay, begin, periods, gangs_left, schedule[crane])
        _hold_back(scratch.earliest, rail.gaps, crane, bay, end)
        last_end, unfinished = max(last_end, end), unfinished + left
    return last_end, unfinished


@compiled(inline=True)
def write_in_room(
    pair: PairArrays,
    rail: PairRail,
    room: Room,
    columns: Columns,
    keys: FloatArray,
    pieces: Pieces,
    count: int,
    first: int,
    scratch: Scratch,
    gangs_left: IntArray,
    schedule: BayArray,
) -> tuple[int, int]:
    """As `write_pieces`, and around what is forbidden."""
    pause_at = pause = end = unfinished = 0
    # The pause is measured out on the plan without it.
    for _ in range(2):
        _order_gangs(room, keys[columns.shifts :], pair.cranes, first, gangs_left)
        for period in range(pause_at, pause_at + pause):
            gangs_left[period] = 0
        end, unfinished = _fit_pieces(
            rail, room, pieces, count, first, scratch, gangs_left, schedule
        )
        if pause:
            break
        pause_at, pause = _pause(pair, keys, first, end, scratch.longest_pause)
        if not pause:
            break
        for crane in range(pair.cranes):
            for period in range(first, end):
                schedule[crane, period] = IDLE
    return end, unfinished
