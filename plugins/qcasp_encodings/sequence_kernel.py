"""Decode the sequence keys of one vessel with one contractor."""

import numpy as np

from qcasp_encodings.dealing_kernel import Pieces, Scratch, deal_pieces, order_pieces
from qcasp_encodings.room import Room
from qcasp_encodings.sequence import DIRECTION, Columns
from qcasp_encodings.timing_kernel import write_in_room, write_pieces
from qcasp_platform import BayArray, FloatArray, IntArray, PairArrays, PairRail, compiled

# A crane that is out for all of the shortest stay may be back in time to help.
_LEAST_PRESENCE = 0.2


@compiled(inline=True)
def _measure_presence(room: Room, first: int, scratch: Scratch) -> None:
    """How much of the likely stay each crane may work."""
    duty, horizon = room.duty, len(room.duty) - 1
    end = first = min(first, horizon)
    while end < horizon and room.total_duty[end] - room.total_duty[first] < scratch.work:
        end += 1
    most = 1
    for crane in range(len(scratch.presence)):
        most = max(most, duty[end, crane] - duty[first, crane])
    for crane in range(len(scratch.presence)):
        share = max((duty[end, crane] - duty[first, crane]) / most, _LEAST_PRESENCE)
        scratch.presence[crane] = share if duty[horizon, crane] > duty[first, crane] else 0.0


@compiled(allocates=True)
def decode_pair(
    pair: PairArrays,
    rail: PairRail,
    room: Room | None,
    columns: Columns,
    vectors: FloatArray,
    schedules: BayArray,
    rows: IntArray,
    vessel: int,
    firsts: IntArray,
    longest_pause: int,
) -> tuple[IntArray, IntArray]:
    """Write each vector's schedule in its row, from its period in `firsts` on.

    Returns the period after each, and the work that it leaves.

    numba compiles this apart for a `room` of None, without the code that needs one.
    """
    bays, most = len(pair.need), len(rail.lot_periods) + pair.cranes
    table = np.empty((6, most), np.int64)
    pieces = Pieces(table[0], table[1], table[2], table[3])
    scratch = Scratch(
        work=pair.need.sum(),
        longest_pause=longest_pause,
        presence=np.ones(pair.cranes),
        ranks=np.empty(most),
        order=table[4],
        bay_of_lot=table[5],
        next_lot=np.empty(bays, np.int64),
        turns=np.empty(bays),
        share_ends=np.empty(pair.cranes, np.int64),
        earliest=np.empty((pair.cranes, bays), np.int64),
    )
    unfinished, gangs_left = np.empty(len(rows), np.int64), np.empty(pair.periods, np.int64)
    ends = np.empty(len(rows), np.int64)
    for index, keys in enumerate(vectors):
        first = firsts[index]
        if room is not None:
            _measure_presence(room, first, scratch)
        direction, schedule = 1 if keys[DIRECTION] >= 0.5 else -1, schedules[rows[index], vessel]
        count = deal_pieces(pair, rail, columns, keys, direction, scratch, pieces)
        if room is not None:
            for piece in range(count):
                pieces.crane[piece] = room.stand_in[pieces.crane[piece], pieces.bay[piece]]
        order_pieces(pair, rail, direction, pieces, count, scratch)
        if room is None:
            ends[index], unfinished[index] = write_pieces(
                pair, rail, keys, pieces, count, first, scratch, schedule
            )
        else:
            ends[index], unfinished[index] = write_in_room(
                pair, rail, room, columns, keys, pieces, count, first, scratch, gangs_left, schedule
            )
    return ends, unfinished
