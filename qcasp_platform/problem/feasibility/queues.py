"""How early the vessels of one berth could end, if nothing but their queue held them up."""

from collections.abc import Callable, Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray, read_only
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.quay import queues_of
from qcasp_platform.problem.data.vessel import first_period_of


def starts_in_turn(
    instance: Instance, queue: Sequence[int], end_of: Callable[[int, int], float]
) -> list[float]:
    """The earliest start of each vessel, from 0, and then when the berth is free again.

    `end_of(vessel, start)` is a vessel's earliest end. From the first inf on, it is not asked.
    """
    starts, free = list[float](), 0.0
    for vessel in queue:
        starts.append(start := max(free, first_period_of(instance.vessels[vessel])))
        free = start if start == np.inf else end_of(vessel, int(start)) + instance.rules.changeover
    return [*starts, free]


def earliest_in_turn(instance: Instance, ends_of: Callable[[int, int], FloatArray]) -> FloatArray:
    """[vessel, contractor]: the completion if those before it at its berth lose no time."""
    ends = np.full((len(instance.vessels), len(instance.contractors)), np.inf)

    def note(vessel: int, start: int) -> float:
        ends[vessel] = ends_of(vessel, start)
        return float(ends[vessel].min())

    for queue in queues_of(instance):
        starts_in_turn(instance, queue, note)
    return read_only(ends)
