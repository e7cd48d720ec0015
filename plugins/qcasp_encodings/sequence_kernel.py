"""Decode the sequence keys of one vessel with one contractor."""

import numpy as np

from qcasp_encodings.availability import Availability
from qcasp_encodings.dealing_kernel import Scratch, deal_pieces, order_pieces
from qcasp_encodings.sequence_keys import DIRECTION, Columns
from qcasp_encodings.timing_kernel import order_gangs, postpone, read_pause, write_pieces
from qcasp_platform import IDLE, BayArray, FloatArray, IntArray, PairArrays, PairRail, compiled

# A crane that is out for all of the shortest stay may be back in time to help.
_LEAST_SHARE = 0.2


@compiled(inline=True)
def _weigh_cranes(available: Availability, first: int, scratch: Scratch) -> None:
    """By how much of the likely stay each may work."""
    own, total = available.open_before, available.total_open_before
    horizon = len(total) - 1
    end = first = min(first, horizon)
    while end < horizon and total[end] - total[first] < scratch.work:
        end += 1
    most = 1
    for crane in range(len(scratch.usual_share)):
        most = max(most, own[end, crane] - own[first, crane])
    for crane in range(len(scratch.usual_share)):
        share = max((own[end, crane] - own[first, crane]) / most, _LEAST_SHARE)
        scratch.usual_share[crane] = share if own[horizon, crane] > own[first, crane] else 0.0


@compiled(allocates=True)
def decode_pair(
    pair: PairArrays,
    rail: PairRail,
    available: Availability | None,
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
    """
    bays, most = len(pair.need), len(rail.lot_periods) + pair.cranes
    scratch = Scratch(
        work=pair.need.sum(),
        crane=np.empty(most, np.int64),
        bay=np.empty(most, np.int64),
        periods=np.empty(most, np.int64),
        usual_share=np.ones(pair.cranes),
        ranks=np.empty(most),
        order=np.empty(most, np.int64),
        bay_of_lot=np.empty(most, np.int64),
        next_lot=np.empty(bays, np.int64),
        turns=np.empty(bays),
        share_ends=np.empty(pair.cranes, np.int64),
        earliest=np.empty((pair.cranes, bays), np.int64),
        gangs_left=np.empty(pair.periods, np.int64),
    )
    ends, unfinished = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    for index, keys in enumerate(vectors):
        first, schedule = firsts[index], schedules[rows[index], vessel]
        direction = 1 if keys[DIRECTION] >= 0.5 else -1
        if available is not None:
            _weigh_cranes(available, first, scratch)
            order_gangs(pair, available.most_gangs, keys[columns.shifts :], first, scratch)
        count = deal_pieces(pair, rail, columns, keys, direction, scratch)
        if available is not None:
            for at in range(count):
                scratch.crane[at] = available.substitute[scratch.crane[at], scratch.bay[at]]
        order_pieces(pair, rail, direction, count, scratch)
        end, left = write_pieces(rail, available, count, first, scratch, schedule)
        pause_at, pause = read_pause(pair, keys, first, end, longest_pause)
        if available is None:
            if pause:
                postpone(schedule, pause_at, end, pause)
                end += pause
        elif pause:  # postponed work could meet what is forbidden, so it is timed again
            order_gangs(pair, available.most_gangs, keys[columns.shifts :], first, scratch)
            scratch.gangs_left[pause_at : pause_at + pause] = 0
            schedule[:, first:end] = IDLE
            end, left = write_pieces(rail, available, count, first, scratch, schedule)
        ends[index], unfinished[index] = end, left
    return ends, unfinished
