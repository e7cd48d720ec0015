"""Imbalance in the tight formulation.

A *step* is one period of work on a bay; it clears a band of container levels. At any level, two
bays differ by 1 if one still stands above it and the other does not. Summed over levels, that is
the overlap of two steps' bands for each pair of steps of which just one is done.
"""

import itertools
from typing import Any

import numpy as np

from qcasp_pyomo.block import Block
from qcasp_pyomo.model import total

_NOT_YET = 0


def add_imbalance(block: Block) -> None:
    pair, model, weight = block.pair, block.model, 2 * block.tariff.imbalance
    done = _add_steps(block)
    steps = [(bay, step) for bay in block.bays for step in range(pair.need[bay])]
    bays, numbers = np.array(steps).T
    tops, bottoms = pair.arrays.remaining[bays, numbers], pair.arrays.remaining[bays, numbers + 1]
    overlaps = np.minimum.outer(tops, tops) - np.maximum.outer(bottoms, bottoms)
    # Against a bay that never stood so high, a step counts for as long as it is not done.
    loads = pair.arrays.remaining[:, 0]
    above_others = (tops[:, None] - np.maximum.outer(bottoms, loads)).clip(min=0).sum(axis=1)
    overlapping = np.argwhere(np.triu(overlaps, 1) > 0).tolist()
    for period in block.periods:
        states = [done[bay, step, period] for bay, step in steps]
        prices = -above_others
        for first, second in overlapping:
            one, other, overlap = states[first], states[second], overlaps[first, second]
            if one is other:
                continue
            # abs(one - other) = 2 max(0, one - other) - one + other
            prices[first] -= overlap
            prices[second] += overlap
            if one is block.chosen or other is _NOT_YET:
                prices[first] += 2 * overlap
                prices[second] -= 2 * overlap
            elif not (other is block.chosen or one is _NOT_YET):
                ahead = block.variable("ahead", (first, second, period))
                block.row("ahead_of", (first, second, period), ahead >= one - other)
                model.charge(2 * weight * overlap, ahead)
        model.charge(weight * above_others.sum(), block.chosen)
        for price, state in zip(prices, states, strict=True):
            model.charge(weight * price, state)


def _add_steps(block: Block) -> dict[tuple[int, int, int], Any]:
    """By (bay, step, period): 1 if the step is done by the end of the period."""
    done: dict[tuple[int, int, int], Any] = {}
    for bay, period in itertools.product(block.bays, block.periods):
        need, later = int(block.pair.need[bay]), block.periods.stop - 1 - period
        for step in range(need):
            at = (bay, step, period)
            if step > period - block.periods.start:
                done[at] = _NOT_YET
            elif step < need - later:
                done[at] = block.chosen
            else:
                done[at] = block.variable("done", at, integer=True)
                block.row("stays_done", at, done[at] >= done.get((bay, step, period - 1), 0))
                earlier = done[bay, step - 1, period - 1] if step else block.chosen
                block.row("in_order", at, done[at] <= earlier)
        newly = total(done[bay, k, period] - done.get((bay, k, period - 1), 0) for k in range(need))
        block.row("progress", (bay, period), newly == block.served(bay, period))
        unfinished = block.chosen - done[bay, need - 1, period]
        block.row("stays_in_port", (bay, period), unfinished <= block.in_port[period + 1])
    return done
