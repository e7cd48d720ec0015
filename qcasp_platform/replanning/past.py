"""An old plan, cut at the moment of replanning and fitted to the day as it now stands."""

import datetime as dt
import itertools
from functools import cached_property
from typing import Annotated

import attrs
import numpy as np
from annotated_types import Ge

from qcasp_platform.errors import InputError, located
from qcasp_platform.problem.data.arrays import IntArray
from qcasp_platform.problem.data.instance import Instance, clock_of
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.quay import berth_of
from qcasp_platform.problem.data.rail import lots_of
from qcasp_platform.problem.data.stints import BAY, CRANE, as_rows, served_by, within
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.problem.data.vessel import crane_in_words
from qcasp_platform.problem.validity.conflicts import conflict_violations
from qcasp_platform.problem.validity.inspection import violations_in
from qcasp_platform.problem.validity.violation import MAX_VIOLATIONS, bay_in_words
from qcasp_platform.schema import Measure, reader
from qcasp_platform.schema.stated import read_stated
from qcasp_platform.text import show, suggest


@attrs.frozen(eq=False)
class Begun:
    """A vessel that has been worked on."""

    pair: Pair
    past: VesselPlan
    now: int

    @cached_property
    def rest(self) -> Pair:
        """With the work that is left, and its cranes as the past leaves them."""
        return self.pair.narrowed(self.now, done=self.past.stints)

    @property
    def served(self) -> IntArray:
        return served_by(self.past.stints, self.pair.bays)

    @property
    def is_finished(self) -> bool:
        return bool((self.rest.need <= 0).all())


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
        if not len(done := within(part.stints, end=now)):
            continue
        for name, known in ((part.name, vessels), (part.contractor, contractors)):
            if name not in known:
                raise _broken(f"it has work of {show(name)}, unknown here; {suggest(name, known)}")
        pair = Pair(instance, vessels[part.name], contractors[part.contractor])
        if pair.vessel_index in begun:
            raise _broken(f"{part.name} is in it twice; it needs exactly one contractor")
        if done[:, CRANE].max() >= pair.cranes:
            raise _broken(
                f"more cranes have worked on {part.name} than {part.contractor} now has; keep the "
                "crane in the instance, and take it out of service with no_work"
            )
        begun[pair.vessel_index] = Begun(pair, pair.plan(stints=done), now)
    return dict(sorted(begun.items()))


def check_past(begun: dict[int, Begun]) -> None:
    """Raise `InputError` if what is done breaks a rule other than a forbidden price."""
    pasts = [(each.pair, each.past) for each in begun.values()]
    faults = list(itertools.islice(violations_in(pasts, pasts), MAX_VIOLATIONS))
    if not any(each.rule == "shape" for each in faults):
        going_on = [(each.pair, _going_on(each)) for each in begun.values()]
        faults += itertools.islice(violations_in([], going_on), MAX_VIOLATIONS)
    for fault in faults:
        if fault.rule == "ready":
            raise _broken(f"{fault}; replan from before that work, or take it out of the old plan")
        if fault.rule != "workload":
            raise _broken(str(fault))
        if fault.missing is None:
            raise _broken(f"{fault}; raise the workload, or say what is really left with --left")


def blocked_by_the_past(instance: Instance, begun: dict[int, Begun], now: int) -> str | None:
    """Why a line-up cannot go on: a vessel has work to come, but one that must follow is begun."""
    parts = [
        (
            each.pair,
            as_rows([*each.past.stints, *([] if each.is_finished else [(0, 0, now, now + 1)])]),
        )
        for each in begun.values()
    ]
    clashes = [(fault.other_vessel, fault.vessel) for fault in conflict_violations(parts)]
    clashes += [
        (vessel.name, each.pair.vessel.name)
        for later, each in begun.items()
        for index, vessel in enumerate(instance.vessels[:later])
        if index not in begun and berth_of(instance, index) == berth_of(instance, later)
    ]
    if not clashes:
        return None
    return (
        f"{clashes[0][0]} has work to come, but {clashes[0][1]}, which would have to wait for it, "
        "is already begun. List that work as a later call."
    )


def _going_on(begun: Begun) -> VesselPlan:
    """A crane stays at an open lot, so others must have kept clear of it to the last."""
    pair, past, served, staying = begun.pair, begun.past.stints, begun.served, []
    for bay in np.flatnonzero((served > 0) & (served < pair.need) & pair.rail.whole_lots).tolist():
        if served[bay] not in lots_of(pair.rail, bay).cumsum():
            crane = int(past[past[:, BAY] == bay][-1, CRANE])
            if begun.rest.rail.last_bays[crane] != bay:
                raise _broken(
                    f"{pair.vessel.name}, {crane_in_words(pair.contractor, crane)}: has not "
                    f"finished its lot on {bay_in_words(pair, bay)}, and has left it; list the "
                    "rest as a lot of its own"
                )
            staying.append((crane, bay, begun.now, begun.now + 1))
    return pair.plan(stints=[*past, *staying])


def _broken(fault: str) -> InputError:
    return InputError(f"what is done must keep the rules, but {fault}", "plan")
