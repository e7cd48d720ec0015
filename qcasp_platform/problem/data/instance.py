"""The data of a planning problem, as users state it. Periods here count from 1."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import attrs
import numpy as np
from annotated_types import Ge, Gt, Le, MaxLen, MinLen
from numpy.typing import NDArray

from qcasp_platform.errors import InputError, Key, located, require_known
from qcasp_platform.problem.data.arrays import FloatArray, IntArray
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.limits import (
    MAX_BAYS,
    MAX_CONTRACTORS,
    MAX_CRANES,
    MAX_PERIODS,
    MAX_TERMS,
    MAX_VESSELS,
    check_product,
)
from qcasp_platform.schema import (
    LARGEST_NUMBER,
    Amount,
    Checked,
    Count,
    Name,
    build,
    require_mapping,
)
from qcasp_platform.text import counted, show


@attrs.frozen
class Contractor(Checked):
    """A firm with cranes that each move `rate` containers a period."""

    name: Name
    cranes: Annotated[Count, Le(MAX_CRANES)]
    rate: Annotated[float, Gt(0)]
    attributes: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)


def periods_of_work(workload: Sequence[float], rate: float | FloatArray) -> IntArray:
    """[bay]: the periods that one crane needs. A column of rates gives a row for each."""
    with np.errstate(over="ignore"):
        periods = np.ceil(np.asarray(workload) / rate - 1e-9)
    return np.array(np.minimum(periods, LARGEST_NUMBER), np.int64)


@attrs.frozen
class Vessel(Checked):
    """A berthed ship, with the containers to move in each bay, left to right."""

    name: Name
    workload: Annotated[Sequence[Amount], MaxLen(MAX_BAYS)]
    ready: Annotated[Count, Le(MAX_PERIODS)] = attrs.field(default=1, kw_only=True)
    due: Annotated[int | None, Ge(0), Le(10**9)] = attrs.field(default=None, kw_only=True)
    tardiness_cost: Amount = attrs.field(default=0, kw_only=True)
    earliness_income: Amount = attrs.field(default=0, kw_only=True)
    berth_cost: Amount = attrs.field(default=0, kw_only=True)
    contract_cost: Mapping[str, Amount] | None = attrs.field(default=None, kw_only=True)
    bay_numbers: Sequence[Annotated[int, Ge(0), Le(9999)]] | None = attrs.field(
        default=None, kw_only=True
    )
    """The ship's own number for each bay. They only label output."""
    attributes: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)

    def validate(self) -> None:
        numbers = self.bay_numbers
        if numbers is not None and not len(set(numbers)) == len(numbers) == len(self.workload):
            message = f"{show(numbers)} does not fit {counted(len(self.workload), 'bay')}"
            raise InputError(f"{message}; give each bay a number of its own", "bay_numbers")
        if not any(self.workload):
            message = f"{show(self.workload)} is no work; give a bay containers, or drop the vessel"
            raise InputError(message, "workload")

    @property
    def bay_labels(self) -> Sequence[int]:
        """What people call each bay: the ship's own number, or else its place from the left."""
        return self.bay_numbers or range(1, len(self.workload) + 1)

    def has_offer_from(self, contractor: Contractor) -> bool:
        return self.contract_cost is None or contractor.name in self.contract_cost


@attrs.frozen(kw_only=True)
class Rules(Checked):
    """How close cranes may work."""

    safety_margin: Annotated[int, Ge(0), Le(MAX_BAYS)] = 0
    idle_cranes: Literal["ignored", "on_rail"] = "ignored"

    def clearance(self, cranes_apart: int) -> int:
        """The least distance in bays between working cranes c and c + `cranes_apart`."""
        places = cranes_apart if self.idle_cranes == "on_rail" else min(cranes_apart, 1)
        return (1 + self.safety_margin) * places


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
    """Vessels and contractors, each left to right, a horizon, and the terms of the objective."""

    name: str = "unnamed"
    periods: Annotated[Count, Le(MAX_PERIODS)]
    period_hours: Annotated[float | None, Gt(0)] = None
    start: dt.datetime | None = None
    currency: str | None = None
    rules: Rules = Rules()
    contractors: Annotated[Sequence[Contractor], MinLen(1), MaxLen(MAX_CONTRACTORS)]
    vessels: Annotated[Sequence[Vessel], MinLen(1), MaxLen(MAX_VESSELS)]
    terms: Annotated[Sequence[TermSpec], MaxLen(MAX_TERMS)] = DEFAULT_TERMS

    def end_of(self, period: int) -> dt.datetime | None:
        """When a period ends and the next begins; None without `start` and `period_hours`."""
        if self.start is None or self.period_hours is None:
            return None
        return Clock(self.start, self.period_hours).end_of(period)

    def validate(self) -> None:
        cranes = max(contractor.cranes for contractor in self.contractors)
        bays = max(len(vessel.workload) for vessel in self.vessels)
        check_product(len(self.vessels), cranes, bays, self.periods)
        if self.end_of(0) and not self.end_of(self.periods):
            raise InputError("makes the horizon end beyond the year 9999", "period_hours")
        contractors = _unique((each.name for each in self.contractors), "contractors", "name")
        vessels = _unique((each.name for each in self.vessels), "vessels", "name")
        _unique((term.label for term in self.terms), "terms", "label")
        fastest = max(self.contractors, key=lambda contractor: contractor.rate)
        for vessel in self.vessels:
            with located("vessels", Key(vessel.name)):
                for name in vessel.contract_cost or ():
                    require_known("contractor", name, contractors, "contract_cost")
                if not periods_of_work(vessel.workload, fastest.rate).any():
                    message = f"{show(vessel.workload)} rounds to no work at {fastest.name}'s rate"
                    raise InputError(f"{message}; state both in containers", "workload")
        for term in self.terms:
            with located("terms", Key(term.label), source=term.source):
                for name in term.vessels or ():
                    require_known("vessel", name, vessels, "vessels")
                for name in term.contractors or ():
                    require_known("contractor", name, contractors, "contractors")


def _unique(names: Iterable[str], section: str, field: str) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, name in enumerate(names):
        if (first := positions.setdefault(name, position)) != position:
            message = f"duplicate {show(name)}, as in entry {first + 1}; give each its own {field}"
            raise InputError(message, section, position, field)
    return positions
