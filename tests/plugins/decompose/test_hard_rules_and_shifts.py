import attrs
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from tests.support import generated
from tests.support.helpers import (
    QUAY,
    assert_equals_brute_force,
    assert_valid_with_a_true_bound,
    case,
    one_vessel,
    solve_data,
    with_terms,
)


def solve(data, iterations=50):
    return solve_data(data, "decompose", options={"iterations": iterations})


@pytest.mark.slow
@pytest.mark.parametrize("additions", [False, True])
@settings(max_examples=50)
@given(rng=generated.randoms)
def test_it_equals_brute_force(additions, rng):
    data = generated.tiny(rng, hard_rules=True, additions=additions, bays=3, periods=5)
    assert_equals_brute_force(data, solve(data))


@settings(max_examples=10)
@given(generated.randoms)
def test_with_a_whole_plan_term_the_plan_is_valid_and_the_bound_holds(rng):
    data = generated.tiny(rng, hard_rules=True, bays=3, periods=4)
    data = with_terms(data, {"use": "peak_cranes", "cost": 40})
    assert_valid_with_a_true_bound(data, solve(data, 8))


@pytest.mark.parametrize(("hour", "rules"), [(1, {}), (60, {"travel_time": 0.3, "setup_time": 2})])
def test_it_orders_no_more_gangs_than_the_work_needs(hour, rules):
    """24 crane-hours fit in two shifts with three gangs in all, though four cranes are there."""
    terms = [{"use": "shift_gangs", "cost": 100}, {"use": "deadline"}]
    data = one_vessel([3 * hour - hour // 10] * 8, 4, 24 * hour, terms=terms, **rules)
    data["rules"]["idle_cranes"], data["vessels"][0]["due"] = "on_rail", 16 * hour
    result = solve(data | {"shifts": [8 * hour + 1, 16 * hour + 1]}, 10)
    assert (result.status, result.objective) == ("optimal", 300)


def test_a_terminal_on_shifts_is_certified():
    result = qcasp.solve(generated.on_shifts(case("terminal-01")), options={"iterations": 15})
    assert result.gap < 0.04


@pytest.mark.slow
def test_by_the_minute_it_plans_around_a_break_an_outage_and_a_reach():
    instance = generated.on_shifts(qcasp.load_instance(QUAY / "minutes-1.json"), hour=60)
    reach = qcasp.TermSpec("no_work", {"cranes": [1], "bays": [4, 5]}, label="reach")
    terms = [each for each in instance.terms if each.use != "shift_gangs"]
    result = qcasp.solve(attrs.evolve(instance, terms=[*terms, reach]), options={"iterations": 10})
    assert result.bound > 807 + 100
    assert result.gap < 0.1
