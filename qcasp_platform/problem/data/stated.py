"""Figures as their author stated them, in units and clock times, beside the periods they give."""

import dataclasses
import datetime as dt
import functools
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

import attrs

from qcasp_platform.errors import InputError, Key, located
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.moments import period_of
from qcasp_platform.schema import LARGEST_NUMBER, field_types, reader
from qcasp_platform.schema.units import Measure, in_periods, measure_of, quantity_of
from qcasp_platform.text import show

Place = tuple[str, ...]
"""Such as ("periods",), ("rules", "setup_time") or ("vessels", its name, "due")."""


class Grain(NamedTuple):
    """What a stated figure's number of periods depends on."""

    period_hours: float | None
    start: dt.datetime | None
    time_zone: str | None

    @property
    def clock(self) -> Clock | None:
        if self.start is None or self.period_hours is None:
            return None
        return Clock(self.start, self.period_hours, self.time_zone)


class Figure(NamedTuple):
    text: str | dt.date
    number: float


@dataclasses.dataclass(frozen=True)  # not attrs, whose asdict would open it up
class Stated:
    """It goes along with each `attrs.evolve` of an instance."""

    period: str | float | None
    grain: Grain
    figures: Mapping[Place, Figure]
    bare: Place | None
    """A figure that was stated without a unit: one per period, or any whose period has changed."""

    @property
    def with_unit(self) -> Place | None:
        return next((at for at, each in self.figures.items() if isinstance(each.text, str)), None)


def hours_of(period: str | float) -> float:
    found = quantity_of(period) if isinstance(period, str) else None
    if found is None or found.is_rate or not 0 < found.amount < LARGEST_NUMBER:
        raise InputError(
            f'{show(period)} is no length of a period; write it like "1 min" or "1 h". The '
            'horizon is "periods"'
        )
    return found.amount / 3600


@functools.cache
def measured_fields(cls: type) -> dict[str, tuple[Measure, Any]]:
    """By field: its measure and its annotation."""
    hints = field_types(cls)
    return {key: (found, hint) for key, hint in hints.items() if (found := measure_of(hint))}


@attrs.define
class Settling:
    """Turns the figures of an instance's parts into periods, and remembers how they were stated."""

    grain: Grain
    earlier: Stated | None
    restate: bool
    """Whether the earlier figures are worked out again, for a new period."""
    figures: dict[Place, Figure] = attrs.field(factory=dict)
    bare: Place | None = None

    def changes(self, part: Any, *at: str) -> dict[str, float]:
        changes = {}
        for field, (measure, hint) in measured_fields(type(part)).items():  # type: ignore[arg-type]
            place, value = (*at, field), getattr(part, field)
            before = self.earlier.figures.get(place) if self.earlier else None
            if self.earlier and before and before.number == value:
                if self.restate:
                    value = before.text
                elif self._still_holds(before, self.earlier.grain):
                    self.figures[place] = before
            if isinstance(value, str | dt.date):
                with located(*at[:1], *map(Key, at[1:]), field):
                    changes[field] = reader(hint)(self._number(value, measure, hint, place))
                self.figures[place] = Figure(value, changes[field])
            elif value and (measure is Measure.PER_PERIOD or self._is_regrained(field, value)):
                self.bare = self.bare or place
        return changes

    def settled(self, part: Any, *at: str) -> Any:
        changes = self.changes(part, *at)
        with located(*at[:1], *map(Key, at[1:])):
            return attrs.evolve(part, **changes) if changes else part

    def stated(self, period: str | float | None) -> Stated | None:
        # A number that a program puts in later is meant per period, and draws no warning.
        bare = self.earlier.bare if self.earlier and not self._period_changed else self.bare
        is_plain = not (period or self.figures or self.earlier)
        return None if is_plain else Stated(period, self.grain, self.figures, bare)

    @property
    def _period_changed(self) -> bool:
        return bool(self.earlier and self.earlier.grain.period_hours != self.grain.period_hours)

    def _is_regrained(self, field: str, value: float) -> bool:
        """Whether a bare time means another one now. Period 1 always begins at the start."""
        return self._period_changed and (field, value) != ("ready", 1)

    def _still_holds(self, figure: Figure, then: Grain) -> bool:
        if isinstance(figure.text, str):
            return self.grain.period_hours == then.period_hours
        return self.grain == then

    def _number(self, value: str | dt.date, measure: Measure, hint: Any, place: Place) -> object:
        if isinstance(value, dt.date):
            return period_of(value, self.grain.clock, *place[-2:])
        return in_periods(value, measure, self.grain.period_hours, whole=get_args(hint)[0] is int)
