"""Small replans, and their optimum by brute force."""

import copy
import itertools
import math
from typing import NamedTuple

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import (
    REGISTRY,
    data_of,
    one_schedule,
    one_vessel,
    plan_of,
    problem_of,
    solve_data,
    with_terms,
)


class Case(NamedTuple):
    data: dict
    old: dict
    when: int
    change_cost: float

    @property
    def with_past(self):
        past = {"old": {part["name"]: part for part in self.old["vessels"]}, "from": self.when}
        return with_terms(self.data, {"use": "changes", "cost": self.change_cost, **past}) | past

    def replan(self, solver, **arguments):
        instance, old = qcasp.Instance.from_data(self.data), plan_of(self.old)
        return qcasp.replan(
            instance,
            old,
            self.when,
            solver,
            change_cost=self.change_cost,
            registry=REGISTRY,
            **arguments,
        )

    def total_of(self, plan):
        """inf unless it is valid, with this past."""
        data, plan = self.with_past, data_of(plan)
        keeps = (reference.keeps_the_past(data, *part) for part in reference.parts(data, plan))
        is_valid = reference.is_valid(data, plan) and all(keeps)
        return sum(reference.costs(data, plan).values()) if is_valid else math.inf


def tiny_replan(rng, *, peak=False):
    """The past pays no forbidden price, and no deadline has passed."""
    while True:
        kinds = {"additions": rng.random() < 0.6, "hard_rules": rng.random() < 0.4}
        is_lineup = rng.random() < 0.4
        data = (
            generated.tiny_lineup(rng, **kinds)
            if is_lineup
            else generated.tiny(rng, bays=3, **kinds)
        )
        data = (
            data
            if kinds["hard_rules"] or rng.random() < 0.4
            else generated.with_random_tariffs(rng, data)
        )
        quirks = generated.with_random_tariffs(rng, data | {"terms": []})["terms"][0] | {
            "label": "quirks"
        }
        first = solve_data(
            with_terms(data, quirks), "decompose", options={"iterations": 2}, threads=1
        )
        if first.plan is None:
            continue
        when = rng.randint(1, max(part.completion for part in first.plan.vessels))
        data = _changed(rng, copy.deepcopy(data), when)
        problem = problem_of(data)
        pairs = [
            problem.pair(v, c)
            for v in range(len(data["vessels"]))
            for c in range(len(data["contractors"]))
        ]
        ends = (
            term.tariff(p).completion[when - 1 :]
            for p in pairs
            if p.offered
            for term in problem.terms
        )
        if all(each.min() < math.inf for each in ends if len(each)) and not _bans_every_end(
            problem, pairs
        ):
            data = with_terms(data, {"use": "peak_cranes", "cost": 30}) if peak else data
            return Case(data, data_of(first.plan), when, rng.choice([0, 0, 3, 40]))


def two_open_lots():
    """Both cranes are within a lot, with more under each, and the left one is out for a period."""
    out = {"use": "no_work", "cranes": [1], "periods": [2]}
    rules = {"whole_lots": True, "idle_cranes": "on_rail", "travel_time": 0.5}
    terms = [out, {"use": "berth_time"}, {"use": "travel", "cost": 2, "across_idle": True}]
    data = one_vessel([3, 3], 2, 6, terms=terms, **rules)
    lots = [{"bay": bay, "containers": size} for bay in (1, 2) for size in (2, 1)]
    data["vessels"][0] |= {"lots": lots, "berth_cost": 10}
    return Case(data, data_of(one_schedule([1, 1, 1], [2, 2, 2])), 2, 0)


def _bans_every_end(problem, pairs):
    return any(problem.tariff(pair).completion.min() == math.inf for pair in pairs if pair.offered)


def _changed(rng, data, when):
    vessel = rng.choice(data["vessels"])
    if rng.random() < 0.5:
        bay = rng.randrange(len(vessel["workload"]))
        number = vessel.get("bay_numbers", range(1, 99))[bay]
        listed = any(lot["bay"] == number for lot in vessel.get("lots", []))
        if "lots" in vessel:
            vessel["lots"] += [{"bay": number, "containers": vessel["workload"][bay]}] * (
                not listed and vessel["workload"][bay] > 0
            )
            vessel["lots"].append({"bay": number, "containers": 10})
        vessel["workload"][bay] += 10
    if rng.random() < 0.4:
        data["terms"].append({"use": "no_work", "label": "down", "cranes": [1], "periods": [when]})
    return data


def with_an_open_lot(rng):
    """One vessel under whole lots, replanned while a crane is in the middle of one."""
    while True:
        data = generated.tiny(rng, additions=True, vessels=1, bays=3, most_need=3)
        data = generated.with_random_tariffs(
            rng, data | {"rules": data["rules"] | {"whole_lots": True}}
        )
        vessel, contractor = data["vessels"][0], rng.choice(data["contractors"])
        if not (
            found := list(itertools.islice(reference.schedules(data, vessel, contractor), 200))
        ):
            continue
        rows, lots = rng.choice(found), reference.lot_periods(data, vessel, contractor)
        for when in range(2, data["periods"] + 1):
            done = [bay for row in rows for bay in row[: when - 1]]
            if any(
                done.count(n) not in [0, *itertools.accumulate(own)]
                for n, own in enumerate(lots, 1)
            ):
                old = {
                    "vessels": [{"name": "V1", "contractor": contractor["name"], "cranes": rows}]
                }
                return Case(_changed(rng, data, when), old, when, rng.choice([0, 3]))
