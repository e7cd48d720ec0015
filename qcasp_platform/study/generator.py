"""Generated instances."""

import random
from typing import Literal, NamedTuple

import attrs

from qcasp_platform.errors import InputError, located
from qcasp_platform.problem.data.instance import DEFAULT_TERMS, Instance, TermSpec
from qcasp_platform.problem.data.limits import MAX_BAYS, MAX_BERTHS, MAX_CONTRACTORS, MAX_VESSELS
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.problem.data.vessel import Contractor, Vessel
from qcasp_platform.problem.feasibility.stays import earliest_completions, shortest_horizon
from qcasp_platform.schema import reader
from qcasp_platform.study.lineup_generator import lineup

Size = Literal["small", "large", "terminal"]


class _Ranges(NamedTuple):
    vessels: tuple[int, int]
    spare_contractors: tuple[int, int]
    bays: tuple[int, int]
    cranes: tuple[int, int]
    workload: tuple[int, int]
    money: int
    """The unit of the vessels' costs."""
    ships: tuple[tuple[int, int], ...]
    """The classes of ship in a line-up: bays, and the most containers in one."""


_SIZES: dict[Size, _Ranges] = {
    "small": _Ranges((2, 3), (1, 2), (3, 5), (2, 3), (10, 90), 10, ((3, 60), (4, 90), (5, 90))),
    "large": _Ranges(
        (4, 7), (2, 4), (6, 10), (3, 5), (20, 160), 10, ((6, 90), (8, 120), (10, 160))
    ),
    "terminal": _Ranges(
        (3, 6),
        (2, 3),
        (15, 24),
        (4, 7),
        (20, 320),
        100,
        ((12, 90), (16, 160), (16, 160), (22, 260)),
    ),
}
_CALLS_A_BERTH = 7


def generate(
    size: Size = "small",
    seed: int = 0,
    *,
    vessels: int | None = None,
    contractors: int | None = None,
    bays: int | None = None,
    lumpy: bool = False,
    on_rail: bool = False,
    berths: int | None = None,
    period: str | None = None,
) -> Instance:
    """A feasible instance that depends only on the arguments.

    `small` and `large` use the paper's model, with a travel cost of 1. `terminal` has hourly
    periods and real ships' sizes. `lumpy` gives a few heavy bays between empty ones, and `on_rail`
    a safety margin, idle cranes that take room, and travel by distance.

    `berths` makes a line-up, by default with seven calls and one contractor for each. Its `period`
    is "1 h" unless given; at "5 min" or less, `on_rail` adds travel and setup time.
    """
    with located("size"):
        ranges = _SIZES[reader(Size)(size)]
    limits = {
        "vessels": (vessels, MAX_VESSELS),
        "contractors": (contractors, MAX_CONTRACTORS),
        "bays": (bays, MAX_BAYS),
        "berths": (berths, MAX_BERTHS),
    }
    for name, (given, most) in limits.items():
        if given is not None and not 1 <= given <= most:
            raise InputError(f"{given} is out of range; it must be from 1 to {most:,}", name)
    rng = random.Random(f"{size} {seed}")
    if berths:
        calls = range(vessels or _CALLS_A_BERTH * berths)
        workloads = [_workload(rng, _ship_class(rng, ranges), bays, lumpy) for _ in calls]
        crews = [
            (rng.randint(*ranges.cranes), rng.randint(24, 35)) for _ in range(contractors or berths)
        ]
        made = lineup(rng, workloads, crews, berths=berths, on_rail=on_rail, period=period or "1 h")
        return attrs.evolve(made, name=f"generated-{size}-lineup-{seed:02}")
    if period is not None:
        raise InputError("is only for a line-up; give berths too", "period")
    vessels = vessels or min(rng.randint(*ranges.vessels), contractors or MAX_VESSELS)
    contractors = contractors or vessels + rng.randint(*ranges.spare_contractors)
    if contractors < vessels:
        fix = "give berths to have them serve vessels in turn"
        raise InputError(f"{contractors} are too few for {vessels} vessels; {fix}", "contractors")
    firms = [
        Contractor(f"C{n + 1}", rng.randint(*ranges.cranes), rng.randint(24, 35))
        for n in range(contractors)
    ]
    instance = Instance(
        name=f"generated-{size}-{seed:02}",
        periods=1,
        period_hours=1 if size == "terminal" else None,
        rules=Rules(safety_margin=1, idle_cranes="on_rail") if on_rail else Rules(),
        contractors=firms,
        vessels=[
            _vessel(rng, f"V{n + 1}", _workload(rng, ranges, bays, lumpy), firms, ranges.money)
            for n in range(vessels)
        ],
        terms=_terms(rng, size, on_rail),
    )
    needed = shortest_horizon(earliest_completions(instance)) or 1
    return attrs.evolve(instance, periods=max(needed * 3 // 2 + 1, 60 * (size == "terminal")))


def _ship_class(rng: random.Random, ranges: _Ranges) -> _Ranges:
    bays, most = rng.choice(ranges.ships)
    return ranges._replace(bays=(bays, bays), workload=(most // 12, most))


def _workload(rng: random.Random, ranges: _Ranges, bays: int | None, lumpy: bool) -> list[int]:
    least, most = ranges.workload
    count, empty = bays or rng.randint(*ranges.bays), 0.45 if lumpy else 0.15 * (most > 200)
    loads = [
        round(most * min(2.3, rng.lognormvariate(-1, 0.9))) if lumpy else rng.randint(least, most)
        for _ in range(count)
    ]
    loads = [0 if rng.random() < empty else load for load in loads]
    return loads if any(loads) else [most, *loads[1:]]


def _vessel(
    rng: random.Random, name: str, workload: list[int], firms: list[Contractor], money: int
) -> Vessel:
    typical_stay = sum(workload) * len(firms) / sum(firm.cranes * firm.rate for firm in firms)
    return Vessel(
        name,
        workload,
        due=max(1, round(typical_stay * rng.uniform(0.9, 1.4))),
        tardiness_cost=money * rng.randint(30, 100),
        earliness_income=money * rng.randint(5, 20),
        berth_cost=money * rng.randint(15, 60),
        contract_cost={firm.name: money * rng.randint(40, 90) for firm in firms},
    )


def _terms(rng: random.Random, size: Size, on_rail: bool) -> list[TermSpec]:
    if size == "terminal":
        imbalance, travel = 0.05 if on_rail else 0.1, 110
        crane_use = {"cost": 250, "time_weighted": False} if on_rail else {"cost": 15}
    else:
        imbalance, travel, crane_use = rng.choice([0.2, 0.5, 1]), 1, {"cost": rng.randint(2, 8)}
    by_distance = {"per_bay": 10, "across_idle": True} if on_rail else {}
    return [
        TermSpec("imbalance", {"cost": imbalance}),
        TermSpec("crane_use", crane_use),
        TermSpec("travel", {"cost": travel, **by_distance}),
        *DEFAULT_TERMS,
    ]
