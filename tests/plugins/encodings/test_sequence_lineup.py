import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from tests.plugins.encodings.test_sequence_encoding import decoded, middling
from tests.support import generated, reference
from tests.support.helpers import QUAY_EXPECTED, case, data_of, problem_of, solve_data


def lineup(periods, *calls, changeover=0):
    """A call is its berth, its ready period and its work. Each contractor has one crane."""
    return {
        "periods": periods,
        "rules": {"changeover": changeover},
        "contractors": [{"name": name, "cranes": 1, "rate": 1} for name in ("C1", "C2")],
        "vessels": [
            {"name": f"V{n}", "berth": berth, "ready": ready, "workload": [work], "berth_cost": 1}
            for n, (berth, ready, work) in enumerate(calls, 1)
        ],
    }


@settings(max_examples=18)
@given(generated.randoms)
def test_plans_keep_the_plain_reading_of_the_rules(rng):
    data = generated.tiny_lineup(
        rng, additions=rng.random() < 0.5, hard_rules=rng.random() < 0.5, most_vessels=4
    )
    problem = problem_of(data)
    assume(not problem.infeasibility)
    shape = (12, len(middling(problem)))
    plans, unfinished = decoded(
        problem, np.random.default_rng(rng.getrandbits(32)).normal(0.5, 0.4, shape)
    )
    for row, left in enumerate(unfinished):
        plan = plans.plan(problem.instance, row)
        parts = reference.parts(data, data_of(plan))
        assert {each.rule for each in problem.check(plan).violations} <= {"workload", "forbidden"}
        needs = (sum(reference.need(data, v, c)) - len(reference.worked(r)) for v, c, r in parts)
        assert left == sum(needs)
        if not left:
            spans = [reference.span(rows) for _, _, rows in parts]
            assert not reference.in_each_others_way(data, plans.contractors[row], spans)


def test_the_middle_vector_serves_vessels_as_they_come():
    data = lineup(9, (3, 1, 3), (1, 3, 1), (2, 2, 1), changeover=1)
    problem = problem_of(data | {"contractors": data["contractors"][:1]})
    schedules = decoded(problem, middling(problem)).plans.schedules[0, :, 0]
    assert [np.flatnonzero(each != qcasp.IDLE).tolist() for each in schedules] == [
        [0, 1, 2],
        [6],
        [4],
    ]


def test_waiting_beyond_the_horizon_is_unfinished_work():
    def left(periods):
        data = lineup(periods, (1, 1, 3), (2, 1, 3), changeover=1)
        problem = problem_of(data | {"contractors": data["contractors"][:1]})
        return decoded(problem, middling(problem)).unfinished[0]

    assert [left(periods) for periods in (3, 5, 6, 7)] == [3, 2, 1, 0]


def test_a_vessel_can_wait_for_one_that_is_not_yet_ready_and_for_a_cheap_contractor():
    data = lineup(12, (1, 1, 6), (2, 2, 1))
    data["vessels"][0] |= {"contract_cost": {"C1": 500, "C2": 0}}
    data["vessels"][1] |= {"contract_cost": {"C2": 0}, "berth_cost": 100}
    assert solve_data(data, "tlbo", max_evaluations=500).objective == 8 + 100


@pytest.mark.parametrize("solver", ["tlbo", "ga", "de"])
def test_population_solvers_need_no_flag(solver):
    result = qcasp.solve(case("quay/berths-outage-travel"), solver, max_evaluations=4000)
    assert result.encoding == "sequence"
    assert result.objective <= 1.05 * QUAY_EXPECTED["berths-outage-travel"]


@pytest.mark.parametrize("name", ["week-2", "week-3", "everything"])
def test_the_middle_vector_gives_a_week_a_valid_plan(name):
    problem = qcasp.build_problem(case(f"quay/{name}"))
    plan = decoded(problem, middling(problem)).plans.plan(problem.instance, 0)
    assert problem.check(plan, by_term=False).valid
