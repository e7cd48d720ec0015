"""Plans from files: an old one to replan, and a replanned one to report."""

import warnings
from pathlib import Path

import attrs
import numpy as np

from qcasp_platform.errors import InputError, InputWarning, located
from qcasp_platform.formats.plans.plan_file import SavedPlan, read_plan
from qcasp_platform.problem.data.instance import Instance, clock_of
from qcasp_platform.problem.data.limits import MAX_PERIODS
from qcasp_platform.problem.data.plan import Plan, VesselPlan, shape_of, vessel_plan
from qcasp_platform.problem.data.stints import delayed, within
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.problem.problem import Problem
from qcasp_platform.problem.validity.violation import Violation
from qcasp_platform.replanning.revision import Revision
from qcasp_platform.running.result import Result
from qcasp_platform.solving.resolve import assessed_result


def load_old_plan(path: Path, instance: Instance, period: int) -> SavedPlan:
    """It need not fit from that period on. If the start has moved, work keeps its clock times."""
    saved = read_plan(path, instance, period)
    clock, then = clock_of(instance), saved.clock
    if not (clock and then):
        return saved
    with located(source=str(path)):
        if not np.isclose(then.period_hours, clock.period_hours, rtol=1e-6):
            raise InputError(
                f"has periods of {60 * then.period_hours:g} min, and the instance of "
                f"{duration(instance, 1)}; replan with the same period"
            )
        start = then.start
        if not (clock.start.tzinfo or clock.time_zone):
            start = start.replace(tzinfo=None)
        later = clock.periods_until(start)
        if abs(later - round(later)) > 1e-3 or abs(later) > MAX_PERIODS:
            raise InputError(
                f"was made for a start on {start:%Y-%m-%d %H:%M}, and its periods are not among "
                "the instance's; keep that start, or move it by a few whole periods"
            )
    if not round(later):
        return saved
    return SavedPlan(_shifted(saved.plan, round(later), instance, path))  # its cost is outdated


def _shifted(plan: Plan, later: int, instance: Instance, path: Path) -> Plan:
    message = f"{path} was made for another start; its work keeps its clock times"
    if any(len(within(part.stints, end=max(0, -later))) for part in plan.vessels):
        message += (
            f". That before {clock_time(instance, 0)} is left out, so the workloads must be what "
            "was left then"
        )
    warnings.warn(message, InputWarning, stacklevel=3)
    return Plan(_from_period(part, 0, later) for part in plan.vessels)


def _from_period(part: VesselPlan, begin: int, later: int = 0) -> VesselPlan:
    """Its work from `begin` on, once all of it has been put off by `later` periods."""
    (cranes, periods), stints = shape_of(part), within(delayed(part.stints, later), begin)
    return vessel_plan(part.name, part.contractor, stints, (cranes, max(0, periods + later)))


def result_of_saved(whole: Problem, saved: SavedPlan) -> Result | Violation:
    """Or its first fault. Of a replanned one, a fault that could no longer be helped is none."""
    instance, plan = whole.instance, saved.plan
    period = saved.replanned_from and min(saved.replanned_from, instance.periods)
    assessment = whole.check(plan)
    faults = assessment.violations
    if faults and (period is None or any(each.rule != "forbidden" for each in faults)):
        return faults[0]
    if faults and period and not _is_the_past_to_blame(whole, plan, period):
        return next((each for each in faults if (each.period or period) >= period), faults[0])
    return attrs.evolve(
        assessed_result(whole, plan, assessment),
        replanned_from=period,
        change_cost=saved.change_cost if period else None,
    )


def _is_the_past_to_blame(whole: Problem, plan: Plan, period: int) -> bool:
    """Whether a replan would accept the plan as it is."""
    revision = Revision(whole, plan, period - 1, 0)
    if (problem := revision.problem(0)) is None:
        return True
    parts = {part.name: part for part in plan.vessels}
    future = Plan(_from_period(parts[each.name], period - 1) for each in problem.instance.vessels)
    return problem.check(future, by_term=False).valid
