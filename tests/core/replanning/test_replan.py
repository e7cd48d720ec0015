import math

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import QUAY, QUAY_EXPECTED, REGISTRY, one_schedule, one_vessel, plan_of
from tests.support.replans import tiny_replan, with_an_open_lot

ROUNDS = {"options": {"iterations": 60}}
SMALL = [n for n, cost in QUAY_EXPECTED.items() if cost < 1e5 and not n.startswith("minutes")]


def replan(data, old, when, **arguments):
    return qcasp.replan(qcasp.Instance.from_data(data), old, when, **ROUNDS, **arguments)


def rows(result):
    return (result.plan.vessels[0].schedule + 1).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("make", [tiny_replan, with_an_open_lot])
@settings(max_examples=30)
@given(rng=generated.randoms)
def test_it_equals_brute_force(make, rng):
    case = make(rng)
    optimum, result = reference.optimum(case.with_past), case.replan("decompose", **ROUNDS)
    if optimum == math.inf:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    totals = [result.objective + result.change_cost, result.bound, case.total_of(result.plan)]
    assert totals == pytest.approx([optimum] * 3, abs=1e-6)


@pytest.mark.slow
@settings(max_examples=8)
@given(generated.randoms)
def test_a_whole_plan_term_sees_the_past(rng):
    case = tiny_replan(rng, peak=True)
    result = case.replan("decompose", options={"iterations": 6})
    assume((optimum := reference.optimum(case.with_past)) < math.inf)
    assert result.objective + result.change_cost == pytest.approx(case.total_of(result.plan))
    assert result.bound <= optimum + 1e-6


@pytest.mark.parametrize("name", SMALL)
def test_with_nothing_changed_the_optimal_plan_comes_back(name):
    instance, old = (
        qcasp.load_instance(QUAY / f"{name}.json"),
        qcasp.load_plan(QUAY / f"{name}.plan.json"),
    )
    result = qcasp.replan(instance, old, 3, **ROUNDS)
    assert (result.status, result.plan, result.change_cost) == ("optimal", old, 0)


def test_among_equal_plans_it_changes_least():
    old = one_schedule([3, 3, 2, 2, 1, 1, None, None])
    result = replan(one_vessel([2, 3, 2], 1, 8), old, 2)
    assert rows(result)[0][:6] == [3, 3, 2, 2, 1, 1]


def test_the_bound_sees_a_reward_for_moving_from_a_finished_bay():
    tables = {"move_across_idle": [[[0, 0], [-9, 0]]], "completion": [0, 0, 0, 5]}
    data = one_vessel([2, 1], 2, 4, terms=[{"use": "tables", "tariffs": {"V1": {"C1": tables}}}])
    result = replan(data, one_schedule([1, 1], [2, None]), 2, registry=REGISTRY)
    assert (result.status, result.objective) == ("optimal", -9)


def test_a_crane_stays_at_its_open_lot_while_it_is_out():
    out = {"use": "no_work", "cranes": [1], "periods": [2, 3]}
    data = one_vessel(
        [2, 1], 2, 6, terms=[out, {"use": "berth_time"}], whole_lots=True, safety_margin=1
    )
    data["vessels"][0]["berth_cost"] = 1
    result = replan(data, one_schedule([1, 1, None], [None, None, 2]), 2)
    assert (result.status, result.objective, rows(result)[0][:4]) == ("optimal", 5, [1, 0, 0, 1])


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ({"use": "no_work", "label": "scrapped", "cranes": [1]}, [[1, 1, 0, 0], [0, 0, 1, 0]]),
        ({"use": "deadline"}, [[1, 1, 1, 0], [0, 0, 0, 0]]),
    ],
)
def test_what_the_past_has_paid_is_a_warning(term, expected):
    data = one_vessel([3], 2, 4, terms=[term, {"use": "berth_time"}])
    data["vessels"][0] |= {"due": 1, "berth_cost": 1}
    with pytest.warns(qcasp.InputWarning, match="can no longer be helped"):
        result = replan(data, one_schedule([1, 1, 1, None], [None] * 4), 3)
    assert (result.status, rows(result)) == ("optimal", expected)
    assert not qcasp.check(result.instance, result.plan).valid


