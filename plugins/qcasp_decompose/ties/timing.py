"""Turn a draft into a valid schedule, and mark and price that."""

from qcasp_decompose.ties.frame import (
    BREAKS,
    CHANGES,
    COMPLETION,
    FINISHES,
    KEPT,
    LATENESS,
    Draft,
    Frame,
)
from qcasp_platform import FORBIDDEN, IDLE, IntArray, compiled
from qcasp_platform.kernels import entry, spread

# The rows of `Frame.counters`.
_STEP, _BAY, _SEEN, _LOT_LEFT, SERVED = range(5)


@compiled(inline=True)
def gap(frame: Frame, crane: int, bay: int, other: int, its_bay: int) -> int:
    """As `PairRail.gaps`."""
    cranes, bays = frame.earliest.shape
    periods: int = frame.gaps[other - crane + cranes - 1, its_bay - bay + bays - 1]
    return periods


@compiled(inline=True)
def copy_into(copy: Draft, draft: Draft) -> None:
    for crane in range(len(draft.counts)):
        copy.counts[crane] = draft.counts[crane]
        for step in range(draft.counts[crane]):
            copy.bays[crane, step] = draft.bays[crane, step]
            copy.times[crane, step] = draft.times[crane, step]
    for mark in range(len(draft.marks)):
        copy.marks[mark] = draft.marks[mark]


@compiled(inline=True)
def is_tidier(draft: Draft, other: Draft) -> bool:
    for mark in range(LATENESS + 1):
        if draft.marks[mark] != other.marks[mark]:
            return bool(draft.marks[mark] < other.marks[mark])
    return False


@compiled()
def fit(frame: Frame, draft: Draft, most_gangs: IntArray) -> bool:
    """Put work off until the rules allow it, and mark the draft. False if that overruns the frame.

    A valid draft stays as it is.
    """
    state, cranes, to_do = frame.counters, len(draft.counts), 0
    for bay in range(len(frame.left)):
        state[SERVED, bay] = 0
    for crane in range(cranes):
        held = frame.held[crane]
        state[_STEP, crane], state[_BAY, crane], state[_SEEN, crane] = 0, held, -1
        state[_LOT_LEFT, crane] = 0 if held == IDLE else frame.lots[held, 0]
        to_do += draft.counts[crane]
    for period in range(len(most_gangs)):
        gangs = 0
        for may_begin in range(2):  # cranes that carry on go first
            for crane in range(cranes):
                step, in_lot = state[_STEP, crane], state[_LOT_LEFT, crane] > 0
                if in_lot:
                    state[_SEEN, crane] = period
                if step == draft.counts[crane]:
                    continue
                bay = draft.bays[crane, step]
                if in_lot and bay != state[_BAY, crane]:
                    return False
                if draft.times[crane, step] > period or gangs == most_gangs[period]:
                    continue
                if may_begin:
                    is_free = state[_SEEN, crane] < period and frame.earliest[crane, bay] <= period
                    for other in range(cranes):
                        if is_free and state[_BAY, other] != IDLE:
                            needed = gap(frame, crane, bay, other, state[_BAY, other])
                            is_free = period - state[_SEEN, other] > needed
                else:
                    is_free = bay == state[_BAY, crane] and state[_SEEN, crane] >= period - 1
                if not is_free or entry(frame.work, crane, bay, period) == FORBIDDEN:
                    continue
                if not in_lot:
                    state[_LOT_LEFT, crane] = frame.lots[bay, state[SERVED, bay]]
                state[_LOT_LEFT, crane] -= 1
                state[SERVED, bay] += 1
                state[_STEP, crane], state[_BAY, crane] = step + 1, bay
                state[_SEEN, crane] = draft.times[crane, step] = period
                gangs += 1
        frame.gangs[period] = gangs
        to_do -= gangs
        if not to_do:
            draft.marks[COMPLETION] = period + 1
            _mark(frame, draft)
            return True
    return False


@compiled(inline=True)
def _mark(frame: Frame, draft: Draft) -> None:
    changes = breaks = lateness = finishes = kept = 0
    for crane in range(len(draft.counts)):
        last_bay, end = frame.last_bays[crane], 0
        for step in range(draft.counts[crane]):
            bay, period = draft.bays[crane, step], draft.times[crane, step]
            changes += last_bay != IDLE and bay != last_bay
            breaks += step == 0 or bay != last_bay or period > end
            if step:
                breaks += period > end + gap(frame, crane, bay, crane, last_bay)
            lateness += period
            kept += frame.anchor[crane, period] == bay
            last_bay, end = bay, period + 1
        finishes += end * end
    marks = draft.marks
    marks[CHANGES], marks[BREAKS], marks[LATENESS] = changes, breaks, lateness
    marks[FINISHES], marks[KEPT] = finishes, kept


@compiled()
def price(frame: Frame, draft: Draft) -> float:
    """Of the draft that was timed last, less what all drafts pay alike."""
    state, end = frame.counters, draft.marks[COMPLETION]
    cost: float = frame.by_period[end - 1, 0]
    for crane in range(len(draft.counts)):
        last_bay, state[_STEP, crane] = frame.last_bays[crane], 0
        for step in range(draft.counts[crane]):
            bay, period = draft.bays[crane, step], draft.times[crane, step]
            cost += entry(frame.work, crane, bay, period)
            if not step:
                cost += frame.hire[crane]
            if last_bay != IDLE and bay != last_bay:
                cost += entry(frame.move_across_idle, crane, last_bay, bay)
                if step and draft.times[crane, step - 1] == period - 1:
                    cost += entry(frame.move, crane, last_bay, bay)
            last_bay = bay
    for bay in range(len(frame.left)):
        state[SERVED, bay], frame.left[bay] = 0, frame.remaining[bay, 0]
    peak = 0
    for period in range(end):
        gangs = frame.gangs[period]
        if gangs:
            cost += frame.by_period[period, gangs]
        peak = max(peak, gangs)
        if period == end - 1 or frame.shifts[period + 1] != frame.shifts[period]:
            cost += frame.shift_gangs[frame.shifts[period], peak]
            peak = 0
        if frame.imbalance:
            for crane in range(len(draft.counts)):
                step = state[_STEP, crane]
                if step < draft.counts[crane] and draft.times[crane, step] == period:
                    bay = draft.bays[crane, step]
                    state[_STEP, crane] += 1
                    state[SERVED, bay] += 1
                    frame.left[bay] = frame.remaining[bay, state[SERVED, bay]]
            cost += frame.imbalance * spread(frame.left)
    return cost
