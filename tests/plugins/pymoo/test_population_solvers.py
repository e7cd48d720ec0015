import json

import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from qcasp_encodings.paper import PaperEncoding
from qcasp_encodings.priority import PriorityEncoding
from tests.support import generated, reference
from tests.support.helpers import (
    BEST_KNOWN,
    OPTIMA,
    case,
    case_data,
    data_of,
    one_vessel,
    problem_of,
)

SOLVERS = ["tlbo", "ga", "de"]


@pytest.mark.slow
@pytest.mark.parametrize(("encoding", "within"), [("paper", 2.0), ("priority", 1.05)])
@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_works_with_each_encoding(solver, encoding, within):
    result = qcasp.solve(case("shahid-rajaee"), solver, encoding=encoding, max_evaluations=5050)
    assert reference.is_valid(case_data("shahid-rajaee"), data_of(result.plan))
    assert result.evaluations == 5050
    assert result.objective <= within * OPTIMA["shahid-rajaee"]


@pytest.mark.parametrize("name", BEST_KNOWN)
@pytest.mark.parametrize("solver", SOLVERS)
def test_priority_gives_valid_plans_at_terminal_size(solver, name):
    result = qcasp.solve(case(name), solver, encoding="priority", max_evaluations=250)
    assert reference.is_valid(case_data(name), data_of(result.plan))


@pytest.mark.parametrize(
    ("solver", "options"),
    [("ga", {}), ("de", {}), ("de", {"base": "rand", "weight": 2, "crossover": "exp"})],
)
def test_the_seed_alone_decides(solver, options):
    def trace(seed):
        result = qcasp.solve(
            case("terminal-01"), solver, options=options, max_evaluations=700, seed=seed
        )
        return result.plan, [(point.evaluations, point.objective) for point in result.trace]

    assert trace(1) == trace(1) != trace(2)


@pytest.mark.parametrize("solver", SOLVERS)
def test_finding_nothing_valid_is_unknown_with_exit_code_1(cli, tmp_path, solver):
    instance = qcasp.Instance.from_data(one_vessel([20, 20], 2, 20))
    qcasp.save_instance(instance, tmp_path / "tight.json")
    arguments = ["--solver", solver, "--encoding=paper", "--max-evaluations=3", "--json"]
    outcome = cli("solve", tmp_path / "tight.json", *arguments)
    assert (outcome.exit_code, json.loads(outcome.stdout)["status"]) == (1, "unknown")


@pytest.mark.slow
@settings(max_examples=300)
@given(generated.randoms)
def test_any_priority_vector_is_a_valid_plan(rng):
    data = generated.instance(rng, vessels=3, cranes=5, bays=10, periods=12, most_need=4)
    problem, encoding = problem_of(data), PriorityEncoding()
    assume(problem.infeasibility is None)
    keys = [0, 1, 7, np.nan, -np.inf, *(rng.random() for _ in range(20))]
    vectors = np.array([rng.choices(keys, k=encoding.size(problem)) for _ in range(6)])
    plans, unfinished = encoding.decode(problem, vectors)
    assert not unfinished.any()
    assert all(reference.is_valid(data, data_of(plans.plan(problem.instance, r))) for r in range(6))


def test_priority_reaches_the_shortest_stay_where_largest_first_fails():
    data = one_vessel([0, 1, 1, 2, 1, 1, 0, 4], 2, 5, safety_margin=2)
    assert qcasp.solve(qcasp.Instance.from_data(data), "ga", max_evaluations=1).status == "feasible"


def test_priority_can_rest_through_a_dear_night():
    night = {"use": "surcharge", "cost": 100, "periods": [2, 3]}
    instance = qcasp.Instance.from_data(one_vessel([3, 2], 2, 5, terms=[night]))
    assert qcasp.solve(instance, "tlbo", encoding="priority", max_evaluations=2000).objective == 0


def test_priority_is_much_shorter():
    problem = qcasp.build_problem(case("shahid-rajaee"))
    assert (PriorityEncoding().size(problem), PaperEncoding().size(problem)) == (108, 826)
