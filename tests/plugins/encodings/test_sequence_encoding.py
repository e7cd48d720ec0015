import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_encodings.sequence import SequenceEncoding
from tests.support import generated, reference
from tests.support.helpers import case, data_of, one_vessel, problem_of, solve_data


def decoded(problem, vectors):
    return SequenceEncoding().decode(problem, np.atleast_2d(vectors))


def middling(problem):
    return np.full(SequenceEncoding().size(problem), 0.5)


@settings(max_examples=100)
@given(generated.randoms)
def test_plans_keep_the_plain_reading_of_the_rules(rng):
    data = generated.instance(rng, cranes=4, bays=6, periods=rng.choice([8, 16]), most_need=3)
    data = generated.with_additions(rng, data) if rng.random() < 0.85 else data
    problem = problem_of(data)
    if problem.infeasibility:
        return
    vectors = np.random.default_rng(rng.getrandbits(32)).normal(
        0.5, 0.4, (8, len(middling(problem)))
    )
    plans, unfinished = decoded(problem, vectors)
    for row, left in enumerate(unfinished):
        plan = data_of(plans.plan(problem.instance, row))
        parts = reference.parts(data, plan)
        assert reference.is_valid(data, plan) == (left == 0)
        assert all(reference.keeps_to_the_rail(data, *part) for part in parts)
        needs = (sum(reference.need(data, v, c)) - len(reference.worked(r)) for v, c, r in parts)
        assert left == sum(needs)


def test_work_beyond_the_horizon_is_unfinished():
    problems = [problem_of(one_vessel([2, 2], 1, n, setup_time=2)) for n in (4, 5, 6)]
    assert [decoded(each, middling(each)).unfinished[0] for each in problems] == [2, 1, 0]


def test_a_vector_does_not_grow_with_the_horizon():
    sizes = {len(middling(problem_of(one_vessel([9, 0, 4], 2, n)))) for n in (20, 2000)}
    assert sizes == {1 + 5 + 2 + 2 + 2}


@pytest.mark.parametrize(
    ("term", "optimum"),
    [
        ({"use": "surcharge", "cost": 9, "periods": [2, 3]}, 0),
        ({"use": "crane_hire", "cost": 9}, 9),
    ],
)
def test_it_can_pause_and_leave_a_crane_out(term, optimum):
    data = one_vessel([3, 3], 2, 7 if optimum else 5, terms=[term], setup_time=1, whole_lots=True)
    assert solve_data(data, "tlbo", max_evaluations=3000).objective == optimum


@pytest.mark.parametrize(("name", "reference_cost"), [("lots-travel", 4100), ("minutes-1", 807)])
def test_a_search_comes_near_the_reference(name, reference_cost):
    result = qcasp.solve(case(f"quay/{name}"), "tlbo", max_evaluations=5000)
    assert result.objective <= 1.03 * reference_cost
