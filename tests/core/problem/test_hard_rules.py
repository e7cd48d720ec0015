import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.generated import randoms
from tests.support.helpers import (
    QUAY,
    QUAY_EXPECTED,
    brute_force,
    data_of,
    one_schedule,
    one_vessel,
    plan_of,
    problem_of,
    tiny_pair,
)

INF = qcasp.FORBIDDEN


def under(tables, **data):
    term = {"use": "tables", "label": "rule", "tariffs": {"V1": {"C1": tables}}}
    return problem_of(one_vessel([2, 1, 1], 2, 4, terms=[term]) | data)


@pytest.mark.parametrize("name", [n for n in QUAY_EXPECTED if (QUAY / f"{n}.plan.json").exists()])
def test_the_reference_plans_are_valid_at_their_price(name):
    instance = qcasp.load_instance(QUAY / f"{name}.json")
    assessment = qcasp.check(instance, qcasp.load_plan(QUAY / f"{name}.plan.json"))
    assert assessment.valid
    assert assessment.objective == pytest.approx(QUAY_EXPECTED[name])


@pytest.mark.slow
@settings(max_examples=120)
@given(randoms)
def test_check_names_exactly_the_terms_that_forbid_and_prices_the_rest(rng):
    data = generated.with_hard_rules(rng, generated.instance(rng))
    plan = generated.any_plan(rng, data)
    assume(all(reference.has_offer(*part[:2]) for part in reference.parts(data, plan)))
    problem, expected = problem_of(data), reference.costs(data, plan)
    assessment = problem.check(plan_of(plan))
    named = {each.term for each in assessment.violations if each.rule == "forbidden"}
    assert named == {label for label, cost in expected.items() if cost == INF}
    assert all(map(math.isfinite, assessment.costs.values()))
    for label in expected.keys() - named:
        assert assessment.costs[label] == pytest.approx(expected[label])
    quick = problem.check(plan_of(plan), by_term=False)
    assert quick.violations == assessment.violations
    assert quick.objective == pytest.approx(assessment.objective)
    batch = qcasp.PlanBatch.of(problem.instance, [plan_of(plan)])
    assert problem.price(batch)[0] == pytest.approx(sum(expected.values()))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"fixed": INF}, 'V1: "rule" forbids giving it to C1'),
        ({"hire": [0, INF]}, 'V1, QC2: "rule" forbids any work by this crane'),
        ({"work": [0, 0, INF, 0]}, 'V1, period 3, QC1, bay 2: "rule" forbids this work'),
        (
            {"move": INF},
            'V1, period 3, QC1, bay 2: "rule" forbids the move from bay 1 without a pause',
        ),
        ({"move_across_idle": INF}, 'V1, period 3, QC1, bay 2: "rule" forbids the move from bay 1'),
        ({"gangs": [0, 0, INF]}, 'V1, period 2: "rule" forbids 2 cranes working at once'),
        ({"shift_gangs": [0, 0, INF]}, 'V1, period 2: "rule" forbids 2 gangs in this shift'),
        (
            {"completion": [0, INF, INF, INF]},
            'V1, period 3: "rule" forbids ending then, which is 2 periods too late',
        ),
    ],
)
def test_each_table_says_where_it_is_broken(tables, message):
    named = [{"name": "C1", "cranes": 2, "rate": 1, "crane_names": ["QC1", "QC2"]}]
    plan = one_schedule([1, 1, 2, None], [None, 3, None, None])
    assessment = under(tables, contractors=named).check(plan)
    assert list(map(str, assessment.violations)) == [message]
    assert assessment.objective == 0


