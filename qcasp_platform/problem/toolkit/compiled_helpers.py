"""Compiled pieces that the core and plugins both build on."""

import numpy as np

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data import quay
from qcasp_platform.problem.data.arrays import FloatArray, IntArray, PairArrays

side_by_side = compiled(inline=True)(quay.side_by_side)


@compiled(inline=True)
def spread(left: FloatArray) -> float:
    """The differences in work left, summed over ordered pairs of bays."""
    total = 0.0
    for bay in range(len(left)):
        for other in range(bay):
            total += abs(left[bay] - left[other])
    return 2 * total


@compiled(inline=True)
def _last_urgent_stretch(left: IntArray, reach: int, periods_left: int, urgent: IntArray) -> None:
    """urgent[j]: where the last stretch that ends before j, and cannot wait a period, begins.

    A stretch is `reach` adjacent bays, of which one at a time is worked. -1 if there is none.
    """
    urgent[0] = -1
    total = 0
    for bay in range(len(left)):
        total += left[bay] - (left[bay - reach] if bay >= reach else 0)
        urgent[bay + 1] = max(0, bay - reach + 1) if total >= periods_left else urgent[bay]


@compiled(inline=True)
def choose_bays(
    pair: PairArrays,
    left: IntArray,
    periods_left: int,
    gains: FloatArray,
    scratch: FloatArray,
    chosen: IntArray,
) -> int:
    """Choose one period's bays for the greatest total gain, so that the rest still fits.

    `left` holds each bay's periods of work, which must fit in `periods_left`, this period
    included. `gains` must be finite. `scratch` is [cranes + 1, bays], and `chosen` has room for
    bays + 1 entries. Returns n; `chosen[:n]` are the bays, left to right.
    """
    bays, reach = len(left), pair.clearance[1]
    urgent = chosen
    _last_urgent_stretch(left, reach, periods_left, urgent)
    fewest = -pair.cranes * (periods_left - 1)
    for bay in range(bays):
        fewest += left[bay]
    best = 0.0 if fewest <= 0 and urgent[bays] < 0 else -np.inf
    count = last = 0
    # scratch[n, j]: the best gain of n bays of which j is the rightmost.
    for n in range(1, pair.cranes + 1):
        before = 0.0 if n == 1 else -np.inf
        for bay in range(bays):
            if bay and urgent[bay] != urgent[bay - 1]:
                before = -np.inf
            if n > 1 and bay - reach >= max(0, urgent[bay]):
                before = max(before, scratch[n - 1, bay - reach])
            scratch[n, bay] = before + gains[bay] if left[bay] else -np.inf
            if n >= fewest and bay >= urgent[bays] and scratch[n, bay] > best:
                best, count, last = scratch[n, bay], n, bay
    for n in range(count, 0, -1):
        scratch[0, n - 1] = last
        if n > 1:
            previous = last - reach
            for bay in range(max(0, urgent[last]), previous):
                if scratch[n - 1, bay] > scratch[n - 1, previous]:
                    previous = bay
            last = previous
    for place in range(count):
        chosen[place] = int(scratch[0, place])
    return count


@compiled(inline=True)
def place_cranes(pair: PairArrays, bays: IntArray, last_bays: IntArray, cranes: IntArray) -> None:
    """Fill `cranes` with one for each of `bays`, left to right, each the nearest that fits.

    `last_bays` holds where each crane last worked, or -1, and is brought up to date.
    """
    for place, bay in enumerate(bays):
        first = cranes[place - 1] + 1 if place else 0
        best, shortest = first, len(pair.need) * 2
        for crane in range(first, pair.cranes - len(bays) + place + 1):
            if place and bay - bays[place - 1] < pair.clearance[crane - first + 1]:
                break
            # A crane's first bay is free, which only staying put beats.
            distance = 1 if last_bays[crane] < 0 else 2 * abs(last_bays[crane] - bay)
            if distance < shortest:
                best, shortest = crane, distance
        cranes[place], last_bays[best] = best, bay
