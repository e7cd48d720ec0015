"""Vessels with their work, and the contractors who bid for it."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import attrs
import numpy as np
from annotated_types import Ge, Gt, Le, MaxLen

from qcasp_platform.errors import InputError, Key, located
from qcasp_platform.problem.data.arrays import FloatArray, IntArray
from qcasp_platform.problem.data.limits import (
    MAX_BAYS,
    MAX_BERTHS,
    MAX_CRANES,
    MAX_LOTS,
    MAX_PERIODS,
)
from qcasp_platform.problem.data.rules import APART, Rules, least_gaps, round_up
from qcasp_platform.schema import Amount, Checked, Count, Measure, Name, as_stated, described
from qcasp_platform.text import counted, show

BayNumber = Annotated[int, Ge(0), Le(9999)]
_PerPeriod = Annotated[Amount, Measure.PER_PERIOD]


@attrs.frozen
class Contractor(Checked):
    """A firm with cranes that each move `rate` containers a period, or such as "27/h"."""

    name: Name
    """No two contractors share one."""
    cranes: Annotated[Count, Le(MAX_CRANES)] = attrs.field(
        metadata=described("How many quay cranes it has")
    )
    """The number of its quay cranes."""
    rate: Annotated[float, Gt(0), Measure.PER_PERIOD] = attrs.field(
        converter=as_stated,
        metadata=described(
            "Containers that one crane moves in one period",
            with_unit="Containers that one crane moves, such as 27/h",
        ),
    )
    """The containers that one crane moves in a period."""
    crane_names: Annotated[Sequence[Name] | None, MaxLen(MAX_CRANES)] = attrs.field(
        default=None,
        kw_only=True,
        metadata=described("From left to right, with commas: QC05, QC06"),
    )
    """Such as "QC05", left to right. Terms, charts and work lists use them."""
    attributes: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    """Anything, for third-party terms."""

    def validate(self) -> None:
        names = self.crane_names
        if names is not None and not len(set(names)) == len(names) == self.cranes:
            message = f"{show(names)} does not fit {counted(self.cranes, 'crane')}"
            raise InputError(f"{message}; give each crane a name of its own", "crane_names")
        if numbers := [name for name in names or () if name.strip().isdecimal()]:
            raise InputError(
                f"{show(numbers[0])} would be mistaken for a crane's place from the left; put a "
                f'letter before it, as in "QC{numbers[0].strip()}"',
                "crane_names",
            )


@attrs.frozen
class Lot(Checked):
    """A part of a bay's work, such as the discharge on deck."""

    bay: BayNumber = attrs.field(metadata=described("The ship's own number, if it has Bay numbers"))
    """The ship's own number if the vessel has `bay_numbers`, and else the place from 1."""
    containers: Annotated[float, Gt(0)] = attrs.field(
        metadata=described("A bay's lots add up to its workload")
    )
    """Its share of the bay's workload."""
    name: Name | None = attrs.field(
        default=None, metadata=described("A name, if you like: discharge deck")
    )
    """Shown in work lists."""


@attrs.frozen
class Vessel(Checked):
    """A berthed ship, with the containers to move in each bay, left to right."""

    name: Name
    """No two vessels share one."""
    workload: Annotated[Sequence[Amount], MaxLen(MAX_BAYS)]
    """The containers to move in each bay, left to right."""
    berth: Annotated[int | None, Ge(1), Le(MAX_BERTHS)] = attrs.field(
        default=None, kw_only=True, metadata=described("Its place along the quay: 1 is on the left")
    )
    """Its berth's place along the quay, from the left. Vessels at one berth go in list order."""
    ready: Annotated[Count, Le(MAX_PERIODS), Measure.MOMENT] = attrs.field(
        default=1,
        kw_only=True,
        converter=as_stated,
        metadata=described("When work may begin: a period, or a date and time"),
    )
    """The first period in which it may be worked."""
    due: Annotated[int | None, Ge(0), Le(10**9), Measure.MOMENT] = attrs.field(
        default=None,
        kw_only=True,
        converter=as_stated,
        metadata=described("When work should end: a period, or a date and time"),
    )
    """The period by which work should end."""
    tardiness_cost: _PerPeriod = attrs.field(
        default=0,
        kw_only=True,
        converter=as_stated,
        metadata=described(
            "For each period late", with_unit="While late, such as 3500/h", is_cost=True
        ),
    )
    """For each period that it ends after `due`."""
    earliness_income: _PerPeriod = attrs.field(
        default=0,
        kw_only=True,
        converter=as_stated,
        metadata=described(
            "For each period early", with_unit="While early, such as 400/h", is_cost=True
        ),
    )
    """For each period that it ends before `due`."""
    berth_cost: _PerPeriod = attrs.field(
        default=0,
        kw_only=True,
        converter=as_stated,
        metadata=described(
            "For each period at the berth",
            with_unit="From Ready until done, such as 1100/h",
            is_cost=True,
        ),
    )
    """For each period from `ready` until it is done."""
    contract_cost: Mapping[str, Amount] | None = attrs.field(
        default=None, kw_only=True, metadata=described(is_cost=True)
    )
    """Offers by contractor. Only those listed may serve it; without the key, all may, for free."""
    bay_numbers: Sequence[BayNumber] | None = attrs.field(
        default=None, kw_only=True, metadata=described("The ship's own, if you like: 2 6 10")
    )
    """The ship's own number for each bay. Output, `lots` and `crane_starts` use them."""
    lots: Annotated[Sequence[Lot], MaxLen(MAX_LOTS)] = attrs.field(default=(), kw_only=True)
    """A bay's lots are worked in this order, and add up to its workload."""
    crane_starts: Mapping[str, Annotated[Sequence[BayNumber | None], MaxLen(MAX_CRANES)]] = (
        attrs.field(factory=dict, kw_only=True)
    )
    """By contractor: the bay at which each crane stands at `ready`, or None if it may choose."""
    attributes: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    """Anything, for third-party terms."""

    def validate(self) -> None:
        numbers = self.bay_numbers
        if numbers is not None and not len(set(numbers)) == len(numbers) == len(self.workload):
            message = f"{show(numbers)} does not fit {counted(len(self.workload), 'bay')}"
            raise InputError(f"{message}; give each bay a number of its own", "bay_numbers")
        if not any(self.workload):
            message = f"{show(self.workload)} is no work; give a bay containers, or drop the vessel"
            raise InputError(message, "workload")
        if self.lots:
            _check_lots(self)

    @property
    def bay_labels(self) -> Sequence[int]:
        """What people call each bay: the ship's own number, or else its place from the left."""
        return self.bay_numbers or range(1, len(self.workload) + 1)

    def has_offer_from(self, contractor: Contractor) -> bool:
        return self.contract_cost is None or contractor.name in self.contract_cost

    def _initial_state(self) -> "InitialState":
        return InitialState(self.workload)


