import attrs
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import (
    case,
    case_plan,
    data_of,
    one_schedule,
    one_vessel,
    plan_of,
    problem_of,
)


def places(data, plan):
    found = problem_of(data).check(plan).violations
    return [(each.rule, each.period, each.crane, each.bay) for each in found]


@pytest.mark.slow
@settings(max_examples=400)
@given(generated.randoms)
def test_validity_equals_the_plain_reading_near_valid_plans(rng):
    data = generated.instance(rng, cranes=4, bays=7, periods=9)
    problem = problem_of(data)
    assume(problem.infeasibility is None)
    plan = data_of(problem.starting_plan())
    for _ in range(rng.randint(1, 3)):
        rows = rng.choice(plan["vessels"])["cranes"]
        a, b = rng.choices(rows, k=2)
        s, t = rng.choices(range(data["periods"]), k=2)
        a[s], b[t] = b[t], a[s]
    assert problem.check(plan_of(plan)).valid == reference.is_valid(data, plan)


@pytest.mark.slow
@settings(max_examples=200)
@given(generated.randoms)
def test_validity_equals_the_plain_reading_on_any_plan(rng):
    data = generated.instance(rng, cranes=1, bays=1, periods=2, most_need=1)
    plan = generated.any_plan(rng, data)
    assert problem_of(data).check(plan_of(plan)).valid == reference.is_valid(data, plan)


def test_every_violation_is_listed_with_its_place():
    data = one_vessel([1, 1, 2], 2, 3)
    data["vessels"][0]["ready"] = 2
    assert places(data, one_schedule([1, 3, 2], [None, 1, 2])) == [
        ("interference", 2, 2, 1),
        ("interference", 3, 2, 2),
        ("workload", 2, 2, 1),
        ("workload", 3, 2, 2),
        ("workload", None, None, 3),
        ("ready", 1, 1, 1),
    ]


def test_an_idle_crane_takes_room_only_on_the_rail():
    plan = one_schedule([1], [None], [3])
    assert places(one_vessel([1, 0, 1], 3, 1, safety_margin=1), plan) == []
    on_rail = one_vessel([1, 0, 1], 3, 1, safety_margin=1, idle_cranes="on_rail")
    assert places(on_rail, plan) == [("interference", 1, 3, 3)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "V9"}, "V9: the instance has no such vessel"),
        ({"name": "V1"}, "V1: is in the plan 2 times"),
        ({"contractor": "c4"}, 'no contractor "c4"; did you mean "C4"?'),
        ({"contractor": "C3"}, "V2: C3 already serves V1"),
        ({"contractor": "C1"}, "V2: C1 would have to pass C3"),
        ({"schedule": [[0] * 10]}, "the schedule has 1 row; C4 has 3 cranes"),
        ({"schedule": [[0]] * 3}, "the schedule has 1 period; the horizon is 10"),
        ({"schedule": [[8] * 10] * 3}, "V2, period 1, crane 1, bay 9: no such bay"),
    ],
)
def test_a_plan_that_does_not_fit_the_instance_is_invalid(change, message):
    first, second = case_plan("small-01").vessels
    assessment = qcasp.check(case("small-01"), qcasp.Plan([first, attrs.evolve(second, **change)]))
    assert any(message in str(violation) for violation in assessment.violations)


def test_a_contractor_needs_an_offer():
    data = one_vessel([1], 1, 1)
    data["vessels"][0]["contract_cost"] = {}
    assessment = problem_of(data).check(one_schedule([1]))
    assert list(map(str, assessment.violations)) == ["V1: C1 has made no offer for this vessel"]
    assert assessment.objective is None


def test_vessels_may_be_listed_in_any_order():
    plan = qcasp.Plan(reversed(case_plan("small-01").vessels))
    assert qcasp.check(case("small-01"), plan).objective == pytest.approx(2368.6)


def test_a_violation_gives_the_ships_own_bay_number():
    data = one_vessel([1, 1], 1, 2)
    data["vessels"][0]["bay_numbers"] = [14, 18]
    (violation,) = problem_of(data).check(one_schedule([1, None])).violations
    assert (violation.bay, violation.bay_number) == (2, 18)
    assert "the ship's bay 18" in str(violation)
