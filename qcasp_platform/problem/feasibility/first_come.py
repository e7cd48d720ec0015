"""A line-up without any search: whichever vessel can begin first goes to whoever ends it first."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import BayArray, PairTariff
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan, completion_of
from qcasp_platform.problem.feasibility.quick_plan import quick_schedule_from


def first_come_first_served(
    instance: Instance, pairs: Sequence[Pair], tariff_of: Callable[[Pair], PairTariff] | None
) -> tuple[Plan, bool]:
    """The plan, and whether it is valid. Each vessel must be among the pairs, in order."""
    from qcasp_platform.problem.toolkit.compiled_helpers import side_by_side

    queues: dict[int, list[list[Pair]]] = {}
    for index, own in itertools.groupby(pairs, lambda pair: pair.vessel_index):
        queues.setdefault(instance.vessels[index].berth or 0, []).insert(0, list(own))
    berths, contractors = np.indices((max(queues) + 1, len(instance.contractors)))
    free, parts, is_valid = np.zeros_like(berths), dict[int, VesselPlan](), True

    def start_of(pair: Pair) -> int:
        return int(max(pair.vessel.ready - 1, free[pair.vessel.berth or 0, pair.contractor_index]))

    while waiting := [queue for queue in queues.values() if queue]:
        choices = min(waiting, key=lambda queue: min(map(start_of, queue[-1]))).pop()
        tried: list[tuple[BayArray, float, Pair]] = []
        for pair in sorted(choices, key=lambda pair: start_of(pair) + pair.shortest_stay):
            tried.append(
                (*quick_schedule_from(pair, start_of(pair), tariff_of and tariff_of(pair)), pair)
            )
            if not tried[-1][1]:
                break
        schedule, faults, pair = min(tried, key=lambda each: each[1])
        parts[pair.vessel_index], is_valid = pair.plan(schedule), is_valid and not faults
        in_its_way = ~side_by_side(pair.vessel.berth, pair.contractor_index, berths, contractors)
        np.maximum(
            free, completion_of(schedule) + instance.rules.changeover, out=free, where=in_its_way
        )
    return Plan(parts[index] for index in sorted(parts)), is_valid
