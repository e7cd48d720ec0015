"""An old plan, cut at the moment of replanning and fitted to the day as it now stands."""

import datetime as dt
from functools import cached_property
from typing import Annotated

import attrs
import numpy as np
from annotated_types import Ge

from qcasp_platform.errors import InputError, located
from qcasp_platform.problem.data.arrays import IDLE, BayArray, IntArray
from qcasp_platform.problem.data.instance import Instance, clock_of, is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan, completion_of
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.problem.data.vessel import crane_in_words
from qcasp_platform.problem.validity.inspection import inspect_plan
from qcasp_platform.problem.validity.lineup import lineup_violations
from qcasp_platform.problem.validity.violation import bay_in_words
from qcasp_platform.schema import Measure, reader
from qcasp_platform.schema.stated import read_stated
from qcasp_platform.text import show, suggest


@attrs.frozen(eq=False)
class Begun:
    """A vessel that has been worked on."""

    pair: Pair
    past: BayArray
    """Its schedule, idle from the moment of replanning on."""

    @cached_property
    def served(self) -> IntArray:
        return np.bincount(self.past[self.past != IDLE], minlength=self.pair.bays)

    @property
    def is_finished(self) -> bool:
        return bool((self.served >= self.pair.need).all())

    @cached_property
    def last_bays(self) -> list[int]:
        """[crane]"""
        worked = [row[row != IDLE] for row in self.past]
        return [int(bays[-1]) if len(bays) else IDLE for bays in worked]

    @cached_property
    def held(self) -> list[int]:
        """[crane]: the bay of a whole lot that it has begun and not finished, or `IDLE`."""
        rail, held = self.pair.rail, [IDLE] * self.pair.cranes
        for bay in np.flatnonzero(self.served * rail.whole_lots).tolist():
            ends = rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]].cumsum()
            if self.served[bay] < self.pair.need[bay] and self.served[bay] not in ends:
                crane = int(np.argwhere(bay == self.past.T)[-1, 1])
                if self.last_bays[crane] != bay:
                    who = f"{self.pair.vessel.name}, {crane_in_words(self.pair.contractor, crane)}"
                    raise _broken(
                        f"{who}: has not finished its lot on {bay_in_words(self.pair, bay)}, and "
                        "has left it; list the rest as a lot of its own"
                    )
                held[crane] = bay
        return held


def period_at(instance: Instance, when: int | str | dt.date) -> int:
    """The first period, from 1, that begins then or later."""
    with located("from"):
        moment = read_stated(reader(Annotated[int, Ge(1)]), Measure.MOMENT, when)
        if isinstance(moment, dt.date):
            if (clock := clock_of(instance)) is None:
                raise InputError(f"{show(when)} needs the instance's start and period_hours")
            moment = clock.first_period_from(reader(dt.datetime)(moment))
        if moment > instance.periods:
            end = clock_time(instance, instance.periods) or f"period {instance.periods}"
            raise InputError(f"{show(when)} leaves no period to plan; the horizon ends with {end}")
    return int(moment)


def begun_vessels(instance: Instance, plan: Plan, now: int) -> dict[int, Begun]:
    """By the vessel's index. `now` is the first period to plan, from 0."""
    vessels = {each.name: index for index, each in enumerate(instance.vessels)}
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    begun: dict[int, Begun] = {}
    for part in plan.vessels:
        if not completion_of(part.schedule[:, :now]):
            continue
        for name, known in ((part.name, vessels), (part.contractor, contractors)):
            if name not in known:
                raise _broken(f"it has work of {show(name)}, unknown here; {suggest(name, known)}")
        pair = Pair(instance, vessels[part.name], contractors[part.contractor])
        if pair.vessel_index in begun:
            raise _broken(f"{part.name} is in it twice; it needs exactly one contractor")
        if completion_of(part.schedule[pair.cranes :, :now]):
            raise _broken(
                f"more cranes have worked on {part.name} than {part.contractor} now has; keep the "
                "crane in the instance, and take it out of service with no_work"
            )
        begun[pair.vessel_index] = Begun(pair, fitted(part, pair, slice(0, now)))
    return dict(sorted(begun.items()))


def fitted(part: VesselPlan, pair: Pair, periods: slice) -> BayArray:
    """Those periods of a schedule, in the pair's shape."""
    whole, schedule = (np.full((pair.cranes, pair.periods), IDLE, np.int16) for _ in range(2))
    given = part.schedule[: pair.cranes, : pair.periods]
    whole[: len(given), : given.shape[1]] = given
    schedule[:, periods] = whole[:, periods]
    return schedule


def check_past(instance: Instance, begun: dict[int, Begun], now: int) -> None:
    """Raise `InputError` if what is done breaks a rule other than a forbidden price."""
    if not begun:
        return
    alone = attrs.evolve(instance, vessels=[each.pair.vessel for each in begun.values()], terms=())
    pasts = [each.pair.plan(each.past) for each in begun.values()]
    faults = inspect_plan(alone, Plan(pasts)).violations
    if not any(each.rule == "shape" for each in faults):
        going_on = inspect_plan(alone, Plan(_going_on(each, now) for each in begun.values()))
        faults += [each for each in going_on.violations if each.rule != "lineup"]
    for fault in faults:
        if fault.rule == "ready":
            raise _broken(f"{fault}; replan from before that work, or take it out of the old plan")
        if fault.rule != "workload":
            raise _broken(str(fault))
        if fault.missing is None:
            raise _broken(f"{fault}; raise the workload, or say what is really left with --left")


def blocked_by_the_past(instance: Instance, begun: dict[int, Begun], now: int) -> str | None:
    """Why a line-up cannot go on: a vessel has work to come, but one that must follow is begun."""
    if not is_lineup(instance):
        return None
    parts = [(each.pair, each.past.copy()) for each in begun.values()]
    for each, (_, schedule) in zip(begun.values(), parts, strict=True):
        schedule[0, now] = IDLE if each.is_finished else 0
    clashes = [(fault.other_vessel, fault.vessel) for fault in lineup_violations(parts)]
    clashes += [
        (vessel.name, each.pair.vessel.name)
        for later, each in begun.items()
        for index, vessel in enumerate(instance.vessels[:later])
        if index not in begun and vessel.berth == each.pair.vessel.berth
    ]
    if not clashes:
        return None
    return (
        f"{clashes[0][0]} has work to come, but {clashes[0][1]}, which would have to wait for it, "
        "is already begun. List that work as a later call."
    )


def _going_on(begun: Begun, now: int) -> VesselPlan:
    """A crane stays at an open lot, so others must have kept clear of it to the last."""
    schedule = begun.past.copy()
    schedule[:, now] = begun.held
    return begun.pair.plan(schedule)


def _broken(fault: str) -> InputError:
    return InputError(f"what is done must keep the rules, but {fault}", "plan")
