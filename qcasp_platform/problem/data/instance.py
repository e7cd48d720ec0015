"""The data of a planning problem, as users state it. Periods here count from 1."""

import datetime as dt
import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Self

import attrs
import numpy as np
from annotated_types import Gt, Le, MaxLen, MinLen
from numpy.typing import NDArray

from qcasp_platform.display import brief_repr
from qcasp_platform.errors import InputError, Key, located, require_known
from qcasp_platform.problem.data.arrays import IntArray, read_only
from qcasp_platform.problem.data.clock import Clock, zone_named
from qcasp_platform.problem.data.limits import (
    MAX_CONTRACTORS,
    MAX_PERIODS,
    MAX_TERMS,
    MAX_VESSELS,
    check_lineup,
    check_product,
)
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.problem.data.shifts import as_written, shift_starts
from qcasp_platform.problem.data.stated import Grain, Place, Settling, Stated, hours_of
from qcasp_platform.problem.data.vessel import Contractor, Vessel, check_crane_starts, need_of
from qcasp_platform.schema import (
    Checked,
    Count,
    Measure,
    Name,
    as_stated,
    build,
    described,
    require_mapping,
)
from qcasp_platform.text import show


@attrs.frozen
class TermSpec(Checked):
    """One line of the objective: the term to use, its options, and where it applies."""

    use: Name
    options: Mapping[str, Any] = attrs.field(factory=dict)
    label: Name = attrs.field(
        default=attrs.Factory(lambda spec: spec.use, takes_self=True), kw_only=True
    )
    vessels: Annotated[Sequence[str] | None, MinLen(1)] = attrs.field(default=None, kw_only=True)
    contractors: Annotated[Sequence[str] | None, MinLen(1)] = attrs.field(
        default=None, kw_only=True
    )
    source: str | None = attrs.field(
        default=None, kw_only=True, eq=False, repr=False, metadata={"internal": True}
    )
    """The file that it was read from, for error messages."""

    @classmethod
    def from_data(cls, data: object) -> Self:
        """In a file, a term's options stand beside `use`."""
        options = dict(require_mapping(data))
        common = {key: options.pop(key) for key in COMMON_TERM_KEYS if key in options}
        return build(cls, {**common, "options": options})

    def applies_to(self, vessel: Vessel, contractor: Contractor) -> bool:
        return _admits(self.vessels, vessel.name) and _admits(self.contractors, contractor.name)

    def scope(self, instance: "Instance") -> NDArray[np.bool_]:
        """[vessel, contractor]: whether the term applies."""
        return np.outer(
            [_admits(self.vessels, each.name) for each in instance.vessels],
            [_admits(self.contractors, each.name) for each in instance.contractors],
        )


def _admits(names: Sequence[str] | None, name: str) -> bool:
    return names is None or name in names


COMMON_TERM_KEYS = ("use", "label", "vessels", "contractors")
DEFAULT_TERMS = tuple(map(TermSpec, ("contract", "tardiness", "earliness", "berth_time")))


