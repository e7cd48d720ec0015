"""The schedules that have been found, from which plans are put together."""

import math
from typing import NamedTuple

from qcasp_decompose.lineup.master.table import Calls
from qcasp_decompose.lineup.pair_bounds import PairBounds
from qcasp_decompose.outcome import BEGIN, cost_of
from qcasp_platform import Pair, VesselPlan


class Served(NamedTuple):
    pair: Pair
    plan: VesselPlan
    begin: int
    end: int
    cost: float


class SchedulePool:
    def __init__(self, bounds: PairBounds) -> None:
        self._bounds = bounds
        self._stays: list[list[Served]] = [[] for _ in bounds.pairs]

    def add(self, number: int, plan: VesselPlan) -> Served:
        new, old = self._stay(number, plan), self._stays[number]
        if not any(_is_as_good(each, new) for each in old):
            self._stays[number] = [*(each for each in old if not _is_as_good(new, each)), new]
        return new

    def within(self, number: int, start: int, end: int) -> list[Served]:
        pair, stays = self._bounds.pairs[number], self._stays[number]
        soonest = start + pair.shortest_stay
        is_missing = self._bounds.plain[number] and not any(
            each.end == soonest and each.begin == start for each in stays
        )
        if is_missing and soonest <= end:
            self.add(number, pair.plan(stints=pair.narrowed(start).lay_out()))
        return [each for each in self._stays[number] if start <= each.begin and each.end <= end]

    def latest(self, number: int) -> Served | None:
        return self._stays[number][-1] if self._stays[number] else None

    def cheapest(self, number: int, start: int, end: int) -> Served | None:
        stays = (each for each in self.within(number, start, end) if each.cost < math.inf)
        return min(stays, key=lambda stay: (stay.cost, stay.end), default=None)

    def for_calls(self, calls: Calls) -> list[Served | None]:
        numbers = self._bounds.table.pair[calls.vessel, calls.contractor].tolist()
        return list(map(self.cheapest, numbers, calls.start.tolist(), calls.end.tolist()))

    def _stay(self, number: int, plan: VesselPlan) -> Served:
        pair = self._bounds.pairs[number]
        cost = cost_of(pair, self._bounds.tariff(number), plan)
        return Served(pair, plan, int(plan.stints[0, BEGIN]), plan.completion, cost)


def _is_as_good(one: Served, other: Served) -> bool:
    return one.begin >= other.begin and one.end <= other.end and one.cost <= other.cost
