"""Rule 1: which calls are in each other's way, and when each can begin after the others."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.instance import Instance, is_lineup

if TYPE_CHECKING:
    from qcasp_platform.problem.data.pair import Pair


# Kernels use it as a @compiled helper, and that word puts this file in their fingerprint.
def side_by_side(berth: Any, contractor: Any, other_berth: Any, other_contractor: Any) -> Any:
    """Whether two vessels may be served at once. It takes numbers or arrays.

    The one at the berth further left must have the contractor further left.
    """
    return (berth - other_berth) * (contractor - other_contractor) > 0


def berth_of(instance: Instance, vessel: int) -> int:
    """Its berth. On the paper's day each vessel has its own, in the order of the list."""
    return instance.vessels[vessel].berth or vessel + 1


def position_of(pair: "Pair") -> tuple[int, int]:
    """What `side_by_side` takes."""
    return berth_of(pair.instance, pair.vessel_index), pair.contractor_index


def changeover_of(instance: Instance) -> float:
    """The periods between two calls that conflict. On the paper's day, no wait is long enough."""
    return instance.rules.changeover if is_lineup(instance) else math.inf


def conflicts(pairs: Sequence["Pair"], others: Sequence["Pair"]) -> NDArray[np.bool_]:
    """[pair, other]: whether one of the two has to wait for the other, and for the changeover."""
    ours, theirs = (np.reshape([*map(position_of, each)], (-1, 2)).T for each in (pairs, others))
    return np.array(~side_by_side(*ours[:, :, None], *theirs))


def queues_of(instance: Instance) -> list[list[int]]:
    """The vessels of each berth in their order, from the leftmost berth."""
    queues: dict[int, list[int]] = {}
    for vessel in range(len(instance.vessels)):
        queues.setdefault(berth_of(instance, vessel), []).append(vessel)
    return [queues[place] for place in sorted(queues)]


class Quay:
    """The calls so far, as the next one finds them."""

    def __init__(self, instance: Instance) -> None:
        queues = queues_of(instance)
        self._rank_of = {vessel: berth for berth, own in enumerate(queues) for vessel in own}
        self._places = np.ogrid[: len(queues), : len(instance.contractors)]
        self._changeover = changeover_of(instance)
        self._free = np.zeros((len(queues), len(instance.contractors)))

    def start_of(self, pair: "Pair") -> float:
        """The first period in which it could begin; inf if no wait would do."""
        return max(pair.first_period, float(self._free[self._cell(pair)]))

    def occupy(self, pair: "Pair", end: int) -> None:
        in_its_way = ~side_by_side(*self._cell(pair), *self._places)
        np.maximum(self._free, end + self._changeover, out=self._free, where=in_its_way)

    def _cell(self, pair: "Pair") -> tuple[int, int]:
        return self._rank_of[pair.vessel_index], pair.contractor_index


def earliest_starts(pairs: Sequence["Pair"], end_of: Callable[["Pair", int], int]) -> list[int]:
    """Serve the pairs in this order, each when those before it that are in its way have left.

    `end_of(pair, start)` says when one that may begin then ends. Periods count from 0, and an end
    is the period after the last. Returns each pair's start.

    Where the rules fix the order, they win: begun vessels go first, and the turns of one berth go
    to its vessels as they are listed. Without berths no vessel can wait for another, and
    contractors that do not keep the vessels' order raise `ValueError`.
    """
    if not pairs:
        return []
    if len({pair.vessel_index for pair in pairs}) < len(pairs):
        raise ValueError("a vessel is among the pairs twice; give it one contractor")
    instance, waiting = pairs[0].instance, dict[int, list["Pair"]]()
    for pair in sorted(pairs, key=lambda pair: -pair.vessel_index):
        waiting.setdefault(berth_of(instance, pair.vessel_index), []).append(pair)
    turns = [waiting[berth_of(instance, pair.vessel_index)].pop() for pair in pairs]
    quay, starts = Quay(instance), {}
    for pair in sorted(turns, key=lambda pair: not pair.is_begun):
        if (start := quay.start_of(pair)) == math.inf:
            who = f"{pair.contractor.name} cannot serve {pair.vessel.name}"
            raise ValueError(f"{who}; without berths, contractors keep the vessels' order")
        starts[pair] = int(start)
        quay.occupy(pair, end_of(pair, starts[pair]))
    return [starts[pair] for pair in pairs]
