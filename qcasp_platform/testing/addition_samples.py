"""Tiny instances for the rules beyond the paper's, which only plugins that declare them get."""

from typing import Literal, NamedTuple

import attrs

from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.rules import Rules, additions_of
from qcasp_platform.problem.data.vessel import Contractor, Lot, Vessel
from qcasp_platform.testing.samples import sample_instances

Room = Literal["ample", "tight", "none"]


class Sample(NamedTuple):
    instance: Instance
    room: Room
    """In the horizon. "tight": a plan fits, but no quick one. "none": only the shortest stay."""


def samples_with(additions: frozenset[str]) -> list[Sample]:
    """Those that use some of the additions, and no other."""
    samples = [*_travel(), *_whole_lots(), *_both()] if additions else []
    return [each for each in samples if additions_of(each.instance.rules) <= additions]


def _travel() -> list[Sample]:
    rail = Rules(idle_cranes="on_rail", travel_time=1)
    two_vessels = [_vessel([1, 0, 2], starts=[2, 3]), _vessel([1, 1], name="V2")]
    return [
        _sample("travel", "ample", 5, rail, *two_vessels),
        _sample("setup", "ample", 5, Rules(setup_time=1), _vessel([2, 1, 1], starts=[2, None])),
        _sample("far starts", "ample", 6, rail, _vessel([0, 0, 0, 1, 1], starts=[1, 2])),
        _sample("travel, tight", "tight", 3, rail, _vessel([0, 0, 0, 2], starts=[1, 3])),
        _sample("travel, too tight", "none", 3, rail, _vessel([0, 0, 0, 1, 1], starts=[1, 2])),
    ]


def _whole_lots() -> list[Sample]:
    whole = Rules(whole_lots=True)
    lots = [Lot(2, 0.5), Lot(2, 0.5)]
    return [
        _sample("whole lots", "ample", 4, whole, _vessel([2, 1, 2], lots=lots)),
        _sample("whole lots, tight", "tight", 4, whole, _vessel([1, 1, 3, 2])),
        _sample("whole lots, too tight", "none", 3, whole, _vessel([2, 2, 2])),
    ]


def _both() -> list[Sample]:
    rules = Rules(
        safety_margin=1, idle_cranes="on_rail", travel_time=0.5, setup_time=0.5, whole_lots=True
    )
    vessel = _vessel([2, 0, 1, 1], starts=[1, 4], lots=[Lot(1, 1), Lot(1, 1)])
    return [_sample("travel and whole lots", "ample", 6, rules, attrs.evolve(vessel, ready=2))]


def _vessel(
    workload: list[float],
    *,
    name: str = "V1",
    starts: list[int | None] | None = None,
    lots: list[Lot] | None = None,
) -> Vessel:
    return attrs.evolve(
        sample_instances()[0].vessels[0],
        name=name,
        workload=workload,
        lots=lots or [],
        crane_starts={"C1": starts} if starts else {},
    )


def _sample(name: str, room: Room, periods: int, rules: Rules, *vessels: Vessel) -> Sample:
    contractors = [Contractor("C1", 2, 1), Contractor("C2", 1, 1)][: len(vessels)]
    instance = attrs.evolve(
        sample_instances()[0],
        name=name,
        periods=periods,
        rules=rules,
        contractors=contractors,
        vessels=vessels,
    )
    return Sample(instance, room)
