import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from qcasp_platform.replanning.revision import Revision
from tests.plugins.encodings.test_sequence_encoding import decoded, middling
from tests.support import generated, reference
from tests.support.helpers import QUAY, plan_of, problem_of
from tests.support.replans import tiny_replan, two_open_lots


@pytest.mark.slow
@settings(max_examples=10)
@given(generated.randoms)
def test_plans_keep_the_past_and_the_plain_reading_of_the_rules(rng):
    replan = tiny_replan(rng, peak=rng.random() < 0.2)
    result = replan.replan("tlbo", options={"students": 10}, max_evaluations=60)
    assert result.status != "infeasible" or reference.optimum(replan.with_past) == math.inf
    assume(result.plan)  # so short a search may find none, but not every time
    assert result.objective + result.change_cost == pytest.approx(replan.total_of(result.plan))


def test_any_vector_leaves_open_lots_with_their_cranes():
    replan = two_open_lots()
    problem = Revision(problem_of(replan.data), plan_of(replan.old), 1, 0).problem(0)
    plans, _ = decoded(problem, np.random.default_rng(0).random((100, len(middling(problem)))))
    found = [problem.check(plans.plan(problem.instance, row)) for row in range(len(plans))]
    assert {each.rule for one in found for each in one.violations} <= {"workload"}
    assert min(one.objective for one in found if one.valid) == 40


@pytest.mark.parametrize(
    ("solver", "name", "optimum"),
    [("tlbo", "shifts", 7390), ("ga", "travel", 4820), ("de", "berths", 6980)],
)
def test_it_stands_in_and_reaches_the_reference_optima(solver, name, optimum):
    instance = qcasp.load_instance(QUAY / "replan" / f"{name}.json")
    old = qcasp.load_plan(QUAY / f"{name}.plan.json")
    result = qcasp.replan(instance, old, 3, solver, max_evaluations=2000)
    assert (result.encoding, result.objective) == ("sequence", optimum)
