"""Line-ups, against the plain reading of the model."""

import math

import highspy
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_pyomo import by_span
from tests.plugins.pyomo.test_pyomo_additions import PEAK, assert_settles
from tests.support import generated, reference
from tests.support.helpers import QUAY_EXPECTED, case, problem_of, solve_data, with_terms


def needing_a_search(rng):
    while True:
        kind = rng.choice(["plain", "random tariffs", "hard rules"])
        data = generated.tiny_lineup(
            rng, additions=rng.random() < 0.4, hard_rules=kind == "hard rules"
        )
        data = generated.with_random_tariffs(rng, data) if kind == "random tariffs" else data
        data = with_terms(data, PEAK) if rng.random() < 0.25 else data
        if problem_of(data).infeasibility is None:
            return data


@pytest.mark.parametrize("name", ["berths", "berths-changeover-shifts", "berths-outage-travel"])
def test_reference_optima_are_proved(name):
    result = qcasp.solve(case(f"quay/{name}"), "pyomo", time_limit=120)
    assert (result.status, result.objective) == ("optimal", QUAY_EXPECTED[name])


@pytest.mark.slow
@pytest.mark.parametrize("few_spans", [0, math.inf], ids=["likeliest first", "all at once"])
@settings(max_examples=8)
@given(generated.randoms)
def test_it_equals_brute_force(few_spans, rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(by_span, "_FEW_SPANS", few_spans)
        assert_settles(needing_a_search(rng), warm_start=rng.random() < 0.5)


def two_calls(periods, *terms):
    """The contractors would have to pass each other."""
    return {
        "name": "crossed",
        "periods": periods,
        "rules": {"changeover": 1},
        "contractors": [{"name": name, "cranes": 2, "rate": 1} for name in ("C1", "C2")],
        "vessels": [
            {
                "name": "V1",
                "berth": 1,
                "workload": [2, 1],
                "berth_cost": 3,
                "contract_cost": {"C2": 0},
            },
            {
                "name": "V2",
                "berth": 2,
                "workload": [1, 1],
                "berth_cost": 5,
                "contract_cost": {"C1": 0},
            },
        ],
        "terms": [{"use": "berth_time"}, *terms],
    }


def test_contractors_who_cannot_pass_are_proved_not_to_fit():
    assert problem_of(two_calls(3)).infeasibility is None
    assert solve_data(two_calls(3), "pyomo").status == "infeasible"


def test_a_whole_plan_term_is_in_the_model_and_in_its_export(tmp_path):
    data, path = two_calls(6, PEAK), tmp_path / "model.lp"
    assert_settles(data, export=str(path))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(reference.optimum(data))


@pytest.mark.parametrize("name", ["week-3", "everything"])
def test_a_week_by_the_minute_is_refused(name):
    with pytest.raises(qcasp.UnsupportedError, match=r"model would .* use the default solver"):
        qcasp.solve(case(f"quay/{name}"), "pyomo", time_limit=10)


def test_the_papers_formulation_refuses_berths_by_name():
    with pytest.raises(qcasp.UnsupportedError, match="does not model berths"):
        solve_data(two_calls(6), "pyomo", options={"formulation": "paper"})
