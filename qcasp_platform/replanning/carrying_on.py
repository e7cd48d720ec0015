"""A first plan for a replan: the old one, stretched over the work that is now left."""

import itertools

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, BayArray, IntArray, PairTariff
from qcasp_platform.problem.data.instance import is_lineup
from qcasp_platform.problem.data.openings import openings_of
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan, completion_of, span_of
from qcasp_platform.problem.data.stints import parts_of
from qcasp_platform.problem.data.sweep import Piece, in_order, schedule_of
from qcasp_platform.problem.data.vessel import is_begun
from qcasp_platform.problem.feasibility.quick_plan import quick_schedule_from
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.problem.problem import Problem, prospects_of
from qcasp_platform.problem.toolkit.assignment import best_assignment
from qcasp_platform.replanning.intent import Intent


def carried_on(problem: Problem, intent: Intent) -> Plan | None:
    """With the old contractors, order and routes as far as they go. None if that is not valid."""
    from qcasp_platform.problem.toolkit.compiled_helpers import side_by_side

    pairs, instance = _nearest_pairs(problem, intent), problem.instance
    olds = {pair: intent.of(pair) for pair in pairs}
    parts: dict[Pair, VesselPlan] = {}
    for pair in _in_turn(pairs, olds):
        here = (pair.vessel.berth, pair.contractor_index)
        vacated = (
            part.completion + instance.rules.changeover
            for other, part in (parts.items() if is_lineup(instance) else ())
            if not side_by_side(*here, other.vessel.berth, other.contractor_index)
        )
        start, tariff = max([pair.vessel.ready - 1, *vacated]), problem.tariff(pair)
        schedule = _stretched(pair, tariff, olds[pair], start)
        parts[pair] = pair.plan(
            quick_schedule_from(pair, start, tariff)[0] if schedule is None else schedule
        )
    plan = Plan(parts[pair] for pair in pairs)
    return plan if problem.check(plan, by_term=False).valid else None


def _nearest_pairs(problem: Problem, intent: Intent) -> list[Pair]:
    instance = problem.instance
    changes = np.full((len(instance.vessels), len(instance.contractors)), np.inf)
    for pair in problem.candidates:
        changes[pair.vessel_index, pair.contractor_index] = 1 + (intent.of(pair) is None)
    for pair, _ in parts_of(instance, prospects_of(problem).quick_plan[0]):
        changes[pair.vessel_index, pair.contractor_index] -= 0.1
    chosen = changes.argmin(axis=1) if is_lineup(instance) else best_assignment(changes)
    assert chosen is not None
    return list(itertools.starmap(problem.pair, enumerate(chosen)))


def _in_turn(pairs: list[Pair], olds: dict[Pair, BayArray | None]) -> list[Pair]:
    """By when they were to begin, but never before one that is listed earlier at the berth."""
    turns, latest = {}, dict[object, int]()
    for pair in pairs:
        old = olds[pair]
        wanted = max(pair.vessel.ready, 0 if old is None else span_of(old).start + 1)
        turn = 0 if is_begun(pair.vessel) else max(wanted, latest.get(pair.vessel.berth, 0))
        turns[pair] = latest[pair.vessel.berth] = turn
    return sorted(pairs, key=turns.__getitem__)


def _stretched(pair: Pair, tariff: PairTariff, old: BayArray | None, start: int) -> BayArray | None:
    """At the old times where they can be kept, or else as early as can be."""
    if old is None or not completion_of(old):
        return None
    cells = np.argwhere(old.T != IDLE)
    cells = np.column_stack([cells, old[cells[:, 1], cells[:, 0]]])
    pieces = [
        piece for bay in np.flatnonzero(pair.need).tolist() for piece in _pieces(pair, cells, bay)
    ]
    pieces.sort(key=lambda piece: piece.begin)
    rail, openings = pair.rail, openings_of(tariff, pair.cranes, pair.shifts)
    for is_patient in (True, False):
        begins = (max(start, piece.begin * is_patient) for piece in pieces)
        wanted = [
            p._replace(begin=b, end=b + p.end - p.begin)
            for p, b in zip(pieces, begins, strict=True)
        ]
        schedule = schedule_of(in_order(rail, wanted, openings), pair.cranes, pair.periods)
        if schedule is not None and price_schedule(pair, tariff, schedule) < FORBIDDEN:
            return schedule
    return None


def _pieces(pair: Pair, cells: IntArray, bay: int) -> list[Piece]:
    """`cells` are (period, crane, bay) in the order of time. Extra work follows on the bay's last.

    A bay that had none follows on the nearest that had.
    """
    distances, rail = np.abs(cells[:, 2] - bay), pair.rail
    own = (
        cells[distances == 0] if distances.min() == 0 else cells[distances == distances.min()][-1:]
    )
    steps = np.arange(pair.need[bay])
    periods, cranes = own[np.minimum(steps, len(own) - 1), :2].T
    periods = periods + (steps - len(own) + 1).clip(min=0)
    if rail.whole_lots:
        ends = rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]].cumsum()
    else:
        ends = np.append(
            np.flatnonzero((np.diff(periods) != 1) | (np.diff(cranes) != 0)) + 1, len(steps)
        )
    pieces = [
        Piece(int(cranes[first]), bay, int(periods[first]), int(periods[first]) + end - first)
        for first, end in itertools.pairwise([0, *ends.tolist()])
    ]
    if bay in rail.held:
        pieces[0] = Piece(rail.held.tolist().index(bay), bay, -1, int(ends[0]) - 1)
    return pieces