class InitialState(NamedTuple):
    """How a vessel stands when its plan begins. Only a replan's vessels have a past."""

    left: Sequence[float]
    """[bay]: containers."""
    last_bays: Sequence[int] = ()
    held: Sequence[int] = ()
    """These two as in `PairRail`; empty unless it is begun."""
    additions: frozenset[str] = frozenset()
    """What a solver must honour to plan from it."""


def first_period_of(vessel: Vessel) -> int:
    """`ready`, counted from 0 like all periods inside the platform."""
    return vessel.ready - 1


def crane_name(contractor: Contractor, crane: int) -> str | None:
    """`crane` counts from 0."""
    names = contractor.crane_names or ()
    return names[crane] if 0 <= crane < len(names) else None


def crane_in_words(contractor: Contractor, crane: int) -> str:
    return crane_name(contractor, crane) or f"crane {crane + 1}"


def lots_by_bay(vessel: Vessel) -> list[list[Lot]]:
    """[bay]: its lots in working order. A bay with work and no lots is one lot."""
    listed: dict[int, list[Lot]] = {number: [] for number in vessel.bay_labels}
    for lot in vessel.lots:
        listed[lot.bay].append(lot)
    bays = zip(listed.items(), vessel.workload, strict=True)
    return [lots or ([Lot(number, load)] if load else []) for (number, lots), load in bays]


def lot_label(lots: Sequence[Lot], place: int) -> str:
    """Among those of its bay. A bay's only lot needs no number."""
    return lots[place].name or (f"lot {place + 1}" if len(lots) > 1 else "")


def periods_of_work(containers: Sequence[float], rate: float | FloatArray) -> IntArray:
    """The periods that one crane needs for each. A column of rates gives a row for each."""
    with np.errstate(over="ignore"):
        return round_up(np.asarray(containers) / rate)


def need_of(vessel: Vessel, rate: float | FloatArray, rules: Rules) -> IntArray:
    """[bay]: its periods of work. A column of rates gives a row for each."""
    if not (rules.whole_lots and vessel.lots):
        return periods_of_work(vessel.workload, rate)
    sizes = ([lot.containers for lot in lots] for lots in lots_by_bay(vessel))
    return np.stack([periods_of_work(each, rate).sum(axis=-1) for each in sizes], axis=-1)


def check_crane_starts(vessel: Vessel, contractor: Contractor, rules: Rules) -> None:
    starts = vessel.crane_starts[contractor.name]
    with located("crane_starts", Key(contractor.name)):
        if len(starts) != contractor.cranes:
            raise InputError(
                f"{show(starts)} does not fit {counted(contractor.cranes, 'crane')}; give each its "
                'bay, or where it may choose null (in TOML or on a sheet, "free")'
            )
        placed = [
            (crane, _place_of(vessel, bay, crane))
            for crane, bay in enumerate(starts)
            if bay is not None
        ]
        for (left, here), (right, there) in itertools.pairwise(placed):
            if least_gaps(rules, right - left, there - here) != APART:
                least = counted(rules.clearance(right - left), "bay")
                raise InputError(
                    f"{crane_in_words(contractor, left)} at bay {starts[left]} and "
                    f"{crane_in_words(contractor, right)} at bay "
                    f"{starts[right]} are {'too close' if there >= here else 'crossed'}; list the "
                    f"cranes from left to right, and start these two {least} apart or more"
                )


def _place_of(vessel: Vessel, bay: int, *path: str | int) -> int:
    if bay not in vessel.bay_labels:
        known = vessel.bay_numbers and f"one of its bay_numbers, {show(vessel.bay_numbers)}"
        fix = known or f"a place from 1 to {len(vessel.workload)}"
        raise InputError(f"the vessel has no bay {bay}; write {fix}", *path)
    return vessel.bay_labels.index(bay)


def _check_lots(vessel: Vessel) -> None:
    for position, lot in enumerate(vessel.lots):
        _place_of(vessel, lot.bay, "lots", position, "bay")
    for lots, load in zip(lots_by_bay(vessel), vessel.workload, strict=True):
        total = math.fsum(lot.containers for lot in lots)
        if not math.isclose(total, load, rel_tol=1e-9):
            raise InputError(
                f"those of bay {lots[0].bay} add up to {total:,.12g} containers, but its workload "
                f"is {load:,.12g}; correct one of the two",
                "lots",
            )
