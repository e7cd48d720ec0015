"""Contractors and an order in which all calls of a line-up end in time, by estimated stays."""

from typing import NamedTuple

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, IntArray, PairTariff
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.quay import queues_of, side_by_side
from qcasp_platform.problem.data.vessel import first_period_of
from qcasp_platform.problem.feasibility.quick_plan import open_periods

_MOST_NODES, _MOST_WORK = 200, 6_000_000


class _Nodes(NamedTuple):
    """Line-ups that are begun, each with as many calls."""

    heads: IntArray
    """[node, berth]: the next vessel; one past the last where there is none."""
    free: IntArray
    """[node, berth, contractor]: the earliest start."""
    delay: np.ndarray
    """[node]: the sum of the shares of their slack that the calls have used."""


def estimated_ends(pair: Pair, stay: int, tariff: PairTariff | None) -> IntArray:
    """[start]: where `stay` periods with room for work are over; beyond the horizon if never."""
    so_far = np.append(0, open_periods(pair, tariff).cumsum())
    ends, allowed = so_far.searchsorted(so_far + stay), pair.period_numbers
    if tariff:
        allowed = allowed[np.broadcast_to(tariff.completion < FORBIDDEN, pair.periods)]
    return np.array(np.append(allowed, pair.periods + 1)[allowed.searchsorted(ends)], np.int32)


class Turns:
    """A beam search that keeps the nodes which leave the calls most of their slack."""

    def __init__(self, instance: Instance, ends: dict[Pair, IntArray]) -> None:
        """`ends` has each pair's `estimated_ends`."""
        vessels, contractors = len(instance.vessels), len(instance.contractors)
        self._never, self._changeover = instance.periods + 1, instance.rules.changeover
        self._queues = queues_of(instance)
        self._ends = np.full((vessels + 1, contractors, self._never + 1), self._never, np.int32)
        for pair, row in ends.items():
            self._ends[pair.vessel_index, pair.contractor_index, :-1] = row
        self._ready = np.array([*map(first_period_of, instance.vessels), self._never])
        self._next = np.full(vessels + 1, vessels)
        self._ideal, self._latest = np.zeros((2, vessels + 1), np.int64)
        for queue in self._queues:
            self._next[queue[:-1]] = queue[1:]
            self._find_windows(queue)

    def search(self) -> list[tuple[int, int]] | None:
        """Each vessel with its contractor, in the order in which they are served."""
        vessels, shape = len(self._next) - 1, (len(self._queues), self._ends.shape[1])
        width = min(_MOST_NODES, _MOST_WORK // (vessels * (shape[0] * shape[1]) ** 2) * 4)
        if not width:
            return None
        berths, contractors = np.indices(shape)
        in_the_way = ~side_by_side(
            berths[..., None, None], contractors[..., None, None], berths, contractors
        )
        heads = np.array([[queue[0] for queue in self._queues]])
        nodes, steps = _Nodes(heads, np.zeros((1, *shape), np.int64), np.zeros(1)), []
        for _ in range(vessels):
            nodes, step = self._extend(nodes, in_the_way, width)
            if not len(nodes.delay):
                return None
            steps.append(step)
        calls, node = [], 0
        for step in reversed(steps):
            node, vessel, contractor = step[node].tolist()
            calls.append((vessel, contractor))
        return calls[::-1]

    def _find_windows(self, queue: list[int]) -> None:
        """For each vessel the earliest end, and the latest that leaves its followers room."""
        free, latest = 0, self._never - 1
        for vessel in queue:
            start = min(max(free, self._ready[vessel]), self._never)
            self._ideal[vessel] = self._ends[vessel, :, start].min()
            free = self._ideal[vessel] + self._changeover
        for vessel in reversed(queue):
            ends = self._ends[vessel]
            self._latest[vessel] = ends.max(initial=-1, where=ends <= latest)
            latest = int((ends <= latest).sum(axis=1).max()) - 1 - self._changeover

    def _next_calls(self, heads: IntArray, free: IntArray) -> tuple[IntArray, IntArray]:
        """[node, berth, contractor]: the start and the end of each berth's next vessel."""
        starts = np.maximum(free, self._ready[heads][..., None]).clip(max=self._never)
        ends = self._ends[heads[..., None], np.arange(free.shape[2]), starts]
        return starts, np.where(ends <= self._latest[heads][..., None], ends, self._never)

    def _slack_used(self, vessels: IntArray, ends: IntArray) -> np.ndarray:
        slack = (self._latest[vessels] - self._ideal[vessels]).clip(min=0)
        return np.where(ends < self._never, (ends - self._ideal[vessels]) / (1 + slack), np.inf)

    def _extend(self, nodes: _Nodes, in_the_way: np.ndarray, width: int) -> tuple[_Nodes, IntArray]:
        """The best nodes with one call more, and for each its parent, vessel and contractor."""
        starts, ends = self._next_calls(nodes.heads, nodes.free)
        # A call that begins only after another could have ended may as well follow that one.
        is_next = starts < ends.min(axis=(1, 2), keepdims=True) + self._changeover
        parent, berth, contractor = np.nonzero(is_next & (ends < self._never))
        vessel, end = nodes.heads[parent, berth], ends[parent, berth, contractor]
        heads = nodes.heads[parent]
        heads[np.arange(len(parent)), berth] = self._next[vessel]
        held = in_the_way[berth, contractor] * (end + self._changeover)[:, None, None]
        free, ends = self._next_calls(heads, np.maximum(nodes.free[parent], held))
        delay = nodes.delay[parent] + self._slack_used(vessel, end)
        waiting = self._slack_used(heads, ends.min(axis=2))
        scores = delay + waiting.sum(axis=1, where=heads < len(self._next) - 1)
        distinct: dict[bytes, int] = {}
        for node in np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()].tolist():
            distinct.setdefault(heads[node].tobytes() + free[node].tobytes(), node)
            if len(distinct) == width:
                break
        kept = np.array(list(distinct.values()), np.int64)
        steps = np.column_stack([parent, vessel, contractor])
        return _Nodes(heads[kept], free[kept], delay[kept]), steps[kept]
