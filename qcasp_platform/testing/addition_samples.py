"""Tiny instances for the rules beyond the paper's, which only plugins that declare them get."""

import functools
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np

from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, forbid
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.rules import PAST, Rules
from qcasp_platform.problem.data.vessel import Contractor, Lot, Vessel
from qcasp_platform.problem.pricing.tariff import Tariff
from qcasp_platform.problem.pricing.term import TariffTerm
from qcasp_platform.problem.problem import Problem
from qcasp_platform.replanning.revision import Revision
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.testing.base import with_terms
from qcasp_platform.testing.samples import sample_instances

Room = Literal["ample", "tight", "none"]


@attrs.frozen
class _Tables(TariffTerm):
    name = "sample_tables"
    tables: dict[str, Any]

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(**self.tables)


class Sample(NamedTuple):
    instance: Instance
    room: Room
    """For a plan. "tight": there is one, but no quick one. "none": only the quick test passes."""
    tables: dict[str, Any]
    past: Plan | None = None
    """The work of the first period, after which the rest is replanned."""

    @property
    def additions(self) -> frozenset[str]:
        found = with_terms(Problem(self.instance, []), _Tables(self.tables)).additions
        return found if self.past is None else found | {PAST}

    def problem(self, registry: Registry) -> Problem:
        """With a past, it is of the work that is left, as `replan` poses it."""
        plain = build_problem(self.instance, registry)
        whole = with_terms(plain, _Tables(self.tables)) if self.tables else plain
        if self.past is None:
            return whole
        left = Revision(whole, self.past, now=1, change_cost=0).problem(change_cost=0)
        assert left is not None
        return left


def samples_with(additions: frozenset[str]) -> list[Sample]:
    """Those that use some of the additions, and no other."""
    return [each for each in _all_samples() if each.additions <= additions] if additions else []


def dear_second_gang(price: float) -> list[Sample]:
    """Priced by the period, and by the shift. One crane is in time, but two are faster."""
    tariffs = ({table: [0, 0, price]} for table in ("gangs", "shift_gangs"))
    return [
        _sample("a dear second gang", "ample", 4, Rules(), _vessel([2, 2]), **t) for t in tariffs
    ]


@functools.cache
def _all_samples() -> list[Sample]:
    kinds = (_travel, _whole_lots, _forbidden, _shift_prices, _mixed, _berths, _past)
    return [each for kind in kinds for each in kind()]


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


def _forbidden() -> list[Sample]:
    free, vessel = Rules(), _vessel([2, 1, 1])
    rest, reach = forbid(np.arange(5) == 1), forbid([[[0], [0], [0]], [[1], [1], [0]]])
    return [
        _sample("a break", "ample", 5, free, vessel, work=rest),
        _sample("reach", "ample", 4, free, vessel, work=reach),
        _sample("a crane out", "ample", 5, free, vessel, hire=[FORBIDDEN, 0]),
        _sample("one gang", "ample", 5, free, vessel, gangs=[0, 0, FORBIDDEN]),
        _sample("no early end", "tight", 4, free, vessel, completion=forbid([1, 1, 0, 1])),
        _sample("no move without a pause", "tight", 3, free, vessel, move=FORBIDDEN),
        _sample("no move at all", "none", 4, free, vessel, move_across_idle=FORBIDDEN),
    ]


def _shift_prices() -> list[Sample]:
    free, vessel = Rules(), _vessel([2, 1, 1])
    return [
        _sample("shift prices", "ample", 4, free, vessel, shift_gangs=[0, 40, 200]),
        _sample("rebates", "ample", 4, free, vessel, shift_gangs=[[0, -90, 10], [0, 30, -70]]),
    ]


