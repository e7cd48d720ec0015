import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import case, data_of, one_vessel, problem_of


@pytest.mark.slow
@settings(max_examples=300)
@given(generated.randoms)
def test_feasibility_and_candidates_equal_brute_force(rng):
    data = generated.instance(rng, vessels=3)
    vessels, contractors = data["vessels"], data["contractors"]
    possible = {
        (m, q)
        for m, q in itertools.product(range(len(vessels)), range(len(contractors)))
        if next(reference.schedules(data, vessels[m], contractors[q]), None)
    }
    choices = itertools.combinations(range(len(contractors)), len(vessels))
    expected = {
        pair for each in choices if set(enumerate(each)) <= possible for pair in enumerate(each)
    }
    problem = problem_of(data)

    assert {(p.vessel_index, p.contractor_index) for p in problem.candidates} == expected
    assert (problem.infeasibility is None) == bool(expected)


@pytest.mark.slow
@given(generated.randoms)
def test_the_starting_plan_is_valid(rng):
    data = generated.instance(rng, cranes=7, bays=20, periods=150, most_need=7)
    for vessel in data["vessels"]:
        vessel.pop("contract_cost", None)
    assert reference.is_valid(data, data_of(problem_of(data).starting_plan()))


def test_the_shortest_stay_where_largest_first_fails():
    pair = problem_of(one_vessel([0, 1, 1, 2, 1, 1, 0, 4], 2, 9, safety_margin=2)).pair(0, 0)
    assert pair.shortest_stay == 5


def reason(offers, periods=2):
    """Contractors C1 and C2 need 2 periods for any vessel, and C3 needs 1."""
    instance = qcasp.Instance(
        periods=periods,
        contractors=[qcasp.Contractor(f"C{n}", 1, rate) for n, rate in enumerate([1, 1, 2], 1)],
        vessels=[
            qcasp.Vessel(f"V{n}", [2], contract_cost=dict.fromkeys(names.split(), 0))
            for n, names in enumerate(offers, 1)
        ],
    )
    return qcasp.build_problem(instance).infeasibility


@pytest.mark.parametrize(
    ("offers", "periods", "expected"),
    [
        (["C1"] * 4, 2, "There are 4 vessels and only 3 contractors"),
        (["C1", ""], 2, "V2 has no offer"),
        (["C3", "C2 C3"], 2, "V1 has offers only from C3, which would leave another vessel"),
        (["C2", "C2"], 2, "V1 can have no contractor left of C2, and none right of C2"),
        (["C1 C3", "C3"], 1, "the horizon is 1. The left-to-right order rules out C3. With 2"),
    ],
)
def test_reasons(offers, periods, expected):
    assert expected in reason(offers, periods)


def test_a_short_horizon_names_the_vessel_and_its_best_contractor():
    assert qcasp.build_problem(case("too-short")).infeasibility == (
        "V1 needs at least 5 periods with its best contractor, C2; the horizon is 4. "
        "V3 needs at least 8 periods with its best contractor, C5; the horizon is 4. "
        "With 8 periods there is a plan."
    )


@given(generated.randoms)
def test_the_assignment_programme_equals_brute_force(rng):
    vessels, contractors = rng.randint(1, 4), rng.randint(1, 6)
    entries = [rng.choice([math.inf, *range(-3, 9)]) for _ in range(vessels * contractors)]
    costs = np.reshape(entries, (vessels, contractors)).astype(float)
    expected = np.full(costs.shape, math.inf)
    for chosen in itertools.combinations(range(contractors), vessels):
        for pair in enumerate(chosen):
            expected[pair] = min(expected[pair], costs[range(vessels), chosen].sum())

    assert np.array_equal(qcasp.best_totals(costs), expected)
    best = qcasp.best_assignment(costs)
    assert (math.inf if best is None else costs[range(vessels), best].sum()) == expected.min()
