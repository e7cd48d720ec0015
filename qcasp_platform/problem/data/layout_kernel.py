"""Time work in a given order, each piece as early as the rail and the forbidden prices allow."""

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data.arrays import FORBIDDEN, IntArray, PairArrays, PairRail, PairTariff
from qcasp_platform.problem.data.stints import BAY, BEGIN, CRANE, END, Stints
from qcasp_platform.problem.data.tables import entry, entry_of_one, entry_of_two


@compiled(inline=True)
def _has_room_for(pair: PairArrays, tariff: PairTariff, period: int, gangs: int) -> bool:
    """Whether that many cranes, or more, may work in the period."""
    is_ordered = False
    for count in range(pair.cranes, gangs - 1, -1):
        is_ordered |= entry_of_two(tariff.shift_gangs, pair.shifts[period], count) < FORBIDDEN
        if is_ordered and entry_of_two(tariff.gangs, period, count) < FORBIDDEN:
            return True
    return False


@compiled(inline=True)
def _after_earlier(rail: PairRail, work: Stints, piece: int, ends: IntArray) -> int:
    (cranes, bays), crane, bay = rail.earliest.shape, work[piece, CRANE], work[piece, BAY]
    begin: int = max(work[piece, BEGIN], rail.earliest[crane, bay])
    for other in range(piece):
        gap = rail.gaps[work[other, CRANE] - crane + cranes - 1, work[other, BAY] - bay + bays - 1]
        if gap >= 0:
            begin = max(begin, ends[other] + gap)
    return begin


@compiled()
def lay_out(
    pair: PairArrays,
    rail: PairRail,
    tariff: PairTariff,
    work: Stints,
    ends: IntArray,
    working: NDArray[np.int8],
    stints: Stints,
) -> int:
    """Returns the number of stints, of which `stints` gets as many as it has room for.

    ends[piece] is scratch, and so is working[period], which must be all 0. Work that finds no room
    goes beyond the horizon.
    """
    is_timeless = tariff.work.shape[2] == len(tariff.gangs) == len(tariff.shift_gangs) == 1
    never_pauses = is_timeless and _has_room_for(pair, tariff, 0, pair.cranes)
    count = 0
    for piece in range(len(work)):
        crane, bay = work[piece, CRANE], work[piece, BAY]
        left = work[piece, END] - work[piece, BEGIN]
        if not (0 <= crane < pair.cranes and 0 <= bay < len(pair.need) and left > 0):
            raise ValueError("work needs a crane and a bay of the pair, and at least one period")
        now = _after_earlier(rail, work, piece, ends)
        may_be_hired = entry_of_one(tariff.hire, crane) < FORBIDDEN
        while left:
            end = now
            while end < min(now + left, pair.periods):
                if not may_be_hired or entry(tariff.work, crane, bay, end) == FORBIDDEN:
                    break
                if never_pauses:
                    end = now + left
                elif _has_room_for(pair, tariff, end, working[end] + 1):
                    working[end] += 1
                    end += 1
                else:
                    break
            if end >= pair.periods:
                end = now + left
            if end == now:
                now += 1
                continue
            if count < len(stints):
                stints[count, CRANE], stints[count, BAY] = crane, bay
                stints[count, BEGIN], stints[count, END] = now, end
            count, left, now = count + 1, left - (end - now), end
        ends[piece] = now
    return count
