"""A quick line-up: first come, first served, or where that fails, in an order that ends in time."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import PairTariff
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.quay import Quay, queues_of
from qcasp_platform.problem.data.stints import completion_of
from qcasp_platform.problem.feasibility.quick_plan import Sweep, quick_sweep_from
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


class _Calls(Quay):
    """The calls so far, each with a quick sweep."""

    def __init__(self, instance: Instance, tariff_of: TariffOf) -> None:
        super().__init__(instance)
        self.parts: dict[int, VesselPlan] = {}
        self.faults = 0.0
        self._tariff_of = tariff_of

    def turn_of(self, choices: Sequence[Pair]) -> tuple[float, int]:
        """Of vessels that could begin at the same time, the one that has waited longest goes."""
        return min(map(self.start_of, choices)), choices[0].first_period

    def sweep(self, pair: Pair) -> Sweep:
        tariff = self._tariff_of(pair) if self._tariff_of else None
        return quick_sweep_from(pair, int(self.start_of(pair)), tariff)

    def add(self, pair: Pair, sweep: Sweep) -> None:
        self.parts[pair.vessel_index] = pair.plan(stints=sweep.stints)
        self.faults += sweep.faults
        if end := completion_of(sweep.stints):
            self.occupy(pair, end)


def _as_they_come(instance: Instance, pairs: Sequence[Pair], tariff_of: TariffOf) -> _Calls:
    """Whichever vessel can begin first goes to whoever ends it first."""
    choices = {v: list(own) for v, own in itertools.groupby(pairs, lambda pair: pair.vessel_index)}
    queues = [[choices[vessel] for vessel in reversed(queue)] for queue in queues_of(instance)]
    quay = _Calls(instance, tariff_of)
    while waiting := [queue for queue in queues if queue]:
        begun = [queue for queue in waiting if queue[-1][0].is_begun]
        own = min(begun or waiting, key=lambda queue: quay.turn_of(queue[-1])).pop()
        tried: dict[Pair, Sweep] = {}
        for pair in sorted(own, key=lambda pair: quay.start_of(pair) + pair.shortest_stay):
            tried[pair] = quay.sweep(pair)
            if not tried[pair].faults:
                break
        quay.add(*min(tried.items(), key=lambda each: each[1].faults))
    return quay


def _in_time(instance: Instance, pairs: Sequence[Pair], tariff_of: TariffOf) -> _Calls | None:
    """Order the calls by estimated stays, and lengthen those that real schedules belie."""
    at = {(pair.vessel_index, pair.contractor_index): pair for pair in pairs}
    stays = {pair: pair.shortest_stay for pair in pairs}

    def estimate(pair: Pair) -> np.ndarray:
        return estimated_ends(pair, stays[pair], tariff_of(pair) if tariff_of else None)

    ends = {pair: estimate(pair) for pair in pairs}
    for _ in range(min(_MOST_ORDERS, 1 + _MOST_CALLS_TRIED // len(instance.vessels))):
        if not (calls := Turns(instance, ends).search()):
            return None
        quay = _Calls(instance, tariff_of)
        for pair in sorted(map(at.__getitem__, calls), key=lambda each: not each.is_begun):
            hoped = int(ends[pair][int(min(quay.start_of(pair), instance.periods))])
            quay.add(pair, sweep := quay.sweep(pair))
            lag = max(
                completion_of(sweep.stints) - hoped, 1 + stays[pair] // 4 if sweep.faults else 0
            )
            if lag and hoped <= instance.periods:
                stays[pair] += lag
                ends[pair] = estimate(pair)
        if not quay.faults:
            return quay
    return None
