"""Decode the priority keys of one vessel with one contractor."""

import numpy as np

from qcasp_platform import IDLE, BayArray, FloatArray, IntArray, PairArrays, compiled
from qcasp_platform.kernels import choose_bays, place_cranes

_DEADLINE, _RELUCTANCE, _FIRST_BAY = range(3)
_HOLD_BACK_ABOVE = 0.6


@compiled(inline=True)
def _hold_back(gains: FloatArray, left: IntArray, key: float) -> None:
    """Shift the gains so that a high key makes the least urgent bays, or all, not worth working."""
    lowest, highest = np.inf, -np.inf
    for bay in range(len(left)):
        if left[bay]:
            lowest, highest = min(lowest, gains[bay]), max(highest, gains[bay])
    share = max(0.0, key - _HOLD_BACK_ABOVE) / (1 - _HOLD_BACK_ABOVE)
    threshold = lowest - 0.5 + 1.1 * share * (highest - lowest + 0.5)
    for bay in range(len(left)):
        gains[bay] -= threshold


@compiled(allocates=True)
def decode_pair(pair: PairArrays, shortest: int, rate: float, vectors: FloatArray) -> BayArray:
    """The schedule of each vector. Gains are in periods of work."""
    bays, longest = len(pair.need), pair.periods - pair.first_period
    schedules = np.empty((len(vectors), pair.cranes, pair.periods), np.int16)
    left, last_bays = np.empty(bays, np.int64), np.empty(pair.cranes, np.int64)
    gains, scratch = np.empty(bays), np.empty((pair.cranes + 1, bays))
    chosen, cranes = np.empty(bays + 1, np.int64), np.empty(pair.cranes, np.int64)
    schedules[:] = IDLE
    deepest = pair.need.max()
    for row, keys in enumerate(vectors):
        # Short stays are usually best, so most of the key's range goes to them.
        stay = min(longest, shortest + int(keys[_DEADLINE] ** 4 * (longest - shortest + 1)))
        reluctance = deepest * keys[_RELUCTANCE] ** 2
        work = 0
        for bay in range(bays):
            left[bay] = pair.need[bay]
            work += left[bay]
        last_bays[:] = -1
        for step in range(stay):
            if not work:
                break
            for bay in range(bays):
                preference = deepest * (2 * keys[_FIRST_BAY + bay] - 1) ** 3
                gains[bay] = pair.remaining[bay, pair.need[bay] - left[bay]] / rate + preference
            for last in last_bays:
                if last >= 0:
                    gains[last] += reluctance
            _hold_back(gains, left, keys[_FIRST_BAY + bays + step])
            count = choose_bays(pair, left, stay - step, gains, scratch, chosen)
            place_cranes(pair, chosen[:count], last_bays, cranes)
            for place in range(count):
                schedules[row, cranes[place], pair.first_period + step] = chosen[place]
                left[chosen[place]] -= 1
            work -= count
    return schedules
