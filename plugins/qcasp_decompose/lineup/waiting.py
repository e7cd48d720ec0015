"""A pair that has had to wait, as the methods for one vessel take it."""

import attrs
import numpy as np
from numpy.typing import NDArray

from qcasp_platform import IDLE, Instance, Pair, PairTariff, PlanBatch, forbid
from qcasp_platform.kernels import side_by_side


def is_plain(pair: Pair, tariff: PairTariff) -> bool:
    """Whether the fastest schedule is the best one, whenever it begins."""
    rules, ends = pair.instance.rules, tariff.completion
    others = (tariff.move, tariff.move_across_idle, tariff.gangs, tariff.hire, tariff.shift_gangs)
    return not (
        rules.travel_time
        or rules.setup_time
        or rules.whole_lots
        or tariff.imbalance
        or any(table.any() for table in others)
        or tariff.work.min() < tariff.work.max()
        or (ends[1:] < ends[:-1]).any()
    )


def beginning_in(pair: Pair, tariff: PairTariff, start: int) -> tuple[Pair, PairTariff]:
    """With the same schedules at the same prices, but for those that work before `start`."""
    waited = start - pair.vessel.ready + 1
    if not waited:
        return pair, tariff
    if pair.vessel.crane_starts and pair.rail.earliest.max() > start:
        return pair, _only_within(tariff, np.arange(pair.periods) >= start)
    loads = pair.arrays.remaining[:, 0]
    unevenness = waited * float(np.abs(loads[:, None] - loads).sum())
    return ready_in(pair, start), tariff._replace(
        fixed=tariff.fixed + tariff.imbalance * unevenness
    )


def between_neighbours(pair: Pair, tariff: PairTariff, plan: PlanBatch) -> PairTariff:
    """Forbid work beyond the gap that the other vessels of a plan leave this one."""
    instance, own = pair.instance, pair.vessel_index
    working = (plan.schedules[0] != IDLE).any(axis=1)
    begins, ends = working.argmax(axis=1), pair.periods - working[:, ::-1].argmax(axis=1)
    berths, changeover = (
        np.array([each.berth for each in instance.vessels]),
        instance.rules.changeover,
    )
    in_the_way = ~side_by_side(berths[own], pair.contractor_index, berths, plan.contractors[0])
    start = (ends + changeover)[in_the_way & (begins < begins[own])].max(initial=0)
    end = (begins - changeover)[in_the_way & (begins > begins[own])].min(initial=pair.periods)
    periods = np.arange(pair.periods)
    return _only_within(tariff, (periods >= start) & (periods < end))


def _only_within(tariff: PairTariff, open_periods: NDArray[np.bool_]) -> PairTariff:
    work = tariff.work + forbid(~open_periods)
    work.flags.writeable = False  # as the kernels were compiled for
    return tariff._replace(work=work)


def ready_in(pair: Pair, start: int) -> Pair:
    """By itself, with cranes that may begin anywhere."""
    vessel = attrs.evolve(
        pair.vessel, ready=start + 1, berth=None, contract_cost=None, crane_starts={}
    )
    instance = Instance(
        periods=pair.periods,
        shifts=(np.flatnonzero(np.diff(pair.shifts)) + 2).tolist(),
        rules=pair.instance.rules,
        contractors=[pair.contractor],
        vessels=[vessel],
        terms=(),
    )
    return Pair(instance, 0, 0)
