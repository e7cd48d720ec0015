"""Rules that a plan must keep, whatever it would save by breaking them."""

from collections.abc import Sequence
from typing import Annotated

import attrs
import numpy as np
from annotated_types import Ge, Le
from numpy.typing import NDArray

from qcasp_platform import (
    Contractor,
    Count,
    InputError,
    Instance,
    Measure,
    Pair,
    Tariff,
    TariffTerm,
    forbid,
    require_known,
)
from qcasp_terms.paper import periods_past_due
from qcasp_terms.when import From, Hours, Periods, TimedTerm, To, Weekdays, warn


@attrs.frozen(kw_only=True)
class NoWork(TimedTerm):
    """No work by some cranes, on some bays, or at some times: breaks, wind, repairs, reach."""

    name = "no_work"
    periods: Periods = None
    hours: Hours = None
    weekdays: Weekdays = None
    from_: From = None
    to: To = None
    cranes: Annotated[
        Sequence[Count | str] | None, "Names, or places from the left. Left out: all."
    ] = None
    bays: Annotated[
        Sequence[int] | None,
        Measure.TIMELESS,
        "The ship's own numbers if it has any, or else places from the left. Left out: all.",
    ] = None

    def validate(self) -> None:
        if not self.is_timed and self.cranes is None and self.bays is None:
            raise InputError(
                "would forbid all work; say when (periods, hours, weekdays, from, to), or add "
                "cranes or bays"
            )
        super().validate()

    def check(self, instance: Instance) -> None:
        super().check(instance)
        for position, crane in enumerate(self._cranes):
            _require_crane(instance, crane, position)
        for position, bay in enumerate(self.bays or ()):
            _require_bay(instance, bay, position)

    def tariff(self, pair: Pair) -> Tariff:
        cranes = _short([self._stops(pair.contractor, crane) for crane in range(pair.cranes)])
        bays = _short([self.bays is None or bay in self.bays for bay in pair.vessel.bay_labels])
        when = _short(self.touched(pair.instance))
        if not (cranes.any() and bays.any() and when.any()):
            return Tariff()
        return Tariff(work=forbid(cranes[:, None, None] & bays[:, None] & when))

    @property
    def _cranes(self) -> list[int | str]:
        """No crane's name is a number, so one in quotes is a place too."""
        return [int(c) if str(c).isdecimal() and len(str(c)) < 9 else c for c in self.cranes or ()]

    def _stops(self, contractor: Contractor, crane: int) -> bool:
        names = (contractor.crane_names or ())[crane : crane + 1]
        return self.cranes is None or not {crane + 1, *names}.isdisjoint(self._cranes)


@attrs.frozen(kw_only=True)
class MaxGangs(TimedTerm):
    """The most cranes that may work on a vessel at once: always, or at some times."""

    name = "max_gangs"
    gangs: Annotated[int, Ge(0), Le(10**6), Measure.TIMELESS, "The most at once."]
    periods: Periods = None
    hours: Hours = None
    weekdays: Weekdays = None
    from_: From = None
    to: To = None

    def tariff(self, pair: Pair) -> Tariff:
        when = _short(self.touched(pair.instance))
        if pair.cranes <= self.gangs or not when.any():
            return Tariff()
        return Tariff(gangs=forbid(when[:, None] & (np.arange(pair.cranes + 1) > self.gangs)))


@attrs.frozen
class Deadline(TariffTerm):
    """A vessel must be finished when it is due. One without a due time is free."""

    name = "deadline"
    grace: Annotated[int, Ge(0), Le(10**9), Measure.ALLOWANCE, "How late it may be."] = 0

    def check(self, instance: Instance) -> None:
        if all(vessel.due is None for vessel in instance.vessels):
            warn("deadline has no effect, since no vessel has a due time; give one its due")

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(completion=forbid(_short(periods_past_due(pair) > self.grace)))


def _short(marks: Sequence[bool] | NDArray[np.bool_]) -> NDArray[np.bool_]:
    """An axis on which nothing depends has one entry, which keeps a week's table small."""
    axis = np.asarray(marks)
    return axis[:1] if (axis == axis[0]).all() else axis


def _require_crane(instance: Instance, crane: int | str, position: int) -> None:
    names = [name for each in instance.contractors for name in each.crane_names or ()]
    most = max(each.cranes for each in instance.contractors)
    if isinstance(crane, str) and names:
        require_known("crane", crane, names, "cranes", position)
    elif isinstance(crane, str) or not 1 <= crane <= most:
        fix = "or a crane's name" if names else "or give the contractor crane_names"
        what = f'"{crane}"' if isinstance(crane, str) else crane
        message = f"no contractor has a crane {what}; write a place from 1 to {most}, {fix}"
        raise InputError(message, "cranes", position)


def _require_bay(instance: Instance, bay: int, position: int) -> None:
    if not any(bay in vessel.bay_labels for vessel in instance.vessels):
        most = max(len(vessel.workload) for vessel in instance.vessels)
        is_numbered = any(vessel.bay_numbers for vessel in instance.vessels)
        fix = "one of a vessel's bay_numbers" if is_numbered else f"a place from 1 to {most}"
        raise InputError(f"no vessel has a bay {bay}; write {fix}", "bays", position)
