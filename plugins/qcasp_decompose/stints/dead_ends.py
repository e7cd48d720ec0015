"""A memory of the states from which a depth-first search has failed."""

from typing import NamedTuple

import numpy as np

from qcasp_platform import IntArray, compiled

PAUSED, FITS, TOO_SHORT = range(3)
"""How a search for a way to meet a stay stands."""

_MOST_NUMBERS = 2_000_000


class DeadEnds(NamedTuple):
    key: IntArray
    """The state in hand, for the search to fill in. It is never all zeros."""
    keys: IntArray
    """[slot, number]: whole keys, so that a collision loses a state but never invents one."""


def new_dead_ends(numbers: int, lots: int) -> DeadEnds:
    slots = min(_MOST_NUMBERS // numbers, 4**lots)
    return DeadEnds(np.zeros(numbers, np.int64), np.zeros((slots, numbers), np.int64))


@compiled(inline=True)
def seen_before(dead_ends: DeadEnds) -> bool:
    """Whether the key is known. From now on it is."""
    key, mixed = dead_ends.key, 0
    for number in range(len(key)):
        mixed = (mixed + key[number]) * 6_364_136_223_846_793_005
    slot, seen = mixed // 2**20 % len(dead_ends.keys), True
    for number in range(len(key)):
        seen &= dead_ends.keys[slot, number] == key[number]
        dead_ends.keys[slot, number] = key[number]
    return seen
