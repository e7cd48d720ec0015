"""Decode the sequence keys of one vessel with one contractor."""

import numpy as np

from qcasp_encodings.dealing_kernel import Pieces, Scratch, deal_pieces, order_pieces
from qcasp_encodings.room import Room
from qcasp_encodings.sequence import DIRECTION, Columns
from qcasp_encodings.timing_kernel import time_pieces, write_in_room, write_pieces
from qcasp_platform import BayArray, FloatArray, IntArray, PairArrays, PairRail, compiled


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
) -> IntArray:
    """Write each vector's schedule in its row, and return the work that each leaves.

    numba compiles this apart for a `room` of None, without the code that needs one.
    """
    bays, most = len(pair.need), len(rail.lot_periods) + pair.cranes
    table = np.empty((6, most), np.int64)
    pieces = Pieces(table[0], table[1], table[2], table[3])
    scratch = Scratch(
        work=pair.need.sum(),
        presence=np.ones(pair.cranes) if room is None else room.presence,
        ranks=np.empty(most),
        order=table[4],
        bay_of_lot=table[5],
        next_lot=np.empty(bays, np.int64),
        turns=np.empty(bays),
        share_ends=np.empty(pair.cranes, np.int64),
        earliest=np.empty((pair.cranes, bays), np.int64),
    )
    unfinished, gangs_left = np.empty(len(rows), np.int64), np.empty(pair.periods, np.int64)
    for index, keys in enumerate(vectors):
        direction, schedule = 1 if keys[DIRECTION] >= 0.5 else -1, schedules[rows[index], vessel]
        count = deal_pieces(pair, rail, columns, keys, direction, scratch, pieces)
        if room is not None:
            for piece in range(count):
                pieces.crane[piece] = room.stand_in[pieces.crane[piece], pieces.bay[piece]]
        order_pieces(pair, direction, pieces, count, scratch)
        if room is None:
            end = time_pieces(rail, pieces, count, scratch)
            unfinished[index] = write_pieces(pair, keys, pieces, count, end, schedule)
        else:
            unfinished[index] = write_in_room(
                pair, rail, room, columns, keys, pieces, count, scratch, gangs_left, schedule
            )
    return unfinished
