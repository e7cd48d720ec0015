"""Every plan of a tiny problem that is valid, but for any forbidden price that it pays."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.data.quay import side_by_side
from qcasp_platform.problem.data.rules import APART, additions_of, least_gaps
from qcasp_platform.problem.data.stints import stints_of
from qcasp_platform.problem.problem import Problem
from qcasp_platform.problem.validity.interference import rail_violations

_MOST_PLANS = 300_000

_on_the_rail: dict[str, NDArray[np.bool_]] = {}


def all_schedules(pair: Pair) -> BayArray:
    choices = [IDLE, *np.flatnonzero(pair.need)]
    _require_few(len(choices) ** pair.cranes)
    every = np.array(list(itertools.product(choices, repeat=pair.cranes)), np.int16)
    lefts, rights = np.triu_indices(pair.cranes, 1)
    gaps = least_gaps(pair.instance.rules, rights - lefts, every[:, rights] - every[:, lefts])
    resting = (every[:, lefts] == IDLE) | (every[:, rights] == IDLE)
    columns = every[(resting | (gaps == APART)).all(axis=1)]
    serves = (columns[:, :, None] == np.arange(pair.bays)).sum(axis=1)
    paths, left = np.zeros((1, pair.vessel.ready - 1), np.int64), pair.need[None]
    for to_come in reversed(range(pair.periods - pair.vessel.ready + 1)):
        after = left[:, None] - serves
        rows, picks = ((after >= 0) & (after <= to_come)).all(axis=2).nonzero()
        _require_few(len(rows))
        paths, left = np.column_stack([paths[rows], picks]), after[rows, picks]
    schedules = np.array(columns[paths].swapaxes(1, 2))
    if additions_of(pair.instance.rules):
        # Checking them is the kit's slowest step, and its tests meet the same pairs many times.
        key = repr((pair.vessel, pair.contractor, pair.instance.rules, pair.periods))
        if key not in _on_the_rail:
            _on_the_rail[key] = np.array(
                [not any(rail_violations(pair, stints_of(s))) for s in schedules], bool
            )
        return schedules[_on_the_rail[key]]
    return schedules


def all_plans(problem: Problem) -> PlanBatch:
    instance = problem.instance
    schedules = {pair: all_schedules(pair) for pair in problem.candidates}
    batches = [PlanBatch.idle(instance, 0)]
    for chosen in _assignments(instance):
        pairs = [problem.pair(*at) for at in enumerate(chosen)]
        counts = [len(schedules.get(pair, ())) for pair in pairs]
        if all(counts):
            _require_few(math.prod(counts))
            batches.append(batch := PlanBatch.idle(instance, math.prod(counts)))
            batch.contractors[:] = chosen
            for pair, picks in zip(pairs, np.indices(counts).reshape(len(pairs), -1), strict=True):
                batch.schedules[:, pair.vessel_index, : pair.cranes] = schedules[pair][picks]
    contractors = np.concatenate([batch.contractors for batch in batches])
    plans = PlanBatch(contractors, np.concatenate([batch.schedules for batch in batches]))
    return _served_in_turn(instance, plans) if is_lineup(instance) else plans


def optimum(problem: Problem) -> float:
    """inf if there is no valid plan."""
    return float(problem.price(all_plans(problem)).min(initial=math.inf))


def _assignments(instance: Instance) -> Iterator[tuple[int, ...]]:
    contractors, vessels = range(len(instance.contractors)), len(instance.vessels)
    if not is_lineup(instance):
        return itertools.combinations(contractors, vessels)
    _require_few(len(contractors) ** vessels)
    return itertools.product(contractors, repeat=vessels)


def _served_in_turn(instance: Instance, plans: PlanBatch) -> PlanBatch:

    worked = (plans.schedules != IDLE).any(axis=2)
    begin = worked.argmax(axis=2)
    for index, vessel in enumerate(instance.vessels):
        if Pair(instance, index, 0).is_begun:
            begin[:, index] = vessel.ready - 1
    clear = instance.periods - worked[:, :, ::-1].argmax(axis=2) + instance.rules.changeover
    berths, keep = [each.berth for each in instance.vessels], np.ones(len(plans), np.bool_)
    for m, n in itertools.combinations(range(len(berths)), 2):
        keep &= (
            side_by_side(berths[m], plans.contractors[:, m], berths[n], plans.contractors[:, n])
            | (clear[:, m] <= begin[:, n])
            | ((clear[:, n] <= begin[:, m]) & (berths[m] != berths[n]))
        )
    return PlanBatch(plans.contractors[keep], plans.schedules[keep])


def _require_few(count: int) -> None:
    if count > _MOST_PLANS:
        raise ValueError("the instance is too large to try every plan; use fewer bays or periods")
