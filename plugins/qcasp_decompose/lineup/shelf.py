"""The schedules that have been found, from which plans are put together."""

from typing import NamedTuple

import numpy as np

from qcasp_decompose.lineup.master.menu import Calls
from qcasp_decompose.lineup.price_list import PriceList
from qcasp_platform import IDLE, BayArray, Pair, VesselPlan, price_schedule


class Stay(NamedTuple):
    pair: Pair
    begin: int
    work: BayArray
    """[crane, period from `begin`]"""
    cost: float

    @property
    def end(self) -> int:
        return self.begin + int(self.work.shape[1])

    @property
    def schedule(self) -> BayArray:
        schedule = np.full((self.pair.cranes, self.pair.periods), IDLE, np.int16)
        schedule[:, self.begin : self.end] = self.work
        return schedule

    @property
    def plan(self) -> VesselPlan:
        return self.pair.plan(self.schedule)


class Shelf:
    def __init__(self, prices: PriceList) -> None:
        self._prices = prices
        self._stays: list[list[Stay]] = [[] for _ in prices.pairs]

    def add(self, number: int, schedule: BayArray) -> Stay:
        new = self._stay(number, schedule)
        if not any(_is_as_good(each, new) for each in self._stays[number]):
            self._stays[number] = [s for s in self._stays[number] if not _is_as_good(new, s)] + [
                new
            ]
        return new

    def within(self, number: int, start: int, end: int) -> list[Stay]:
        pair = self._prices.pairs[number]
        if self._prices.plain[number] and start + pair.shortest_stay <= end:
            later = np.roll(pair.fastest_schedule(), start - pair.vessel.ready + 1, axis=1)
            return [self._stay(number, later)]
        return [each for each in self._stays[number] if start <= each.begin and each.end <= end]

    def cheapest(self, number: int, start: int, end: int) -> Stay | None:
        stays = (each for each in self.within(number, start, end) if each.cost < np.inf)
        return min(stays, key=lambda stay: stay.cost, default=None)

    def for_calls(self, calls: Calls) -> list[Stay | None]:
        numbers = self._prices.menu.pair[calls.vessel, calls.contractor].tolist()
        return list(map(self.cheapest, numbers, calls.start.tolist(), calls.end.tolist()))

    def _stay(self, number: int, schedule: BayArray) -> Stay:
        pair, worked = self._prices.pairs[number], np.flatnonzero((schedule != IDLE).any(axis=0))
        cost = price_schedule(pair, self._prices.tariff(number), schedule)
        return Stay(pair, int(worked[0]), schedule[:, worked[0] : worked[-1] + 1].copy(), cost)


def _is_as_good(one: Stay, other: Stay) -> bool:
    return one.begin >= other.begin and one.end <= other.end and one.cost <= other.cost