@pytest.mark.parametrize(
    ("old", "message"),
    [
        ([[2, 2], [1, 1]], "crosses crane 1"),
        ([[1, 1], [None, None]], "1 period too much; raise the workload"),
        ([[None, None], [None, None], [2, None]], "more cranes have worked"),
        ([[3, None], [None, None]], "no such bay"),
    ],
)
def test_a_past_that_breaks_another_rule_is_bad_input(old, message):
    with pytest.raises(qcasp.InputError, match=message):
        replan(one_vessel([1, 3], 2, 6), one_schedule(*old), 3)


def test_a_lot_that_was_left_open_for_another_is_bad_input():
    data = one_vessel([3, 3], 1, 8, whole_lots=True)
    with pytest.raises(qcasp.InputError, match="has not finished its lot on bay 1"):
        replan(data, one_schedule([1, 1, 2, 2, 2]), 4)


def test_a_deadline_with_one_contractor_is_not_forgiven_while_another_can_keep_the_rules():
    data = one_vessel(
        [1], 1, 6, terms=[{"use": "contract"}, {"use": "deadline", "contractors": ["A"]}]
    )
    data["contractors"].insert(0, {"name": "A", "cranes": 1, "rate": 1})
    data["vessels"][0] |= {"ready": 4, "due": 2, "contract_cost": {"A": 1, "C1": 5}}
    assert replan(data, one_schedule([None, None, None, 1]), 3).objective == 5


def test_a_cancelled_ship_is_dropped_unless_it_was_worked_on():
    parts = [("V1", [[1, 1, None]]), ("Gone", [[None, 1, 1]])]
    old = plan_of({"vessels": [{"name": n, "contractor": "C1", "cranes": c} for n, c in parts]})
    assert replan(one_vessel([2], 1, 3), old, 2, change_cost=5).change_cost == 0
    with pytest.raises(qcasp.InputError, match='work of "Gone"'):
        replan(one_vessel([2], 1, 3), old, 3)


def test_when_all_is_done_the_past_is_the_plan():
    result = replan(one_vessel([2], 1, 4), one_schedule([1, 1, 1, None]), 3, change_cost=5)
    assert (result.status, rows(result), result.change_cost) == ("optimal", [[1, 1, 0, 0]], 5)


@pytest.mark.slow
def test_by_the_minute_a_failed_crane_is_replanned_and_then_again():
    instance = qcasp.load_instance(QUAY / "everything.json")
    instance = attrs.evolve(instance, vessels=instance.vessels[:4])
    plan = qcasp.solve(instance, options={"iterations": 2}).plan
    for when in (500, 800):
        down = {"cranes": [1], "periods": list(range(when, when + 200))}
        terms = [*instance.terms, qcasp.TermSpec("no_work", down, label=f"down {when}")]
        instance = attrs.evolve(instance, terms=terms)
        result = qcasp.replan(instance, plan, when, options={"iterations": 2})
        assert qcasp.check(instance, result.plan).valid
        for old, new in zip(plan.vessels, result.plan.vessels, strict=True):
            assert np.array_equal(old.schedule[:, : when - 1], new.schedule[:, : when - 1])
        assert result.gap < 0.08
        plan = result.plan


@pytest.mark.slow
@pytest.mark.parametrize("when", [100, 333])
def test_by_the_minute_open_lots_are_finished_by_their_cranes(when):
    instance = qcasp.load_instance(QUAY / "minutes-2.json")
    instance = attrs.evolve(instance, rules=attrs.evolve(instance.rules, whole_lots=True))
    old = qcasp.solve(instance, options={"iterations": 2})
    down = qcasp.TermSpec("no_work", {"cranes": [3], "periods": list(range(when, when + 90))})
    instance = attrs.evolve(instance, terms=[*instance.terms, down])
    result = qcasp.replan(instance, old.plan, when, options={"iterations": 3})
    assert qcasp.check(instance, result.plan).valid
    assert result.objective <= old.objective + 90
