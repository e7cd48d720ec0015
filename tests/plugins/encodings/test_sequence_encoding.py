import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from qcasp_encodings.sequence import SequenceEncoding
from tests.support import generated, reference
from tests.support.helpers import (
    QUAY_EXPECTED,
    case,
    data_of,
    one_vessel,
    problem_of,
    solve_data,
    with_terms,
)


def decoded(problem, vectors):
    return SequenceEncoding().decode(problem, np.atleast_2d(vectors))


def middling(problem):
    return np.full(SequenceEncoding().size(problem), 0.5)


def assert_keeps_the_rules(data, problem, plans, unfinished):
    for row, left in enumerate(unfinished):
        plan = data_of(plans.plan(problem.instance, row))
        parts = reference.parts(data, plan)
        assert reference.is_valid(data, plan) == (left == 0)
        assert all(reference.keeps_to_the_rail(data, *part) for part in parts)
        needs = (sum(reference.need(data, v, c)) - len(reference.worked(r)) for v, c, r in parts)
        assert left == sum(needs)


@settings(max_examples=80)
@given(generated.randoms)
def test_plans_keep_the_plain_reading_of_the_rules(rng):
    data = generated.instance(rng, cranes=4, bays=6, periods=rng.choice([8, 16]), most_need=3)
    data = generated.with_additions(rng, data) if rng.random() < 0.85 else data
    problem = problem_of(data)
    assume(not problem.infeasibility)
    vectors = np.random.default_rng(rng.getrandbits(32)).normal(
        0.5, 0.4, (8, len(middling(problem)))
    )
    assert_keeps_the_rules(data, problem, *decoded(problem, vectors))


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


def with_avoidable_bans(rng, data):
    """Forbidden work, hire and direct moves anywhere, and limits on gangs."""
    periods, shifts = data["periods"], sorted({1, *rng.sample(range(1, data["periods"] + 1), 2)})
    draws = np.random.default_rng(rng.getrandbits(32))

    def bans(*shape):
        shape = [rng.choice([1, n, n]) for n in shape]
        return qcasp.forbid(draws.random(shape) < rng.choice([0, 0.1, 0.2])).tolist()

    def limits(rows, cranes):
        most = draws.integers(rng.choice([0, 1, cranes]), cranes + 1, (rows, 1))
        return qcasp.forbid(np.arange(cranes + 1) > most).tolist()

    def tables(bays, cranes):
        return {
            "work": bans(cranes, bays, periods),
            "hire": bans(cranes),
            "move": bans(cranes, bays, bays),
            "gangs": limits(periods, cranes),
            "shift_gangs": limits(len(shifts), cranes),
        }

    tariffs = {
        v["name"]: {c["name"]: tables(len(v["workload"]), c["cranes"]) for c in data["contractors"]}
        for v in data["vessels"]
    }
    return with_terms(data | {"shifts": shifts}, {"use": "tables", "tariffs": tariffs})


@settings(max_examples=60)
@given(generated.randoms)
def test_it_never_does_forbidden_work(rng):
    data = generated.instance(rng, cranes=4, bays=6, periods=rng.choice([12, 24]), most_need=3)
    data = generated.with_additions(rng, data) if rng.random() < 0.6 else data
    data = with_avoidable_bans(rng, data)
    problem = problem_of(data)
    assume(not problem.infeasibility)
    vectors = np.random.default_rng(rng.getrandbits(32)).random((8, len(middling(problem))))
    plans, unfinished = decoded(problem, vectors)
    assert np.isfinite(problem.price(plans)).all()
    assert_keeps_the_rules(data, problem, plans, unfinished)


@pytest.mark.parametrize(
    ("term", "rows"),
    [
        ({"periods": [2]}, [[1, None, 1, 2, None], [3, None, 3, 4, None]]),
        ({"cranes": [2], "bays": [3]}, [[1, 1, 2, 3, 3], [4, None, None, None, None]]),
    ],
)
def test_middling_keys_work_around_a_break_and_a_short_reach(term, rows):
    problem = problem_of(one_vessel([2, 1, 2, 1], 2, 5, terms=[{"use": "no_work", **term}]))
    plan = decoded(problem, middling(problem)).plans.plan(problem.instance, 0)
    assert data_of(plan)["vessels"][0]["cranes"] == rows


def test_it_can_order_fewer_gangs_in_each_of_several_shifts():
    prices = [[0, 1, 50, 50], [0, 50, 50, 1], [0, 50, 50, 50], [0, 1, 50, 50]]
    rule = {"use": "tables", "tariffs": {"V1": {"C1": {"shift_gangs": prices}}}}
    data = one_vessel([6, 2, 2], 3, 8, terms=[rule]) | {"shifts": [3, 5, 7]}
    assert solve_data(data, "tlbo", encoding="sequence", max_evaluations=5000).objective == 3


def test_shift_keys_do_not_grow_with_the_horizon():
    terms = [{"use": "shift_gangs", "cost": 1}]
    days = (
        one_vessel([9, 0, 4], 2, n, terms=terms) | {"shifts": [*range(9, n, 8)]} for n in (40, 400)
    )
    assert {len(middling(problem_of(each))) for each in days} == {12 + 3}


@pytest.mark.parametrize("solver", ["tlbo", "ga", "de"])
@pytest.mark.parametrize("name", ["deadline-break", "shifts-outage-night", "lots-travel-break"])
def test_each_solver_comes_near_the_optimum_under_hard_rules(solver, name):
    result = qcasp.solve(case(f"quay/{name}"), solver, max_evaluations=1500)
    assert result.objective <= 1.1 * QUAY_EXPECTED[name]
