import math
import random

import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_platform.analysis.handover import Handover
from tests.core.analysis.test_analysis import forced_optimum
from tests.support import generated, reference
from tests.support.helpers import REGISTRY, data_of, problem_of


def planned_lineup(rng, *, coupled=False, **kinds):
    """With its first-come plan, which is seldom the best."""
    rng = random.Random(rng.random())
    while True:
        data = generated.tiny_lineup(rng, **kinds)
        data["terms"] = [t for t in data["terms"] if coupled or t["use"] != "peak_cranes"]
        problem = problem_of(data)
        if len(problem.candidates) > len(data["vessels"]):
            try:
                return data, problem, problem.starting_plan()
            except qcasp.InputError:
                continue


@settings(max_examples=10)
@given(generated.randoms)
def test_alternatives_equal_brute_force(rng):
    data, problem, plan = planned_lineup(rng, hard_rules=rng.random() < 0.4)
    cost = problem.check(plan).objective
    for each in qcasp.alternatives(problem.instance, plan, time_limit=600, registry=REGISTRY):
        expected = forced_optimum(data, each.vessel, each.contractor)
        assert (each.reason is not None) == (expected == math.inf)
        if each.chosen:
            assert (each.total, each.bound) == pytest.approx((cost, expected), abs=1e-6)
        else:
            assert each.proved
            assert each.reason or each.price_cut == pytest.approx(expected - cost, abs=1e-6)


@settings(max_examples=8)
@given(generated.randoms)
def test_without_time_alternatives_are_still_bracketed(rng):
    data, problem, plan = planned_lineup(rng, coupled=True, hard_rules=rng.random() < 0.4)
    for each in qcasp.alternatives(problem.instance, plan, time_limit=1e-6, registry=REGISTRY):
        expected = forced_optimum(data, each.vessel, each.contractor)
        total = math.inf if each.total is None else each.total
        assert each.bound is None or each.bound <= expected + 1e-6
        assert total == pytest.approx(expected) if each.proved else total >= expected - 1e-6


@settings(max_examples=40)
@given(generated.randoms)
def test_a_handover_is_valid_and_costs_what_it_says(rng):
    kinds = {name: rng.random() < 0.4 for name in ("coupled", "additions", "hard_rules")}
    data, problem, plan = planned_lineup(rng, most_vessels=4, **kinds)
    handover = Handover(problem, plan, problem.check(plan).objective)
    for pair in problem.candidates:
        if found := handover.to(pair):
            assert found[0].vessels[pair.vessel_index].contractor == pair.contractor.name
            assert reference.is_valid(data, data_of(found[0]))
            assert found[1] == pytest.approx(sum(reference.costs(data, data_of(found[0])).values()))
