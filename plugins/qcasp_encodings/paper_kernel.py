"""Decode the matrices K and J for one vessel with one contractor."""

from typing import NamedTuple

import numpy as np

from qcasp_platform import BayArray, FloatArray, IntArray, PairArrays, compiled

WORKED_ABOVE = 0.5
_UNWANTED, _WANTED, _TAKEN = range(3)


class Columns(NamedTuple):
    """Where a pair's keys for the first period begin, and the step to the next period's."""

    bays: int
    cranes: int
    per_period: int


@compiled(inline=True)
def _choose_bays(pair: PairArrays, keys: FloatArray, left: IntArray, chosen: IntArray) -> int:
    """Fill `chosen`, left to right, with the highest keys' bays that can be worked together."""
    count, reach = 0, pair.clearance[1]
    for bay in range(len(left)):
        # Branchless, since random keys defeat the processor's prediction.
        chosen[count] = bay
        count += (left[bay] > 0) & (keys[bay] > WORKED_ABOVE)
    if count <= 1 or (count <= pair.cranes and reach == 1):
        return count
    count = 0
    for bay in range(len(left)):
        chosen[bay] = _WANTED if left[bay] > 0 and keys[bay] > WORKED_ABOVE else _UNWANTED
    for _ in range(pair.cranes):
        best = -1
        for bay in range(len(left)):
            if chosen[bay] == _WANTED and (best < 0 or keys[bay] > keys[best]):
                best = bay
        if best < 0:
            break
        for bay in range(max(0, best - reach + 1), min(len(left), best + reach)):
            chosen[bay] = _UNWANTED
        chosen[best] = _TAKEN
    for bay in range(len(left)):
        if chosen[bay] == _TAKEN:
            chosen[count] = bay
            count += 1
    return count


@compiled(inline=True)
def _choose_cranes(keys: FloatArray, count: int, chosen: IntArray) -> None:
    """Fill `chosen`, left to right, with the cranes of the `count` lowest keys."""
    taken = 0
    for crane in range(len(keys)):
        rank = 0
        if count < len(keys):
            for other in range(crane):
                rank += keys[other] <= keys[crane]
            for other in range(crane + 1, len(keys)):
                rank += keys[other] < keys[crane]
        # A key that is not a number ranks first, so no fewer than `count` cranes qualify.
        chosen[taken] = crane
        if rank < count:
            taken += 1


@compiled(allocates=True)
def decode_pair(
    pair: PairArrays,
    columns: Columns,
    vectors: FloatArray,
    rows: IntArray,
    schedules: BayArray,
    vessel: int,
    unfinished: IntArray,
) -> None:
    """Write a vessel's schedule in the given rows, and add the work that it leaves."""
    bay_count = len(pair.need)
    left, bays = np.empty(bay_count, np.int64), np.empty(bay_count, np.int64)
    cranes = np.empty(pair.cranes, np.int64)
    for row in rows:
        unfinished[row] += _decode_row(
            pair, columns, vectors[row], schedules[row, vessel], left, bays, cranes
        )


@compiled(inline=True)
def _decode_row(
    pair: PairArrays,
    columns: Columns,
    keys: FloatArray,
    schedule: BayArray,
    left: IntArray,
    bays: IntArray,
    cranes: IntArray,
) -> int:
    total = 0
    for bay in range(len(left)):
        left[bay] = pair.need[bay]
        total += left[bay]
    for period in range(pair.first_period, pair.periods):
        if total == 0:
            break
        first_bay = columns.bays + period * columns.per_period
        first_crane = columns.cranes + period * columns.per_period
        count = _choose_bays(pair, keys[first_bay : first_bay + len(left)], left, bays)
        _choose_cranes(keys[first_crane : first_crane + pair.cranes], count, cranes)
        for place in range(count):
            # Idle cranes on the rail may not fit in between; then the next crane along goes.
            if place and (
                bays[place] - bays[place - 1] < pair.clearance[cranes[place] - cranes[place - 1]]
            ):
                cranes[place] = cranes[place - 1] + 1
            schedule[cranes[place], period] = bays[place]
            left[bays[place]] -= 1
        total -= count
    return total
