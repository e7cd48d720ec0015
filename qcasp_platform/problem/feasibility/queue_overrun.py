"""Whether the shortest stays that must follow each other fit the horizon, and if not, why."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.quay import queues_of
from qcasp_platform.problem.data.times import clock_time, horizon_of, share_of_horizon
from qcasp_platform.problem.data.vessel import first_period_of
from qcasp_platform.problem.feasibility.obstacles import horizon_in_words
from qcasp_platform.problem.feasibility.queues import starts_in_turn
from qcasp_platform.text import counted, listed

_MOST_EXPLAINED = 3


def why_queues_overrun(instance: Instance, stays: FloatArray) -> str | None:
    """`stays` [vessel, contractor] is inf without an offer. None if all queues fit."""
    quickest = stays.min(axis=1)
    if names := [each.name for each in itertools.compress(instance.vessels, quickest == np.inf)]:
        if len(names) == 1:
            return f"{names[0]} has no offer; add a contractor to its contract_cost."
        return f"{listed(names)} have no offer; add a contractor to the contract_cost of each."
    overruns = []
    for queue, contractor in _queues(instance, stays):
        *starts, free = starts_in_turn(instance, queue, lambda v, start: start + quickest[v])
        if (end := int(free) - instance.rules.changeover) > instance.periods:
            unhindered = (k for k, v in enumerate(queue) if starts[k] < instance.vessels[v].ready)
            run = queue[max(unhindered) :]
            if not contractor or len({instance.vessels[each].berth for each in run}) > 1:
                overruns.append((end, run, contractor))
    if not overruns:
        return None
    overruns.sort(key=lambda overrun: -overrun[0])
    sentences = [_overrun(instance, *each) for each in overruns[:_MOST_EXPLAINED]]
    if more := len(overruns[_MOST_EXPLAINED:]):
        sentences.append(f"The same goes for {counted(more, 'other queue')}.")
    needed = horizon_of(instance, overruns[0][0])
    return " ".join([*sentences, f"A plan needs {needed} or more."])


def _queues(instance: Instance, stays: FloatArray) -> Iterator[tuple[list[int], str | None]]:
    """Each berth's, and for each contractor that of the vessels which have no other offer.

    No order ends a contractor's queue sooner than that of arrival.
    """
    yield from ((queue, None) for queue in queues_of(instance))
    is_only_offer = np.isfinite(stays) & (np.isfinite(stays).sum(axis=1, keepdims=True) == 1)
    for contractor, column in zip(instance.contractors, is_only_offer.T, strict=True):
        if own := np.flatnonzero(column).tolist():
            yield sorted(own, key=lambda vessel: instance.vessels[vessel].ready), contractor.name


def _overrun(instance: Instance, end: int, queue: Sequence[int], contractor: str | None) -> str:
    """Each vessel but the first has to wait for the one before it."""
    first, names = instance.vessels[queue[0]], [instance.vessels[each].name for each in queue]
    ready = clock_time(instance, first_period_of(first)) or f"period {first.ready}"
    needs = f"at least {share_of_horizon(instance, end - first_period_of(first))} from {ready}"
    beyond = f"which overruns {horizon_in_words(instance)}"
    if len(queue) == 1:
        return f"At berth {first.berth}, {first.name} needs {needs} with any contractor, {beyond}."
    changeovers = " with their changeovers" if instance.rules.changeover else ""
    who = f"At berth {first.berth}, {listed(names)}"
    if contractor:
        who = f"Only {contractor} can serve {listed(names)}, so they"
    return f"{who} are served in turn and{changeovers} need {needs}, {beyond}."
