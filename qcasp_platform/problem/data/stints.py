"""Stints, the form in which a vessel's work is kept, checked and priced.

A stint is one crane's unbroken work on one bay: a row of (crane, bay, begin, end). As everywhere
inside the platform, all four count from 0, and `end` is the period after the last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.problem.data.arrays import IDLE, BayArray, IntArray, read_only

Stints = IntArray
CRANE, BAY, BEGIN, END = range(4)
NO_STINTS: Stints = read_only(np.empty((0, 4), np.int64))


class Stint(NamedTuple):
    """One row, for code that reads it by name."""

    crane: int
    bay: int
    begin: int
    end: int


def as_rows(given: ArrayLike) -> Stints:
    """A copy that the caller may change."""
    rows = np.asarray(given)
    if not rows.size:
        return NO_STINTS.copy()
    stints = rows.astype(np.int64, order="C")
    if rows.shape[1:] != (4,) or (rows.dtype.kind != "i" and not np.array_equal(rows, stints)):
        raise ValueError("stints are rows of four whole numbers: crane, bay, begin and end")
    return stints


def joined(stints: Stints) -> Stints:
    """By begin and then by crane, with those that run on from each other made one."""
    stints = stints[stints[:, BEGIN] != stints[:, END]]
    stints = stints[np.lexsort((stints[:, BEGIN], stints[:, CRANE]))]
    crane, bay, begin, end = stints.T
    same_crane = crane[1:] == crane[:-1]
    if (end < begin).any() or (same_crane & (begin[1:] < end[:-1])).any():
        raise ValueError("a stint must end after it begins, and before its crane's next")
    is_first, is_last = np.ones((2, len(stints)), np.bool_)
    is_first[1:] = is_last[:-1] = ~(same_crane & (bay[1:] == bay[:-1]) & (begin[1:] == end[:-1]))
    whole = stints[is_first]
    whole[:, END] = end[is_last]
    return _by_begin(whole)


def stints_of(schedule: BayArray) -> Stints:
    """Of schedule[crane, period], by begin and then by crane."""
    cranes, periods = schedule.shape
    padded = np.full((cranes, periods + 2), IDLE, np.int16)
    padded[:, 1:-1] = schedule
    changes, working = padded[:, 1:] != padded[:, :-1], padded != IDLE
    rows, begins = (changes & working[:, 1:]).nonzero()
    ends = (changes & working[:, :-1]).nonzero()[1]
    stints = np.empty((len(rows), 4), np.int64)
    stints.T[:] = rows, schedule[rows, begins], begins, ends
    return _by_begin(stints)


def _by_begin(stints: Stints) -> Stints:
    return read_only(stints.take(stints[:, BEGIN].argsort(kind="stable"), axis=0))


def schedule_of(stints: Stints, cranes: int, periods: int) -> BayArray:
    schedule = np.full((cranes, periods), IDLE, np.int16)
    for crane, bay, begin, end in stints.tolist():
        schedule[crane, begin:end] = bay
    return schedule


def completion_of(stints: Stints) -> int:
    """The last worked period, counted from 1, which is the latest `end`. 0 if there is none."""
    return int(stints[:, END].max(initial=0))


def span_of(stints: Stints) -> range:
    """From the first period that is worked to the last. Empty if there is none."""
    return range(stints[:, BEGIN].min(), completion_of(stints)) if len(stints) else range(0)


def within(stints: Stints, begin: int = 0, end: int | None = None) -> Stints:
    """What is worked from `begin` up to `end`."""
    clipped = stints.copy()
    clipped[:, BEGIN:] = stints[:, BEGIN:].clip(begin, end)
    return read_only(clipped[clipped[:, BEGIN] < clipped[:, END]])


def period_by_period(stints: Stints) -> Stints:
    """Cut into single periods, by period and then by crane."""
    lengths = lengths_of(stints)
    cells = stints.repeat(lengths, axis=0)
    cells[:, BEGIN] += np.arange(len(cells)) - (lengths.cumsum() - lengths).repeat(lengths)
    cells[:, END] = cells[:, BEGIN] + 1
    return _by_begin(cells[cells[:, CRANE].argsort()])


def delayed(stints: Stints, periods: int) -> Stints:
    return read_only(as_rows(stints + np.array([0, 0, periods, periods])))


def lengths_of(stints: Stints) -> IntArray:
    return stints[:, END] - stints[:, BEGIN]


def served_by(stints: Stints, bays: int) -> IntArray:
    """[bay]: its periods of work. Bays that the vessel does not have are left out."""
    aboard = stints[(stints[:, BAY] >= 0) & (stints[:, BAY] < bays)]
    return np.bincount(aboard[:, BAY], lengths_of(aboard), bays).astype(np.int64)


def cranes_working(stints: Stints, periods: int) -> IntArray:
    """[period]: how many."""
    begun, ended = (np.bincount(stints[:, at], minlength=periods)[:periods] for at in (BEGIN, END))
    return np.array((begun - ended).cumsum(), np.int64)


def peaks_by_shift(stints: Stints, shifts: IntArray) -> IntArray:
    """[shift]: the most cranes that work at once. `shifts` has each period's shift."""
    firsts = np.flatnonzero(np.diff(shifts, prepend=-1))
    return np.array(np.maximum.reduceat(cranes_working(stints, len(shifts)), firsts), np.int64)
