"""Random numbers for compiled code."""

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import compiled

RandomState = NDArray[np.uint64]


def new_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@compiled(inline=True)
def random_bits(state: RandomState) -> np.uint64:
    """32 bits from a 64-bit linear congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.uint64(state[0] >> np.uint64(32))


@compiled(inline=True)
def below(state: RandomState, limit: int) -> int:
    return int(np.int64((random_bits(state) * np.uint64(limit)) >> np.uint64(32)))
