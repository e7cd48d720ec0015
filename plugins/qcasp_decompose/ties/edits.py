"""Changes to a draft. Each leaves the times as wishes, for `fit` to settle."""

from qcasp_decompose.ties.frame import Draft
from qcasp_platform import compiled


@compiled(inline=True)
def step_at(draft: Draft, crane: int, period: int) -> int:
    """The crane's first step that is not before the period."""
    low, high = 0, draft.counts[crane]
    while low < high:
        middle = (low + high) // 2
        if draft.times[crane, middle] < period:
            low = middle + 1
        else:
            high = middle
    return low


@compiled(inline=True)
def stint_end(draft: Draft, crane: int, step: int) -> int:
    """The step after the stint that holds this one."""
    end = step + 1
    while (
        end < draft.counts[crane]
        and draft.bays[crane, end] == draft.bays[crane, step]
        and draft.times[crane, end] == draft.times[crane, end - 1] + 1
    ):
        end += 1
    return end


@compiled(inline=True)
def advance(draft: Draft, crane: int, first: int, end: int, periods: int) -> None:
    for step in range(first, end):
        draft.times[crane, step] -= periods


@compiled(inline=True)
def hand_over(
    draft: Draft, crane: int, first: int, end: int, taker: int, place: int, period: int
) -> None:
    """Steps on one bay go in at a place among the taker's others, from a period on."""
    bays, times, size, bay = draft.bays, draft.times, end - first, draft.bays[crane, first]
    if taker != crane and draft.counts[taker] + size > bays.shape[1]:
        return
    draft.counts[crane] -= size
    for step in range(first, draft.counts[crane]):
        bays[crane, step], times[crane, step] = bays[crane, step + size], times[crane, step + size]
    for step in range(draft.counts[taker] - 1, place - 1, -1):
        bays[taker, step + size], times[taker, step + size] = bays[taker, step], times[taker, step]
    for step in range(size):
        bays[taker, place + step], times[taker, place + step] = bay, period + step
    draft.counts[taker] += size


@compiled(inline=True)
def turn_round(draft: Draft, crane: int, begin: int, end: int, with_waits: bool) -> None:
    """Reverse the crane's work in these periods."""
    bays, times = draft.bays, draft.times
    low, high = step_at(draft, crane, begin), step_at(draft, crane, end) - 1
    while low <= high:
        bays[crane, low], bays[crane, high] = bays[crane, high], bays[crane, low]
        if with_waits:
            early, late = times[crane, low], times[crane, high]
            times[crane, low], times[crane, high] = begin + end - 1 - late, begin + end - 1 - early
        low, high = low + 1, high - 1