@attrs.frozen(kw_only=True)
class Instance(Checked):
    """Vessels and contractors, each left to right, a horizon, and the terms of the objective.

    Figures may be given in units, and `ready` and `due` as times. The instance holds plain periods.
    """

    name: str = attrs.field(default="unnamed", metadata=described("Shown on the plan."))
    """Shown in results. A file without one gives its own name."""
    periods: Annotated[Count, Le(MAX_PERIODS), Measure.DURATION] = attrs.field(
        converter=as_stated,
        metadata=described(
            "How many periods the plan may use.",
            with_unit="How long the plan may take, such as 30 h.",
        ),
    )
    """The horizon."""
    period: str | float | None = attrs.field(
        default=None,
        eq=False,
        repr=False,
        metadata=described("The length of a period, such as 1 min."),
    )
    """A period's length, such as "1 min". It sets `period_hours`, and is refused without a unit."""
    period_hours: Annotated[float | None, Gt(0)] = attrs.field(
        default=None, metadata=described("The length of a period, in hours.")
    )
    """A period's length in hours."""
    start: dt.datetime | None = attrs.field(
        default=None,
        metadata=described("When period 1 begins. With it, Ready and Due may be dates and times."),
    )
    """When period 1 begins."""
    time_zone: str | None = attrs.field(
        default=None,
        metadata=described("Such as Europe/Amsterdam. Clock times then follow summer time."),
    )
    """An IANA name, with which clock times follow summer time."""
    currency: str | None = attrs.field(default=None, metadata=described("A label for all amounts."))
    """A label for money."""
    shifts: Annotated[Sequence[int | str], MaxLen(MAX_PERIODS)] = attrs.field(
        default=(),
        converter=as_written,
        metadata=described(
            "When each shift begins, such as 06:00, 14:00, 22:00. Plain numbers are periods."
        ),
    )
    """The periods in which a shift begins, or times that repeat daily, such as "06:00"."""
    rules: Rules = attrs.field(default=Rules())
    """How close cranes may work, and how long they take to move."""
    contractors: Annotated[Sequence[Contractor], MinLen(1), MaxLen(MAX_CONTRACTORS)]
    """From left to right."""
    vessels: Annotated[Sequence[Vessel], MinLen(1), MaxLen(MAX_VESSELS)]
    """From left to right, unless they have berths."""
    terms: Annotated[Sequence[TermSpec], MaxLen(MAX_TERMS)] = DEFAULT_TERMS
    """Each has `use`, the name of a term, and that term's options."""
    _stated: Stated | None = attrs.field(default=None, eq=False, repr=False, alias="_stated")

    __repr__ = brief_repr

    @classmethod
    def from_data(cls, data: object) -> Self:
        """Build from a mapping as it stands in a file, or as `attrs.asdict` gives it."""
        entries = dict(require_mapping(data))
        if isinstance(entries.get("_stated"), Stated | None):
            entries.pop("_stated", None)
        if "shifts" in entries:
            entries["shifts"] = as_written(entries["shifts"])
        return build(cls, entries)

    def end_of(self, period: int) -> dt.datetime | None:
        """When a period ends and the next begins; None without `start` and `period_hours`."""
        clock = clock_of(self)
        return clock.end_of(period) if clock else None

    def validate(self) -> None:
        if self.time_zone is not None:
            with located("time_zone"):
                zone_named(self.time_zone)
        self._settle_figures(restate=self._settle_period())
        cranes = max(contractor.cranes for contractor in self.contractors)
        bays = max(len(vessel.workload) for vessel in self.vessels)
        self._check_berths()
        check_product(len(self.vessels), cranes, bays, self.periods, is_lineup=is_lineup(self))
        if self.end_of(0) and not self.end_of(self.periods):
            raise InputError("makes the horizon end beyond the year 9999", "period_hours")
        shifts_of(self)
        contractors = _unique((each.name for each in self.contractors), "contractors", "name")
        vessels = _unique((each.name for each in self.vessels), "vessels", "name")
        _unique((term.label for term in self.terms), "terms", "label")
        fastest = max(self.contractors, key=lambda contractor: contractor.rate)
        for vessel in self.vessels:
            with located("vessels", Key(vessel.name)):
                for name in vessel.contract_cost or ():
                    require_known("contractor", name, contractors, "contract_cost")
                for name in vessel.crane_starts:
                    require_known("contractor", name, contractors, "crane_starts")
                    check_crane_starts(vessel, self.contractors[contractors[name]], self.rules)
                if not need_of(vessel, fastest.rate, self.rules).any():
                    message = f"{show(vessel.workload)} rounds to no work at {fastest.name}'s rate"
                    raise InputError(f"{message}; state both in containers", "workload")
        for term in self.terms:
            with located("terms", Key(term.label), source=term.source):
                for name in term.vessels or ():
                    require_known("vessel", name, vessels, "vessels")
                for name in term.contractors or ():
                    require_known("contractor", name, contractors, "contractors")

    def _check_berths(self) -> None:
        if not (berthed := [each for each in self.vessels if each.berth is not None]):
            return
        for vessel in self.vessels:
            if vessel.berth is None:
                message = (
                    f"missing, though {berthed[0].name} has one; give all vessels one, or none"
                )
                raise InputError(message, "vessels", Key(vessel.name), "berth")
        check_lineup(len(self.vessels), len(self.contractors), self.periods)

    def _settle_period(self) -> bool:
        """Returns whether `attrs.evolve` has given a new `period` to figures stated before."""
        before = self._stated
        if self.period is None:
            return False
        with located("period"):
            hours = hours_of(self.period)
        if self.period_hours is None or math.isclose(hours, self.period_hours, rel_tol=1e-6):
            object.__setattr__(self, "period_hours", hours)
        elif before and self.period == before.period:
            object.__setattr__(self, "period", None)
        elif before and self.period_hours == before.grain.period_hours:
            object.__setattr__(self, "period_hours", hours)
        else:
            message = f"{show(self.period)} differs from period_hours, {self.period_hours:g}"
            raise InputError(f"{message}; keep one of the two", "period")
        return bool(before and self.period and hours != before.grain.period_hours)

    def _settle_figures(self, *, restate: bool) -> None:
        settling = Settling(_grain_of(self), self._stated, restate)
        settled: dict[str, Any] = settling.changes(self)
        settled["rules"] = settling.settled(self.rules, "rules")
        for section in ("contractors", "vessels"):
            parts = getattr(self, section)
            settled[section] = tuple(settling.settled(each, section, each.name) for each in parts)
        settled["_stated"] = settling.stated(self.period)
        for name, value in settled.items():
            object.__setattr__(self, name, value)


def _grain_of(instance: Instance) -> Grain:
    return Grain(instance.period_hours, instance.start, instance.time_zone)


def clock_of(instance: Instance) -> Clock | None:
    return _grain_of(instance).clock


def is_lineup(instance: Instance) -> bool:
    return instance.vessels[0].berth is not None


def shifts_of(instance: Instance) -> IntArray:
    """[period]: its shift, from 0."""
    # Equal moments in two zones would share an entry, though they read "06:00" differently.
    zone = instance.start and instance.start.utcoffset()
    return _shifts(tuple(instance.shifts), clock_of(instance), instance.periods, zone)


@functools.lru_cache(16)
def _shifts(
    shifts: tuple[int | str, ...], clock: Clock | None, periods: int, _: object
) -> IntArray:
    starts = shift_starts(shifts, clock, periods)
    return read_only(np.repeat(np.arange(len(starts)), np.diff([*starts, periods + 1])))


def stated_figures(instance: Instance) -> dict[Place, str | dt.date]:
    """Those that were given in a unit or as a time."""
    figures = instance._stated.figures if instance._stated else {}
    return {place: figure.text for place, figure in figures.items()}


def notation_of(instance: Instance) -> tuple[Place | None, Place | None]:
    """A figure that was stated in a unit, and one per period that was not, terms aside."""
    if stated := instance._stated:
        return stated.with_unit, stated.bare
    return None, ("contractors", instance.contractors[0].name, "rate")


def _unique(names: Iterable[str], section: str, field: str) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, name in enumerate(names):
        if (first := positions.setdefault(name, position)) != position:
            message = f"duplicate {show(name)}, as in entry {first + 1}; give each its own {field}"
            raise InputError(message, section, position, field)
    return positions
