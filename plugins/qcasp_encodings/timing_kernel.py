"""Give each piece of work its periods, and write them in a schedule.

numba compiles these apart for an `available` of None, without the code that needs one.
"""

from qcasp_encodings.availability import Availability
from qcasp_encodings.dealing_kernel import Scratch, beyond
from qcasp_encodings.sequence_keys import PAUSE_AT, PAUSE_LENGTH
from qcasp_platform import IDLE, BayArray, FloatArray, IntArray, PairArrays, PairRail, compiled
from qcasp_platform.kernels import entry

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
def _write_piece(
    available: Availability | None, scratch: Scratch, piece: int, row: BayArray
) -> tuple[int, int]:
    """Take the first periods that are open. Returns the period after them, and the work left."""
    crane, bay, left = scratch.crane[piece], scratch.bay[piece], scratch.periods[piece]
    now = scratch.earliest[crane, bay]
    if available is None:
        in_time = row[now : now + left]
        in_time[:] = bay
        return now + left, left - len(in_time)
    last_bay = row[now - 1] if 0 < now <= len(row) else IDLE
    if last_bay not in (IDLE, bay) and not entry(available.may_move, crane, last_bay, bay):
        now += 1
    while left and now < len(row):
        if scratch.gangs_left[now] and entry(available.may_work, crane, bay, now):
            row[now] = bay
            scratch.gangs_left[now] -= 1
            left -= 1
        now += 1
    return now, left


@compiled(inline=True)
def write_pieces(
    rail: PairRail,
    available: Availability | None,
    count: int,
    first: int,
    scratch: Scratch,
    schedule: BayArray,
) -> tuple[int, int]:
    """As `_write_piece`, for all. A crane holds its bay while it waits, as a whole lot needs."""
    for crane in range(rail.earliest.shape[0]):
        for bay in range(rail.earliest.shape[1]):
            scratch.earliest[crane, bay] = max(first, rail.earliest[crane, bay])
    last_end = unfinished = 0
    for piece in scratch.order[:count]:
        end, left = _write_piece(available, scratch, piece, schedule[scratch.crane[piece]])
        _hold_back(scratch.earliest, rail.gaps, scratch.crane[piece], scratch.bay[piece], end)
        last_end, unfinished = max(last_end, end), unfinished + left
    return last_end, unfinished


@compiled(inline=True)
def order_gangs(
    pair: PairArrays, most_gangs: IntArray, shift_keys: FloatArray, first: int, scratch: Scratch
) -> None:
    for period in range(first, pair.periods):
        most, shift = most_gangs[period], pair.shifts[period] - pair.shifts[first]
        if shift < len(shift_keys):
            fewer = int(beyond(shift_keys[shift], _FEWER_GANGS_ABOVE) * pair.cranes + 0.5)
            most = min(most, pair.cranes - fewer)
        scratch.gangs_left[period] = most


@compiled(inline=True)
def read_pause(
    pair: PairArrays, keys: FloatArray, first: int, end: int, longest: int
) -> tuple[int, int]:
    """When all cranes rest, and for how long, in work that would otherwise end before `end`."""
    begin = first + int(keys[PAUSE_AT] * (end - first - 0.5))
    spare = max(0, min(longest, pair.periods - end))
    return begin, int(beyond(keys[PAUSE_LENGTH], _PAUSES_ABOVE) * spare + 0.5)


@compiled(inline=True)
def postpone(schedule: BayArray, begin: int, end: int, pause: int) -> None:
    """Move the work from `begin` up to `end` later by `pause` periods."""
    for row in schedule:
        for period in range(end - 1, begin - 1, -1):
            row[period + pause], row[period] = row[period], IDLE
