"""A first plan for a replan: the old one, stretched over the work that is now left."""

import itertools

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, PairTariff
from qcasp_platform.problem.data.instance import is_lineup
from qcasp_platform.problem.data.layout import able_cranes
from qcasp_platform.problem.data.pair import Pair, pairs_of
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.quay import berth_of, earliest_starts
from qcasp_platform.problem.data.rail import lots_of
from qcasp_platform.problem.data.stints import (
    BAY,
    BEGIN,
    CRANE,
    END,
    Stints,
    as_rows,
    lengths_of,
    span_of,
)
from qcasp_platform.problem.feasibility.quick_plan import quick_sweep_from
from qcasp_platform.problem.pricing.schedules import cost_of
from qcasp_platform.problem.problem import Problem, prospects_of
from qcasp_platform.problem.toolkit.assignment import best_assignment
from qcasp_platform.replanning.intent import Intent


def carried_on(problem: Problem, intent: Intent) -> Plan | None:
    """With the old contractors, order and routes as far as they go. None if that is not valid."""
    pairs, parts = _nearest_pairs(problem, intent), dict[Pair, VesselPlan]()
    olds = {pair: intent.of(pair) for pair in pairs}

    def serve(pair: Pair, start: int) -> int:
        tariff = problem.tariff(pair)
        if (stints := _stretched(pair, tariff, olds[pair], start)) is None:
            stints = quick_sweep_from(pair, start, tariff).stints
        parts[pair] = pair.plan(stints=stints)
        return parts[pair].completion

    earliest_starts(_in_turn(pairs, olds), serve)
    plan = Plan(parts[pair] for pair in pairs)
    return plan if problem.is_valid(plan) else None


def _nearest_pairs(problem: Problem, intent: Intent) -> list[Pair]:
    instance = problem.instance
    changes = np.full((len(instance.vessels), len(instance.contractors)), np.inf)
    for pair in problem.candidates:
        changes[pair.vessel_index, pair.contractor_index] = 1 + (intent.of(pair) is None)
    for pair, _ in pairs_of(instance, prospects_of(problem).quick_plan[0]):
        changes[pair.vessel_index, pair.contractor_index] -= 0.1
    chosen = changes.argmin(axis=1) if is_lineup(instance) else best_assignment(changes)
    assert chosen is not None
    return list(itertools.starmap(problem.pair, enumerate(chosen)))


def _in_turn(pairs: list[Pair], olds: dict[Pair, Stints | None]) -> list[Pair]:
    """By when they were to begin, but never before one that is listed earlier at the berth."""
    turns, latest = {}, dict[int, int]()
    for pair in pairs:
        old, place = olds[pair], berth_of(pair.instance, pair.vessel_index)
        wanted = 0 if old is None or pair.is_begun else span_of(old).start
        turns[pair] = latest[place] = max(wanted, pair.first_period, latest.get(place, 0))
    return sorted(pairs, key=turns.__getitem__)


def _stretched(pair: Pair, tariff: PairTariff, old: Stints | None, start: int) -> Stints | None:
    """At the old times where they can be kept, or else as early as can be."""
    if old is None or not len(old):
        return None
    work = np.vstack([_work_on(pair, old, bay) for bay in np.flatnonzero(pair.need).tolist()])
    work = work[work[:, BEGIN].argsort(kind="stable")]
    if (able := able_cranes(pair, tariff)) is not None:
        work[:, CRANE] = able[work[:, CRANE], work[:, BAY]]
    lengths = lengths_of(work)
    for begins in (work[:, BEGIN].clip(min=start), start):
        work[:, BEGIN], work[:, END] = begins, begins + lengths
        if cost_of(pair, tariff, stints := pair.lay_out(work, tariff)) < FORBIDDEN:
            return stints
    return None


def _work_on(pair: Pair, old: Stints, bay: int) -> Stints:
    """Extra work follows on the bay's last. A bay that had none follows on the nearest that had."""
    distances = np.abs(old[:, BAY] - bay)
    own = old[distances == distances.min()]
    if distances.min():
        crane, _, _, end = own[own[:, END].argmax()]
        own = as_rows([(crane, bay, end - 1, end)])
    lengths = lengths_of(own)
    done_before = lengths.cumsum() - lengths
    if pair.rail.whole_lots:
        cuts = np.append(0, lots_of(pair.rail, bay).cumsum())
    else:
        cuts = np.append(done_before[done_before < pair.need[bay]], pair.need[bay])
    models = done_before.searchsorted(cuts[:-1], "right") - 1
    work: Stints = own[models]
    work[:, BEGIN] += cuts[:-1] - done_before[models]
    if bay in pair.rail.held:
        work[0, BEGIN] = 0
    work[:, END] = work[:, BEGIN] + np.diff(cuts)
    return work
