"""Travel, setup and crane starts in the tight formulation, read from the pair's rail."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from qcasp_platform import IntArray, Pair
from qcasp_pyomo.block import Block
from qcasp_pyomo.model import Index, total


def gaps_between(pair: Pair, crane: int, other: int) -> IntArray:
    """[one's bay, the other's bay], over the bays that have work."""
    bays = np.flatnonzero(pair.need)
    by_distance = pair.rail.gaps[other - crane + pair.cranes - 1]
    return np.array(by_distance[bays - bays[:, None] + pair.bays - 1])


def add_gaps(block: Block, present: dict[Index, Any]) -> None:
    """Each row is a clique: one crane on some bays, and one on others too few periods later."""
    for (crane, bay, period), variable in block.work.items():
        if period < block.pair.rail.earliest[crane, bay]:
            variable.setub(0)
    for first, second in itertools.product(block.cranes, repeat=2):
        gaps = gaps_between(block.pair, first, second)
        for lag in range(1, min(gaps.max() + 1, len(block.periods))):
            for number, (here, there) in enumerate(_cliques(gaps >= lag, block.bays)):
                for period in block.periods[:-lag]:
                    earlier = total(present[first, bay, period] for bay in here)
                    later = total(present[second, bay, period + lag] for bay in there)
                    at = (first, second, lag - 1, number, period)
                    block.row("time_to_move", at, earlier + later <= block.in_port[period])


def _cliques(clashes: Any, bays: list[int]) -> Iterator[tuple[list[int], list[int]]]:
    """Cover clashes[bay, later bay] with pairs of sets in which each clashes with each."""
    for there in np.unique(clashes[clashes.any(axis=1)], axis=0):
        here = clashes[:, there].all(axis=1)
        yield list(itertools.compress(bays, here)), list(itertools.compress(bays, there))
