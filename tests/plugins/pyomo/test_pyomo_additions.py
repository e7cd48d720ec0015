"""Travel, setup, crane starts and whole lots, against the plain reading of the model."""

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


@pytest.mark.parametrize(
    ("name", "optimum"), [("travel-setup-starts", 4200), ("lots-travel", 4100)]
)
def test_reference_optima_are_proved(name, optimum):
    result = qcasp.solve(case(f"quay/{name}"), "pyomo", time_limit=120)
    assert (result.status, result.objective) == ("optimal", optimum)


@settings(max_examples=30)
@given(generated.randoms)
def test_a_pairs_model_equals_brute_force_under_random_tariffs(rng):
    data, pair, tariff = tiny_pair(rng, additions=True, periods=5)
    least = brute_force(data, pair)
    first, last = sorted(rng.choices(range(pair.earliest_completion, pair.periods + 1), k=2))
    model, found = Model(lambda: False), []
    add_pair(model, pair, tariff, range(first - 1, last))
    model.finish()
    Highs({}, 0).solve(model, Request(None, 60), found.append)

    optimum = min(least.get(period, math.inf) for period in range(first, last + 1))
    assert (found[-1].closed, found[-1].bound) == (True, pytest.approx(optimum, abs=1e-4))


@settings(max_examples=12)
@given(generated.randoms)
def test_proofs_and_infeasibility_equal_brute_force(rng):
    assert_settles(needing_a_search(rng, periods=5), warm_start=rng.random() < 0.5)


@settings(max_examples=6)
@given(generated.randoms)
def test_the_whole_model_equals_brute_force_with_a_peak_charge(rng):
    assert_settles(with_terms(needing_a_search(rng, bays=3, periods=4, cranes=2), PEAK))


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


@pytest.mark.parametrize("rule", [{"setup_time": 1}, {"whole_lots": True}])
def test_the_papers_formulation_refuses_them_by_name(rule):
    with pytest.raises(qcasp.UnsupportedError, match=next(iter(rule))):
        solve_data(one_vessel([1, 1], 1, 4, **rule), "pyomo", options={"formulation": "paper"})


def test_a_stay_by_the_minute_is_refused_up_front():
    with pytest.raises(qcasp.UnsupportedError, match="use the default solver"):
        qcasp.solve(case("quay/minutes-2"), "pyomo")
