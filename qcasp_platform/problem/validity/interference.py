"""Rule 2: cranes keep their distance, and moving or making way takes time."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.rules import APART, least_gaps
from qcasp_platform.problem.data.stints import BEGIN, Stint, Stints
from qcasp_platform.problem.data.times import duration
from qcasp_platform.problem.data.vessel import crane_in_words
from qcasp_platform.problem.validity.lots import held_spans
from qcasp_platform.problem.validity.violation import (
    MAX_VIOLATIONS,
    Rule,
    Violation,
    bay_in_words,
    is_told_by_stint,
    violation_at,
)
from qcasp_platform.text import counted

_MOST_COMPARISONS = 2_000_000


class _Clash(NamedTuple):
    earlier: Stint
    later: Stint
    gap: int
    """The periods that must lie between them."""


def rail_violations(pair: Pair, work: Stints) -> Iterator[Violation]:
    if not is_told_by_stint(pair):
        each_period = (_in_each_period(pair, clash) for clash in _clashes(pair, work))
        yield from heapq.merge(*each_period, key=lambda each: (each.period, each.crane))
        return
    if pair.rail.whole_lots:
        work, handed_over = held_spans(pair, work)
        yield from handed_over
    first = pair.first_period
    starts = [(*at, first - 1, first) for at in enumerate(pair.rail.starts) if at[1] != IDLE]
    # Work before the vessel is ready is a violation of its own, and leaves no room for starts.
    if work[:, BEGIN].min(initial=first) < first:
        starts = []
    for clash in _clashes(pair, np.vstack([*starts, work])):
        yield _too_soon(pair, clash, from_start=bool(starts) and clash.earlier.begin < first)


def _clashes(pair: Pair, work: Stints) -> list[_Clash]:
    """Hold each span against every crane's latest before it. Earlier ones then follow."""
    cranes, bays, begins, ends = work.T
    every_crane = np.arange(cranes.max(initial=0) + 1)
    latest, clashes = np.full(len(every_crane), -1), list[_Clash]()
    step = _MOST_COMPARISONS // len(every_crane)
    for first in range(0, len(work), step):
        rows = np.arange(first, min(first + step, len(work)))[:, None]
        own = np.where(cranes[rows] == every_crane, rows, -1)
        running = np.maximum.accumulate(np.vstack([latest, own]))
        before, latest = running[:-1], running[-1]
        gaps = least_gaps(
            pair.instance.rules, cranes[rows] - every_crane, bays[rows] - bays[before]
        )
        found = (before >= 0) & (gaps != APART) & (begins[rows] - ends[before] < gaps)
        for row, crane in np.argwhere(found)[: MAX_VIOLATIONS - len(clashes)].tolist():
            earlier, later = work[[before[row, crane], first + row]].tolist()
            clashes.append(_Clash(Stint(*earlier), Stint(*later), int(gaps[row, crane])))
    return clashes


def _in_each_period(pair: Pair, clash: _Clash) -> Iterator[Violation]:
    left, right = sorted([clash.earlier, clash.later])
    message = _in_the_way(pair, right, left)
    for period in range(clash.later.begin, min(left.end, right.end)):
        yield violation_at("interference", message, pair, period, right.crane, right.bay)


def _in_the_way(pair: Pair, stint: Stint, other: Stint) -> str:
    apart, where = stint.crane - other.crane, bay_in_words(pair, other.bay)
    who = crane_in_words(pair.contractor, other.crane)
    if apart * (stint.bay - other.bay) < 0:
        return f"crosses {who} at {where}"
    least = counted(pair.instance.rules.clearance(abs(apart)), "bay")
    return f"too close to {who} at {where}; they must be {least} apart or more"


def _too_soon(pair: Pair, clash: _Clash, *, from_start: bool) -> Violation:
    earlier, later, gap = clash
    missing, overlaps = earlier.end + gap - later.begin, later.begin < earlier.end
    origin = ("its start at " if from_start else "") + bay_in_words(pair, earlier.bay)
    takes = duration(pair.instance, gap)
    if earlier.crane != later.crane:
        rule: Rule = "interference" if overlaps else "travel"
        who = crane_in_words(pair.contractor, earlier.crane)
        making_way = f"{who} needs {takes} to make way from {origin}"
        cause = _in_the_way(pair, later, earlier) if overlaps else making_way
    elif overlaps:
        rule, cause = "lot", f"it has not finished its lot on {origin}"
    else:
        rule, cause = "travel", f"the move from {origin} takes {takes}"
    message = f"begins {duration(pair.instance, missing)} too soon: {cause}"
    return violation_at(rule, message, pair, later.begin, later.crane, later.bay, missing)
