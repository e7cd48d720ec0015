"""A quick line-up: first come, first served, or where that fails, in an order that ends in time."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import PairTariff
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan, completion_of
from qcasp_platform.problem.data.vessel import is_begun
from qcasp_platform.problem.feasibility.queues import queues_of
from qcasp_platform.problem.feasibility.quick_plan import Sweep, quick_schedule_from
from qcasp_platform.problem.feasibility.turns import Turns, estimated_ends

_MOST_ORDERS, _MOST_CALLS_TRIED = 6, 600

TariffOf = Callable[[Pair], PairTariff] | None
"""Without hard rules there is no need for it."""


def first_come_first_served(
    instance: Instance, pairs: Sequence[Pair], tariff_of: TariffOf
) -> tuple[Plan, bool]:
    """The plan, and whether it is valid. Each vessel must be among the pairs, in order."""
    quay = _as_they_come(instance, pairs, tariff_of)
    if quay.faults:
        quay = _in_time(instance, pairs, tariff_of) or quay
    return Plan(quay.parts[index] for index in sorted(quay.parts)), not quay.faults


class _Quay:
    """The calls so far. Each waits for those before it that are in its way."""

    def __init__(self, instance: Instance, tariff_of: TariffOf) -> None:
        self.parts: dict[int, VesselPlan] = {}
        self.faults = 0.0
        self._tariff_of = tariff_of
        queues = queues_of(instance)
        self._berth_of = {vessel: berth for berth, own in enumerate(queues) for vessel in own}
        self._places = np.indices((len(queues), len(instance.contractors)))
        self._free = np.zeros_like(self._places[0])

    def start_of(self, pair: Pair) -> int:
        free = self._free[self._berth_of[pair.vessel_index], pair.contractor_index]
        return max(pair.vessel.ready - 1, int(free))

    def turn_of(self, choices: Sequence[Pair]) -> tuple[int, int]:
        """Of vessels that could begin at the same time, the one that has waited longest goes."""
        return min(map(self.start_of, choices)), choices[0].vessel.ready

    def sweep(self, pair: Pair) -> Sweep:
        tariff = self._tariff_of(pair) if self._tariff_of else None
        return quick_schedule_from(pair, self.start_of(pair), tariff)

    def add(self, pair: Pair, sweep: Sweep) -> None:
        from qcasp_platform.problem.toolkit.compiled_helpers import side_by_side

        self.parts[pair.vessel_index] = pair.plan(sweep[0])
        self.faults += sweep[1]
        if end := completion_of(sweep[0]):
            own = self._berth_of[pair.vessel_index], pair.contractor_index
            in_its_way = ~side_by_side(*own, *self._places)
            free = end + pair.instance.rules.changeover
            np.maximum(self._free, free, out=self._free, where=in_its_way)


def _as_they_come(instance: Instance, pairs: Sequence[Pair], tariff_of: TariffOf) -> _Quay:
    """Whichever vessel can begin first goes to whoever ends it first."""
    choices = {v: list(own) for v, own in itertools.groupby(pairs, lambda pair: pair.vessel_index)}
    queues = [[choices[vessel] for vessel in reversed(queue)] for queue in queues_of(instance)]
    quay = _Quay(instance, tariff_of)
    while waiting := [queue for queue in queues if queue]:
        begun = [queue for queue in waiting if is_begun(queue[-1][0].vessel)]
        own = min(begun or waiting, key=lambda queue: quay.turn_of(queue[-1])).pop()
        tried: dict[Pair, Sweep] = {}
        for pair in sorted(own, key=lambda pair: quay.start_of(pair) + pair.shortest_stay):
            tried[pair] = quay.sweep(pair)
            if not tried[pair][1]:
                break
        quay.add(*min(tried.items(), key=lambda each: each[1][1]))
    return quay


def _in_time(instance: Instance, pairs: Sequence[Pair], tariff_of: TariffOf) -> _Quay | None:
    """Order the calls by estimated stays, and lengthen those that real schedules belie."""
    at = {(pair.vessel_index, pair.contractor_index): pair for pair in pairs}
    stays = {pair: pair.shortest_stay for pair in pairs}

    def estimate(pair: Pair) -> np.ndarray:
        return estimated_ends(pair, stays[pair], tariff_of(pair) if tariff_of else None)

    ends = {pair: estimate(pair) for pair in pairs}
    for _ in range(min(_MOST_ORDERS, 1 + _MOST_CALLS_TRIED // len(instance.vessels))):
        if not (calls := Turns(instance, ends).search()):
            return None
        quay = _Quay(instance, tariff_of)
        for pair in sorted(map(at.__getitem__, calls), key=lambda each: not is_begun(each.vessel)):
            hoped = int(ends[pair][min(quay.start_of(pair), instance.periods)])
            quay.add(pair, sweep := quay.sweep(pair))
            lag = max(completion_of(sweep[0]) - hoped, 1 + stays[pair] // 4 if sweep[1] else 0)
            if lag and hoped <= instance.periods:
                stays[pair] += lag
                ends[pair] = estimate(pair)
        if not quay.faults:
            return quay
    return None
