"""Generated line-ups: calls of several sizes that keep a quay a little congested."""

import math
import random
from collections.abc import Iterator, Sequence

import attrs

from qcasp_platform.errors import located
from qcasp_platform.problem.data.instance import DEFAULT_TERMS, Instance, TermSpec
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.quay import Quay, queues_of
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.problem.data.stated import hours_of
from qcasp_platform.problem.data.stints import completion_of
from qcasp_platform.problem.data.vessel import Contractor, Vessel

_SHARE_WITH_OFFER = 0.85
_BUSY_SHARE = 0.5
"""Of a berth's time, if every crane always worked and no vessel had to wait."""
_SPARE_HOURS = 12
_LONGEST_PERIOD_WITH_MOVES = 5 / 60


def lineup(
    rng: random.Random,
    workloads: Sequence[Sequence[int]],
    crews: Sequence[tuple[int, int]],
    *,
    berths: int,
    on_rail: bool,
    period: str,
) -> Instance:
    """`crews` has each contractor's cranes, and their containers an hour."""
    with located("period"):
        hours = hours_of(period)
    names = [f"C{n + 1}" for n in range(len(crews))]
    speed = sum(cranes * rate for cranes, rate in crews) / len(crews)
    fastest = max(rate for _, rate in crews)
    # One crane at a time works a bay, so a heavy one can set the stay.
    stays = [max(sum(workload) / speed, max(workload) / fastest) for workload in workloads]
    arrivals = _arrivals(rng, stays, berths, _BUSY_SHARE * min(1, len(crews) / berths))
    vessels = [
        Vessel(
            f"V{n + 1}",
            workload,
            berth=berth,
            ready=1 + math.ceil(hour / hours),
            due=math.ceil((hour + stay * rng.uniform(0.95, 1.25) + 1) / hours),
            tardiness_cost=f"{600 * rng.randint(4, 10)}/h",
            earliness_income=f"{300 * rng.randint(0, 2)}/h",
            berth_cost=f"{300 * rng.randint(2, 6)}/h",
            contract_cost=_offers(rng, sum(workload), names),
        )
        for n, (workload, stay, (berth, hour)) in enumerate(
            zip(workloads, stays, arrivals, strict=True)
        )
    ]
    travel = TermSpec("travel", {"cost": 110, "per_bay": 10, "across_idle": True})
    unbounded = Instance(
        periods=1,
        period=period,
        rules=_rules(on_rail, hours),
        contractors=[
            Contractor(name, cranes, f"{rate}/h")
            for name, (cranes, rate) in zip(names, crews, strict=True)
        ],
        vessels=vessels,
        terms=[
            *DEFAULT_TERMS,
            TermSpec("crane_use", {"cost": "240/h", "time_weighted": False}),
            *[travel] * on_rail,
        ],
    )
    horizon = math.ceil(_end_if_served_as_they_come(unbounded) * hours) + _SPARE_HOURS
    return attrs.evolve(unbounded, periods=f"{horizon} h")


def _rules(on_rail: bool, hours: float) -> Rules:
    if not on_rail:
        return Rules(changeover="1 h")
    rules = Rules(safety_margin=1, idle_cranes="on_rail", changeover="1 h")
    if hours > _LONGEST_PERIOD_WITH_MOVES:
        return rules
    return attrs.evolve(rules, travel_time="20 s", setup_time="4 min")


def _arrivals(
    rng: random.Random, stays: Sequence[float], berths: int, busy_share: float
) -> Iterator[tuple[int, float]]:
    """The berth and the hour of each call, in order of time."""
    typical = sum(stays) / len(stays)
    booked_until = [rng.uniform(0, typical / 2) for _ in range(berths)]
    for stay in stays:
        berth = booked_until.index(hour := min(booked_until))
        yield berth + 1, hour
        # Some follow so closely that they wait for their berth.
        booked_until[berth] += 0.9 * stay + rng.uniform(0, 2) * typical * (1 / busy_share - 0.9)


def _offers(rng: random.Random, containers: int, names: Sequence[str]) -> dict[str, int]:
    usual = containers * rng.uniform(14, 24)
    bidders = [name for name in names if rng.random() < _SHARE_WITH_OFFER] or names
    return {name: round(usual * rng.uniform(0.85, 1.15)) for name in bidders}


def _end_if_served_as_they_come(instance: Instance) -> int:
    """Of a valid plan. It is worked out here, so that a better quick plan changes no instance."""
    contractors = range(len(instance.contractors))
    offers = [
        [pair for each in contractors if (pair := Pair(instance, vessel, each)).offered]
        for vessel in range(len(instance.vessels))
    ]
    queues = [[offers[each] for each in reversed(own)] for own in sorted(queues_of(instance))]
    quay, last_end = Quay(instance), 0
    while waiting := [queue for queue in queues if queue]:
        choices = min(waiting, key=lambda queue: min(map(quay.start_of, queue[-1]))).pop()
        pair = min(choices, key=lambda pair: quay.start_of(pair) + pair.shortest_stay)
        end = int(quay.start_of(pair)) + completion_of(pair.lay_out()) - pair.first_period
        quay.occupy(pair, end)
        last_end = max(last_end, end)
    return last_end + instance.rules.changeover
