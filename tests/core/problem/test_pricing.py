import json

import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import (
    BEST_KNOWN,
    CASES,
    OPTIMA,
    case_data,
    one_schedule,
    one_vessel,
    plan_of,
    problem_of,
    registry_with,
)


@pytest.mark.parametrize("name", [*OPTIMA, *BEST_KNOWN])
def test_the_plain_reading_agrees_with_the_reference_plans(name):
    plan = json.loads((CASES / f"{name}.plan.json").read_text())
    assert reference.is_valid(case_data(name), plan)
    assert reference.costs(case_data(name), plan) == pytest.approx(plan["costs"])


@pytest.mark.slow
@settings(max_examples=400)
@given(generated.randoms)
def test_the_kernel_equals_the_plain_reading(rng):
    data = generated.instance(rng, vessels=3, cranes=4, bays=7, periods=9, most_need=4)
    data = generated.with_random_tariffs(rng, data)
    plan = generated.any_plan(rng, data)
    assume(all(reference.has_offer(v, c) for v, c, _ in reference.parts(data, plan)))
    expected, problem = reference.costs(data, plan), problem_of(data)

    assert problem.check(plan_of(plan)).costs == pytest.approx(expected, abs=1e-8)
    total = problem.check(plan_of(plan), by_term=False).objective
    assert total == pytest.approx(sum(expected.values()), abs=1e-8)


@given(generated.randoms)
def test_a_batch_is_priced_row_by_row(rng):
    data = generated.instance(rng, vessels=3, periods=6)
    for vessel in data["vessels"]:
        vessel.pop("contract_cost", None)
    problem = problem_of(data)
    plans = [generated.any_plan(rng, data) for _ in range(7)]
    batch = qcasp.PlanBatch.of(problem.instance, [plan_of(plan) for plan in plans])

    expected = [sum(reference.costs(data, plan).values()) for plan in plans]
    assert problem.price(batch) == pytest.approx(expected)


@pytest.mark.parametrize(("bay", "contractor"), [(2, 0), (-2, 0), (0, 1), (0, -1)])
def test_indices_beyond_the_instance_are_refused(bay, contractor):
    problem = problem_of(one_vessel([1, 1], 1, 2))
    batch = qcasp.PlanBatch.idle(problem.instance, 1)
    batch.schedules[:], batch.contractors[:] = bay, contractor
    with pytest.raises(ValueError, match="does not have"):
        problem.price(batch)


def test_an_axis_that_no_price_depends_on_is_not_stored():
    terms = [{"use": "crane_use", "cost": 2}, {"use": "travel", "cost": 5}]
    problem = problem_of(one_vessel([1, 1, 1], 2, 9, terms=terms))
    tariff = problem.tariff(problem.pair(0, 0))
    assert (tariff.work.shape, tariff.move.shape) == ((1, 1, 9), (1, 1, 1))


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        ({"work": [1, 2, 3]}, r"work has shape \(3,\), not \(1, 2, 2\)"),
        ({"hire": float("nan")}, "hire must be finite"),
        ({"imbalance": -1}, "imbalance is -1.0"),
    ],
)
def test_a_faulty_tariff_is_blamed_on_its_term(tables, complaint):
    terms = [{"use": "tables", "tariffs": {"V1": {"C1": tables}}}]
    with pytest.raises(qcasp.PluginError, match=f'term "tables" failed.*{complaint}'):
        problem_of(one_vessel([1, 1], 1, 2, terms=terms)).check(one_schedule([1, 2]))


class CranePeriods(qcasp.PlanTerm):
    name = "crane_periods"

    def price(self, instance, plans):
        return np.count_nonzero(plans.schedules != qcasp.IDLE, axis=(1, 2, 3))


@pytest.mark.parametrize(
    ("scope", "expected"),
    [({}, 5), ({"vessels": ["V2"]}, 2), ({"contractors": ["C1"]}, 3), ({"contractors": ["C2"]}, 0)],
)
def test_a_whole_plan_term_sees_only_its_scope(scope, expected):
    instance = qcasp.Instance(
        periods=3,
        contractors=[qcasp.Contractor(f"C{n}", 1, 1) for n in (1, 2, 3)],
        vessels=[qcasp.Vessel("V1", [3]), qcasp.Vessel("V2", [2])],
        terms=[qcasp.TermSpec("crane_periods", **scope)],
    )
    plan = qcasp.Plan(
        [qcasp.VesselPlan("V1", "C1", [[0, 0, 0]]), qcasp.VesselPlan("V2", "C3", [[0, 0, -1]])]
    )
    assessment = qcasp.check(instance, plan, registry=registry_with(terms=[CranePeriods]))
    assert assessment.costs == {"crane_periods": expected}
