"""The beam: the best few ways found to give the cranes so far their shares."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState
from qcasp_platform import FloatArray, IntArray, compiled

STEPS_PER_ESTIMATE = 3


STEP = np.dtype(
    [
        # Of the bay's lots that are left, those from `low` to `high`, or all but those.
        *((name, np.int64) for name in ("low", "high", "all_but")),
        # The rest sum up the bays before: the crane's shares, and the work that it has left over.
        *((name, np.int64) for name in ("shares", "load", "end", "waited", "most_load")),
        *((name, np.int64) for name in ("left_over", "overlap", "head", "roams", "exceptions")),
        # About what the later cranes could spare, less this one's load.
        ("unloaded", np.int64),
    ],
    align=True,
)


class Beam(NamedTuple):
    overlap: int
    """How many bays a crane may go on to after it has left work to the next."""
    open_bays: NDArray[np.bool_]
    """[bay]: whether a crane may take other lots there than the rule says, and turn for it."""
    exceptions: int
    """In how many of those one crane may."""
    detour: float
    """Taken off a score for each exception, for the way that it may cost the next crane."""
    noise: float
    """Up to this much is added to a score, for variety."""
    most_steps: int
    """For one parent."""
    directions: IntArray
    """[crane]: 1 for rightwards, -1 for leftwards, 0 for either."""
    heads: IntArray
    """[crane, bay]: when a later crane can first be there."""
    shares: NDArray[np.void]
    """[crane, entry, share], from left to right."""
    counts: IntArray
    parents: IntArray
    """[crane, entry]"""
    scores: FloatArray
    """[entry] of the crane in hand: what the later cranes can spare. -inf while it is empty."""
    heap: IntArray
    """The entries, with the lowest score first."""
    seen: IntArray
    steps: NDArray[np.void]
    """[bay]"""
    draft: NDArray[np.void]
    turns: NDArray[np.void]
    scratch: IntArray
    random: RandomState


class Branch(NamedTuple):
    """The crane in hand, the entry that it extends, and how it works."""

    crane: int
    parent: int
    first_bay: int
    leftwards: int
    late: int


class Draft(NamedTuple):
    """What the crane in hand has taken so far."""

    shares: int
    roams: bool
    exceptions: int


@compiled(inline=True)
def replace_worst(beam: Beam, score: float) -> int:
    heap, entry, hole = beam.heap, beam.heap[0], 0
    beam.scores[entry] = score
    while 2 * hole + 1 < len(heap):
        child = 2 * hole + 1
        child += child + 1 < len(heap) and beam.scores[heap[child + 1]] < beam.scores[heap[child]]
        if beam.scores[heap[child]] >= score:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = entry
    return int(entry)


@compiled(inline=True)
def to_beat(beam: Beam) -> float:
    return float(beam.scores[beam.heap[0]])
