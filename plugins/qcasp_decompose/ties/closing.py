"""Try, in turn, each way to bring a crane's later work forward into one of its waits."""

from qcasp_decompose.ties.edits import advance, hand_over, step_at, stint_end
from qcasp_decompose.ties.frame import CHANGES, COMPLETION, KEPT, LATENESS, Draft, Frame
from qcasp_decompose.ties.timing import copy_into, fit, gap, is_tidier, price
from qcasp_platform import FORBIDDEN, IntArray, compiled
from qcasp_platform.kernels import entry

CRANE, _STEP, _PERIOD, _WAY = range(4)
"""A cursor: the step after the wait, the period of the wait to fill, and the way to fill it."""
_ALL_CRANES, _REST, _STINT, _CELL, _FIRST_PIECE = range(5)
# Further ways are each later stint, whole or by its last or first period, out of turn.
_PIECES_A_STINT, _MOST_STINTS = 3, 12


@compiled(inline=True)
def _has_room(frame: Frame, draft: Draft, crane: int, bay: int, period: int) -> bool:
    """Whether the crane could work there, beside the work that is done by then."""
    if period < frame.earliest[crane, bay] or entry(frame.work, crane, bay, period) == FORBIDDEN:
        return False
    gangs = 0
    for other in range(len(draft.counts)):
        step = step_at(draft, other, period + 1)
        if step:
            since = period - draft.times[other, step - 1]
            gangs += since == 0
            if since <= gap(frame, crane, bay, other, draft.bays[other, step - 1]):
                return False
    return bool(gangs < frame.most_gangs[period])


@compiled(inline=True)
def _fill(frame: Frame, draft: Draft, trial: Draft, cursor: IntArray) -> bool:
    """Make the trial that the cursor names, if there is one."""
    crane, step, period, way = cursor[CRANE], cursor[_STEP], cursor[_PERIOD], cursor[_WAY]
    count, first, end = draft.counts[crane], step, stint_end(draft, crane, step)
    stints, piece = divmod(max(0, way - _FIRST_PIECE), _PIECES_A_STINT)
    for _ in range(stints):
        if end == count:
            return False
        first, end = end, stint_end(draft, crane, end)
    if way != _ALL_CRANES and not _has_room(frame, draft, crane, draft.bays[crane, first], period):
        return False
    copy_into(trial, draft)
    wait_ends = draft.times[crane, step]
    if way == _ALL_CRANES:
        for each in range(len(draft.counts)):
            later = step_at(draft, each, wait_ends)
            advance(trial, each, later, draft.counts[each], wait_ends - period)
    elif way < _FIRST_PIECE:
        end = count if way == _REST else end if way == _STINT else step + 1
        advance(trial, crane, step, end, wait_ends - period)
    else:
        first, end = end - 1 if piece == 1 else first, first + 1 if piece == 2 else end
        hand_over(trial, crane, first, end, crane, step, period)
    return True


@compiled(inline=True)
def _move_on(draft: Draft, cursor: IntArray) -> bool:
    """To the next way to try. False if the cursor is not at a wait."""
    crane, step = cursor[CRANE], cursor[_STEP]
    if step >= draft.counts[crane]:
        cursor[CRANE], cursor[_STEP], cursor[_PERIOD], cursor[_WAY] = crane + 1, 0, 0, -1
        return False
    begin = draft.times[crane, step - 1] + 1 if step else 0
    cursor[_PERIOD] = max(begin, cursor[_PERIOD])
    cursor[_WAY] += 1
    stints = _MOST_STINTS if cursor[_PERIOD] == begin else 1
    if cursor[_WAY] == _FIRST_PIECE + _PIECES_A_STINT * stints:
        cursor[_PERIOD], cursor[_WAY] = cursor[_PERIOD] + 1, _REST
    if cursor[_PERIOD] < draft.times[crane, step]:
        return True
    cursor[_STEP], cursor[_PERIOD], cursor[_WAY] = stint_end(draft, crane, step), 0, -1
    return False


@compiled()
def find_earlier(
    frame: Frame,
    draft: Draft,
    trial: Draft,
    limits: tuple[float, float, int],
    tries: int,
    cursor: IntArray,
) -> int:
    """Go on to the next trial that is to be preferred, and return the tries that are left.

    That is -1 if none was found. `limits` are as for `shuffle`.
    """
    cost, noise, least_kept = limits
    while tries and cursor[CRANE] < len(draft.counts):
        if not _move_on(draft, cursor) or not _fill(frame, draft, trial, cursor):
            continue
        tries -= 1
        if not fit(frame, trial, frame.most_gangs) or trial.marks[KEPT] < least_kept:
            continue
        new, old = trial.marks, draft.marks
        # A crane in mid-work goes on even if it must then stop again.
        goes_on = cursor[_STEP] > 0 and new[CHANGES] <= old[CHANGES]
        is_earlier = new[LATENESS] < old[LATENESS] and new[COMPLETION] <= old[COMPLETION]
        is_wanted = is_earlier and (goes_on or is_tidier(trial, draft))
        if is_wanted and price(frame, trial) <= cost + noise:
            return tries
    return -1
