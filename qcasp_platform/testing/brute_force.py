"""Every plan of a tiny problem that is valid, but for any forbidden price that it pays."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.data.quay import berth_of, changeover_of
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
    paths, left = np.zeros((1, pair.first_period), np.int64), pair.need[None]
    for to_come in reversed(range(pair.periods - pair.first_period)):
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
    for pairs in _assignments(problem):
        counts = [len(schedules[pair]) for pair in pairs]
        _require_few(math.prod(counts))
        picks = np.indices(counts).reshape(len(pairs), -1)
        batch = PlanBatch.idle(instance, picks.shape[1])
        for vessel, pair in enumerate(pairs):
            batch.contractors[:, vessel] = pair.contractor_index
            batch.schedules[:, vessel, : pair.cranes] = schedules[pair][picks[vessel]]
        kept = _take_turns(pairs, batch.schedules)
        batches.append(PlanBatch(batch.contractors[kept], batch.schedules[kept]))
    contractors = np.concatenate([batch.contractors for batch in batches])
    return PlanBatch(contractors, np.concatenate([batch.schedules for batch in batches]))


def optimum(problem: Problem) -> float:
    """inf if there is no valid plan."""
    return float(problem.price(all_plans(problem)).min(initial=math.inf))


def _assignments(problem: Problem) -> list[list[Pair]]:
    found, can_wait = [list[Pair]()], changeover_of(problem.instance) < math.inf
    for vessel in range(len(problem.instance.vessels)):
        own = [pair for pair in problem.candidates if pair.vessel_index == vessel]
        _require_few(len(found) * len(own))
        found = [
            [*before, pair]
            for before, pair in itertools.product(found, own)
            if can_wait or not any(map(pair.conflicts_with, before))
        ]
    return found


def _take_turns(pairs: list[Pair], schedules: BayArray) -> NDArray[np.bool_]:
    """[plan]: whether of each two calls that conflict, one waits for the other."""
    instance, worked = pairs[0].instance, (schedules != IDLE).any(axis=2)
    begin = worked.argmax(axis=2)
    for pair in pairs:
        if pair.is_begun:
            begin[:, pair.vessel_index] = pair.first_period
    clear = instance.periods - worked[:, :, ::-1].argmax(axis=2) + changeover_of(instance)
    kept = np.ones(len(schedules), np.bool_)
    for m, n in itertools.combinations(range(len(pairs)), 2):
        if pairs[m].conflicts_with(pairs[n]):
            may_overtake = berth_of(instance, m) != berth_of(instance, n)
            kept &= (clear[:, m] <= begin[:, n]) | (may_overtake & (clear[:, n] <= begin[:, m]))
    return kept


def _require_few(count: int) -> None:
    if count > _MOST_PLANS:
        raise ValueError("the instance is too large to try every plan; use fewer bays or periods")
