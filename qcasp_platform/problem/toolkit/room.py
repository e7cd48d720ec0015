"""The room for work that forbidden prices leave a pair, and so when it could end."""

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, IntArray, PairTariff
from qcasp_platform.problem.data.openings import Openings
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.rail import lots_of


def gang_sizes(pair: Pair, openings: Openings | None) -> NDArray[np.bool_]:
    """[period, n]: whether n cranes could work at once."""
    sizes, worked = np.arange(pair.cranes + 1), np.flatnonzero(pair.need)
    possible = sizes <= _most_at_once(pair, worked)[-1]
    if openings is None:
        return np.broadcast_to(possible, (pair.periods, pair.cranes + 1))
    cranes = _of_worked_bays(pair, openings).any(axis=1).sum(axis=0)
    return np.array(openings.gangs & possible & (sizes <= cranes[:, None]))


def possible_completions(pair: Pair, tariff: PairTariff) -> NDArray[np.bool_]:
    """[period]: False where no valid schedule can end. Travel is not allowed for."""
    possible = (pair.period_numbers >= pair.earliest_completion) & (tariff.completion < FORBIDDEN)
    possible &= tariff.fixed < FORBIDDEN
    if (openings := pair.openings(tariff)) is None:
        return possible
    most = openings._replace(gangs=gang_sizes(pair, openings)).most_gangs
    most[: pair.first_period] = 0
    possible[: _first_with_room(pair, _of_worked_bays(pair, openings), most)] = False
    if pair.is_begun:
        possible[: _first_after_open_lots(pair, openings, most)] = False
    return np.array(possible & (most > 0))


def _first_after_open_lots(pair: Pair, openings: Openings, most: IntArray) -> int:
    """Only its own crane finishes an open lot, and the bays that go in turn with it must wait."""
    rail, reach, first = pair.rail, pair.instance.rules.clearance(1), 0
    is_open = np.broadcast_to(openings.work, (pair.cranes, pair.bays, pair.periods))
    for crane in np.flatnonzero(rail.held != IDLE).tolist():
        bay = int(rail.held[crane])
        lot = int(lots_of(rail, bay)[0])
        done = _enough(is_open[crane, bay] & (most > 0), lot)
        stretches = range(max(0, bay - reach + 1), bay + 1)
        waiting = max(int(pair.need[left : left + reach].sum()) for left in stretches) - lot
        first = max(first, done + _enough(most[done + 1 :] > 0, waiting) + (waiting > 0))
    return first


def _first_with_room(pair: Pair, is_open: NDArray[np.bool_], most: IntArray) -> int:
    """The first period, from 0, by which each of some groups of bays can have had its work."""
    worked, reach = np.flatnonzero(pair.need), pair.instance.rules.clearance(1)
    need = pair.need[worked]
    so_far = np.append(0, need.cumsum())
    ends = worked.searchsorted(worked + reach)
    in_turn = so_far[ends] - so_far[:-1]
    if is_open.shape[1] == 1:
        return max(_enough(most, need.sum()), _enough(most > 0, in_turn.max()))
    # Each bay, those that are worked in turn, and all bays up to one from either end.
    by_bay = is_open.any(axis=0) & (most > 0)
    open_so_far = np.pad(by_bay.cumsum(axis=0, dtype=np.int16), ((1, 0), (0, 0)))
    groups = [(by_bay, need), (open_so_far[ends] > open_so_far[:-1], in_turn)]
    for way in (1, -1):
        cranes = np.logical_or.accumulate(is_open[:, ::way], axis=1).sum(axis=0, dtype=np.int8)
        at_once = _most_at_once(pair, way * worked[::way])[:, None]
        groups.append((np.minimum(np.minimum(cranes, most), at_once), need[::way].cumsum()))
    return max(_enough(*each) for group in groups for each in zip(*group, strict=True))


def _enough(room: NDArray[np.integer | np.bool_], work: int) -> int:
    return int(room.cumsum().searchsorted(work))


def _of_worked_bays(pair: Pair, openings: Openings) -> NDArray[np.bool_]:
    """[crane, worked bay, period]. The last two axes may have length 1."""
    work = openings.work[:, pair.need > 0] if openings.work.shape[1] > 1 else openings.work
    return np.broadcast_to(work, (pair.cranes, *work.shape[1:]))


def _most_at_once(pair: Pair, bays: IntArray) -> IntArray:
    """[k]: how many of the first k + 1 of these rising places can be worked together."""
    counts, count, free_from, reach = [], 0, bays[0], pair.instance.rules.clearance(1)
    for bay in bays.tolist():
        if bay >= free_from:
            count, free_from = count + 1, bay + reach
        counts.append(count)
    return np.array(counts)
