"""Bring a crane's later work forward into its waits, wherever that costs nothing."""

from collections.abc import Callable, Iterator

import numpy as np

from qcasp_decompose.outcome import BAY, BEGIN, CRANE, END
from qcasp_decompose.ties.vessel import Tidiest, lateness, travel
from qcasp_platform import FORBIDDEN, IntArray
from qcasp_platform.kernels import price_stints

_MOST_TARGETS = 24
"""For one wait."""


def close_waits(best: Tidiest, most_trials: int, is_late: Callable[[], bool]) -> None:
    """Until no wait can be filled."""
    pair, tariff, changes = best.pair, best.tariff, _changes_of_price(best)
    row = unchanged = 0
    while unchanged < len(best.plan.stints) and most_trials > 0 and not is_late():
        row, unchanged = (row + 1) % len(best.plan.stints), unchanged + 1
        for work, goes_on in _trials(best, row, changes):
            most_trials -= 1
            stints = pair.lay_out(work[work[:, BEGIN].argsort(kind="stable")], tariff)
            is_cheap = price_stints(pair.arrays, tariff, stints) <= best.most
            is_earlier = is_cheap and lateness(stints) < best.marks.lateness
            if is_earlier and best.offer(pair.plan(stints=stints), goes_on=goes_on):
                unchanged = 0
                break


def _changes_of_price(best: Tidiest) -> IntArray:
    """The periods in which work costs something else than in the one before."""
    first, stay = best.pair.first_period, slice(best.pair.first_period, best.plan.completion)
    tables = (best.tariff.work, best.tariff.gangs.T, best.pair.shifts)
    timed = (table.reshape(-1, table.shape[-1])[:, stay] for table in tables if table.shape[-1] > 1)
    found = [np.flatnonzero((each[:, 1:] != each[:, :-1]).any(axis=0)) for each in timed]
    return np.array(first + 1 + np.concatenate([[], *found]), np.int64)


def _trials(best: Tidiest, row: int, changes: IntArray) -> Iterator[tuple[IntArray, bool]]:
    """Ways to fill the wait before one stint, and whether its crane has worked before."""
    pair, stints = best.pair, best.plan.stints
    crane, bay, begin, end = stints[row].tolist()
    is_own = stints[:, CRANE] == crane
    free = int(pair.rail.earliest[crane, bay])
    if len(before := stints[:row][is_own[:row]]):
        free = before[-1, END] + travel(pair, before[-1, BAY], bay)
    if free >= begin:
        return
    # Between two of these, nothing changes that could make room. A move may be free after a pause.
    targets = np.unique([free, free + 1, *changes, *stints[:, BEGIN:].flat])
    targets = targets[(free <= targets) & (targets < begin)]
    prices = np.broadcast_to(best.tariff.work, (pair.cranes, pair.bays, pair.periods))[crane, bay]
    is_later, is_this = stints[:, BEGIN] >= begin, np.arange(len(stints)) == row
    for target in targets[prices[targets] < FORBIDDEN][:_MOST_TARGETS].tolist():
        for moved in (is_later, is_later & is_own, is_this):
            work = stints.copy()
            work[moved, BEGIN:] -= begin - target
            yield work, len(before) > 0
        if end - begin > 1:
            work = np.vstack([stints, (crane, bay, target, target + 1)])
            work[row, BEGIN] += 1
            yield work, len(before) > 0
