import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_encodings.paper import PaperEncoding
from tests.support import generated, reference
from tests.support.helpers import data_of, one_vessel, problem_of


def test_the_papers_worked_example():
    """The paper gives P's choice and K's first row. Its J is lost, so this one is ours."""
    instance = qcasp.Instance(
        periods=1,
        contractors=[qcasp.Contractor(f"C{q}", n, 1) for q, n in enumerate([3, 3, 4, 3, 4], 1)],
        vessels=[qcasp.Vessel(f"V{m}", [1, 1, 1]) for m in (1, 2, 3)],
    )
    p = np.argsort([5, 1, 3, 2, 4]) / 5
    k = [1, 1, 0, 1, 0, 0, 1, 1, 1]
    j = np.argsort([17, 3, 5, 9, 12, 1, 14, 7, 16, 2, 4, 15, 6, 8, 10, 11, 13]) / 17
    problem, vector = qcasp.build_problem(instance), np.concatenate([p, k, j])
    plans, unfinished = PaperEncoding().decode(problem, vector[None])

    assert PaperEncoding().size(problem) == 5 + 9 + 17
    assert data_of(plans.plan(instance, 0))["vessels"] == [
        {"name": "V1", "contractor": "C1", "cranes": [[1], [None], [2]]},
        {"name": "V2", "contractor": "C3", "cranes": [[None], [None], [1], [None]]},
        {"name": "V3", "contractor": "C5", "cranes": [[1], [None], [2], [3]]},
    ]
    assert unfinished.tolist() == [3]


@pytest.mark.parametrize(
    ("workload", "rules", "expected"),
    [
        ([1, 1, 1, 1], {}, [[2], [3]]),
        ([1, 1, 1, 1], {"safety_margin": 1}, [[2], [4]]),
        ([1, 0, 1, 1], {}, [[3], [4]]),
    ],
)
def test_the_highest_keys_win_and_finished_bays_are_skipped(workload, rules, expected):
    problem = problem_of(one_vessel(workload, 2, 1, **rules))
    plans, _ = PaperEncoding().decode(problem, np.array([[0, 0.6, 0.9, 0.8, 0.7, 0, 0]]))
    assert data_of(plans.plan(problem.instance, 0))["vessels"][0]["cranes"] == expected


@settings(max_examples=200)
@given(generated.randoms)
def test_any_vector_keeps_the_rules_and_reports_its_unfinished_work(rng):
    data = generated.instance(rng, vessels=3, cranes=5, bays=9, periods=9)
    problem, encoding = problem_of(data), PaperEncoding()
    keys = [0, 1, np.nan, -np.inf, *(rng.random() for _ in range(20))]
    vectors = np.array([rng.choices(keys, k=encoding.size(problem)) for _ in range(4)])
    plans, unfinished = encoding.decode(problem, vectors)

    for row in range(len(plans)):
        plan = data_of(plans.plan(problem.instance, row))
        missing = 0
        for vessel, contractor, rows in reference.parts(data, plan):
            assert all(reference.keeps_distance(data, each) for each in zip(*rows, strict=True))
            missing += sum(reference.need(data, vessel, contractor)) - len(reference.worked(rows))
        assert unfinished[row] == missing
        assert reference.is_valid(data, plan) == (missing == 0)
