"""The additions to the paper's rules, against the plain reading of the model."""

import math

import highspy
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_pyomo.engine import Request
from qcasp_pyomo.highs import Highs
from qcasp_pyomo.model import Model
from qcasp_pyomo.tight import add_pair
from tests.support import generated, reference
from tests.support.helpers import (
    QUAY_EXPECTED,
    brute_force,
    case,
    data_of,
    one_vessel,
    problem_of,
    solve_data,
    tiny_pair,
    with_terms,
)

PEAK = {"use": "peak_cranes", "cost": 40}


def assert_settles(data, **options):
    result, optimum = solve_data(data, "pyomo", options=options), reference.optimum(data)
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))
        assert reference.is_valid(data, data_of(result.plan))


def needing_a_search(rng, **sizes):
    while True:
        data = generated.with_random_tariffs(rng, generated.tiny(rng, additions=True, **sizes))
        if problem_of(data).infeasibility is None:
            return data


def with_hard_rules_to_search(rng, **sizes):
    while True:
        data = generated.tiny(rng, hard_rules=True, additions=rng.random() < 0.3, **sizes)
        if problem_of(data).infeasibility is None:
            return data


@pytest.mark.parametrize(
    "name",
    [
        "travel-setup-starts",
        "lots-travel",
        "break-outage",
        "reach-max-gangs",
        "deadline-break",
        "shifts",
        "shifts-outage-night",
    ],
)
def test_reference_optima_are_proved(name):
    result = qcasp.solve(case(f"quay/{name}"), "pyomo", time_limit=120)
    assert (result.status, result.objective) == ("optimal", QUAY_EXPECTED[name])


@pytest.mark.slow
@pytest.mark.parametrize("rules", ["additions", "hard_rules"])
@settings(max_examples=24)
@given(generated.randoms)
def test_a_pairs_model_equals_brute_force_under_random_tariffs(rules, rng):
    data, pair, tariff = tiny_pair(rng, periods=5, **{rules: True})
    least = brute_force(data, pair)
    first, last = sorted(rng.choices(range(pair.earliest_completion, pair.periods + 1), k=2))
    model, found = Model(lambda: False), []
    add_pair(model, pair, tariff, range(first - 1, last))
    model.finish()
    Highs({}, 0).solve(model, Request(None, 60), found.append)

    optimum = min(least.get(period, math.inf) for period in range(first, last + 1))
    assert (found[-1].closed, found[-1].bound) == (True, pytest.approx(optimum, abs=1e-4))


@pytest.mark.slow
@settings(max_examples=12)
@given(generated.randoms)
def test_proofs_and_infeasibility_equal_brute_force(rng):
    assert_settles(needing_a_search(rng, periods=5), warm_start=rng.random() < 0.5)


@settings(max_examples=6)
@given(generated.randoms)
def test_the_whole_model_equals_brute_force_with_a_peak_charge(rng):
    assert_settles(with_terms(needing_a_search(rng, bays=3, periods=4, cranes=2), PEAK))


@pytest.mark.slow
@settings(max_examples=12)
@given(generated.randoms)
def test_forbidden_and_shift_prices_equal_brute_force(rng):
    assert_settles(with_hard_rules_to_search(rng, periods=5), warm_start=rng.random() < 0.5)


@settings(max_examples=8)
@given(generated.randoms)
def test_the_whole_model_equals_brute_force_with_forbidden_and_shift_prices(rng):
    assert_settles(with_terms(with_hard_rules_to_search(rng, bays=3, periods=4, cranes=2), PEAK))


@pytest.mark.parametrize("solver", ["highs", "scip_direct"])
@pytest.mark.parametrize("terms", [[], [PEAK]])
@pytest.mark.parametrize(
    "tables",
    [
        {"move_across_idle": math.inf},
        {"move": math.inf},
        {"gangs": [[0, math.inf, 0]], "completion": [0, 0, math.inf, 0]},
        {"shift_gangs": [[0, math.inf, 7], [0, -3, -5]]},
    ],
)
def test_bans_that_no_quick_plan_keeps(solver, terms, tables):
    rule = {"use": "tables", "tariffs": {"V1": {"C1": tables}}}
    data = one_vessel([1, 1, 1], 2, 4, terms=[rule, *terms]) | {"shifts": [3]}
    assert_settles(data, solver=solver)


@pytest.mark.parametrize("solver", ["highs", "scip_direct"])
@pytest.mark.parametrize("terms", [[], [PEAK]])
@pytest.mark.parametrize(("workload", "periods"), [([1, 1, 3, 2], 4), ([2, 2, 2], 3)])
def test_where_no_quick_plan_fits(solver, terms, workload, periods):
    data = one_vessel(workload, 2, periods, terms=terms, whole_lots=True)
    with pytest.raises(qcasp.InputError, match="no quick plan"):
        problem_of(data).starting_plan()
    assert_settles(data, solver=solver)


def test_a_search_that_is_cut_short_claims_no_infeasibility():
    data = one_vessel([2, 2, 2], 2, 3, whole_lots=True)
    assert solve_data(data, "pyomo", time_limit=1e-6).status == "unknown"


def test_an_exported_model_keeps_the_additions(tmp_path):
    rules = {"idle_cranes": "on_rail", "travel_time": 1, "whole_lots": True}
    data = one_vessel([2, 2, 2], 2, 7, terms=[{"use": "berth_time"}], **rules)
    data["vessels"][0].update(berth_cost=1, crane_starts={"C1": [2, 3]})
    solve_data(data, "pyomo", options={"export": str(tmp_path / "m.lp")})
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "m.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(reference.optimum(data))


def test_an_exported_model_keeps_hard_rules_without_a_large_number(tmp_path):
    path = tmp_path / "m.mps"
    data = one_vessel([2, 2, 1], 2, 6) | {"shifts": [4]}
    data["terms"] = [{"use": "no_work", "periods": [2]}, {"use": "shift_gangs", "cost": 10}]
    data["terms"].append({"use": "max_gangs", "gangs": 1, "periods": [3]})
    solve_data(data, "pyomo", options={"export": str(path)})
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(reference.optimum(data))
    assert max(map(abs, [*highs.getLp().col_cost_, *highs.getLp().a_matrix_.value_])) <= 20


@pytest.mark.parametrize(
    "term", [{"use": "no_work", "periods": [2]}, {"use": "shift_gangs", "cost": 10}]
)
def test_the_papers_formulation_refuses_their_terms_by_name(term):
    with pytest.raises(qcasp.UnsupportedError, match=term["use"]):
        solve_data(
            one_vessel([1, 1], 1, 4, terms=[term]), "pyomo", options={"formulation": "paper"}
        )


@pytest.mark.parametrize("rule", [{"setup_time": 1}, {"whole_lots": True}])
def test_the_papers_formulation_refuses_them_by_name(rule):
    with pytest.raises(qcasp.UnsupportedError, match=next(iter(rule))):
        solve_data(one_vessel([1, 1], 1, 4, **rule), "pyomo", options={"formulation": "paper"})


def test_a_stay_by_the_minute_is_refused_up_front():
    with pytest.raises(qcasp.UnsupportedError, match="use the default solver"):
        qcasp.solve(case("quay/minutes-2"), "pyomo")