@pytest.mark.parametrize(
    "tables",
    [
        {"gangs": [INF, 0, 0]},
        {"shift_gangs": [INF, 0, 0]},
        {"move": np.diag([INF] * 3).tolist()},
        {"move_across_idle": np.diag([INF] * 3).tolist()},
    ],
)
def test_what_is_never_charged_cannot_be_forbidden(tables):
    problem = under(tables, shifts=[4])
    assert problem.check(one_schedule([1, 1, 2, None], [None, 3, None, None])).valid
    assert not problem.additions


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"work": [0, math.nan, 0, 0]}, r"forbid\(condition\)"),
        ({"work": -INF}, "must be finite"),
        ({"imbalance": INF}, "must be finite"),
        ({"shift_gangs": [[1], [2]]}, r"has shape \(2, 1\), not \(1, 3\)"),
    ],
)
def test_other_odd_prices_stay_errors(tables, message):
    problem = under(tables)
    with pytest.raises(qcasp.PluginError, match=message):
        problem.tariff(problem.pair(0, 0))


@pytest.mark.slow
@settings(max_examples=200)
@given(randoms)
def test_the_quick_bound_is_true(rng):
    data, pair, tariff = tiny_pair(rng, hard_rules=True)
    bounds = qcasp.completion_bounds(pair, tariff)
    assert not np.isnan(bounds).any()
    for completion, cost in brute_force(data, pair).items():
        assert bounds[completion - 1] <= cost + 1e-9


@pytest.mark.slow
@settings(max_examples=100)
@given(randoms)
def test_the_quick_test_and_the_starting_plan_are_sound(rng):
    data = generated.tiny(rng, hard_rules=True, additions=rng.random() < 0.4)
    problem = problem_of(data)
    if problem.infeasibility is not None:
        assert reference.optimum(data) == math.inf
        return
    try:
        plan = problem.starting_plan()
    except qcasp.InputError:
        assert problem.additions
    else:
        assert reference.is_valid(data, data_of(plan))


@pytest.mark.parametrize(
    ("terms", "completion", "cost"),
    [
        ([{"use": "no_work", "periods": [2, 3]}], 6, 0),
        ([{"use": "no_work", "cranes": [2], "periods": [1, 2, 3, 4]}], 6, 0),
        ([{"use": "no_work", "cranes": [2], "bays": [1, 2, 3]}], 6, 0),
        ([{"use": "max_gangs", "gangs": 1}], 8, 0),
        ([{"use": "shift_gangs", "cost": 10}], 4, 40),
    ],
)
def test_the_quick_bound_sees_breaks_outages_and_whole_shifts(terms, completion, cost):
    problem = problem_of(one_vessel([2, 2, 2, 2], 2, 12, terms=terms) | {"shifts": [4, 7]})
    bounds = qcasp.completion_bounds(problem.pair(0, 0), problem.tariff(problem.pair(0, 0)))
    assert np.isfinite(bounds).argmax() + 1 == completion
    assert bounds[completion - 1] == pytest.approx(cost)


@pytest.mark.parametrize("shifts", [[], [{"use": "shift_gangs", "cost": 1}]])
def test_rounding_under_a_huge_price_does_not_raise_the_bound_of_a_long_stay(shifts):
    terms = [
        {"use": "crane_use", "cost": 0.7, "time_weighted": False},
        {"use": "surcharge", "cost": 1e12, "periods": list(range(1, 301))},
    ]
    problem = problem_of(one_vessel([3000], 1, 3400, terms=terms + shifts) | {"shifts": [1]})
    bounds = qcasp.completion_bounds(problem.pair(0, 0), problem.tariff(problem.pair(0, 0)))
    assert bounds[3299] <= 2100 + len(shifts) + 1e-6


def test_a_subclass_of_a_term_that_forbids_nothing_is_still_asked():
    class Ban(qcasp.Registry.installed().entries("term")["berth_time"].cls):
        def tariff(self, pair):
            return qcasp.Tariff(completion=qcasp.forbid(pair.period_numbers > 3))

    instance = qcasp.Instance.from_data(one_vessel([2], 1, 5))
    problem = qcasp.Problem(instance, [qcasp.AppliedTerm(qcasp.TermSpec("ban"), Ban())])
    assert problem.additions == {"forbidden"}