def _mixed() -> list[Sample]:
    rules = Rules(
        safety_margin=1, idle_cranes="on_rail", travel_time=0.5, setup_time=0.5, whole_lots=True
    )
    vessel = _vessel([2, 0, 1, 1], starts=[1, 4], lots=[Lot(1, 1), Lot(1, 1)])
    rest, long_lots = forbid(np.arange(6) == 1), _vessel([2, 2])
    return [
        _sample("travel and whole lots", "ample", 6, rules, attrs.evolve(vessel, ready=2)),
        _sample(
            "setup and a break", "ample", 6, Rules(setup_time=1), _vessel([2, 1, 1]), work=rest
        ),
        _sample("a break in a lot", "ample", 6, Rules(whole_lots=True), long_lots, work=rest),
        _sample("one gang a shift", "ample", 4, Rules(), long_lots, shift_gangs=[0, 9, FORBIDDEN]),
    ]


def _berths() -> list[Sample]:
    def call(berth: int, workload: list[float], *only: str, ready: int = 1) -> Vessel:
        offers = dict.fromkeys(only, 0.0) or None
        return attrs.evolve(_vessel(workload), berth=berth, ready=ready, contract_cost=offers)

    def lineup(
        name: str, room: Room, periods: int, rules: Rules, *calls: Vessel, **tables: Any
    ) -> Sample:
        vessels = [attrs.evolve(each, name=f"V{n}") for n, each in enumerate(calls, 1)]
        return _sample(name, room, periods, rules, *vessels, **tables)

    free, slow = Rules(), Rules(changeover=1)
    rail = Rules(idle_cranes="on_rail", travel_time=1, whole_lots=True, changeover=1)
    crossed = call(1, [2], "C2"), call(2, [1, 2], "C1")
    one_berth = call(1, [1, 1], "C1"), call(1, [1, 1], "C1")
    return [
        # The vessel that is listed first at the berth is ready last.
        lineup("one berth", "ample", 5, slow, call(1, [1, 1], ready=2), call(1, [1])),
        lineup("two berths", "ample", 4, free, call(3, [2, 1]), call(1, [1]), call(3, [1])),
        lineup("contractors who cannot pass", "ample", 5, slow, *crossed),
        lineup("berths, too tight", "none", 4, slow, *crossed),
        lineup("berths, travel and lots", "ample", 5, rail, *one_berth),
        lineup("berths and a break", "ample", 4, free, *one_berth, work=forbid(np.arange(4) == 1)),
        lineup("berths and shifts", "ample", 4, free, *one_berth, shift_gangs=[0, 40, 200]),
    ]


def _past() -> list[Sample]:
    def begun(sample: Sample, crane: int) -> Sample:
        """That crane of the first contractor has worked the last vessel's first bay."""
        schedule = np.full((2, sample.instance.periods), IDLE)
        schedule[crane, 0] = 0
        part = VesselPlan(sample.instance.vessels[-1].name, "C1", schedule)
        return sample._replace(past=Plan([part]))

    free, whole, two_bays = Rules(), Rules(whole_lots=True), _vessel([1, 1])
    reward, out = [[0, -200], [0, 0]], forbid([[[0, 0, 0, 0, 0]], [[0, 1, 0, 0, 0]]])
    waiting = attrs.evolve(_vessel([1]), berth=1, contract_cost={"C1": 0})
    served = attrs.evolve(_vessel([3], name="V2"), berth=2)
    return [
        begun(_sample("part of a period left", "ample", 4, free, _vessel([1, 2.1])), 0),
        begun(_sample("a last bay", "ample", 3, free, two_bays, move_across_idle=reward), 0),
        begun(_sample("no first move", "tight", 3, free, two_bays, move_across_idle=FORBIDDEN), 0),
        begun(_sample("an open lot", "ample", 4, whole, _vessel([2, 1])), 1),
        begun(_sample("a pause in an open lot", "ample", 5, whole, _vessel([2, 1]), work=out), 1),
        begun(_sample("a vessel that is begun", "ample", 5, free, waiting, served), 0),
    ]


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


def _sample(
    name: str, room: Room, periods: int, rules: Rules, *vessels: Vessel, **tables: Any
) -> Sample:
    contractors = [Contractor("C1", 2, 1), Contractor("C2", 1, 1)][: len(vessels)]
    instance = attrs.evolve(
        sample_instances()[0],
        name=name,
        periods=periods,
        shifts=[3] if "shift_gangs" in tables else [],
        rules=rules,
        contractors=contractors,
        vessels=vessels,
    )
    return Sample(instance, room, tables)
