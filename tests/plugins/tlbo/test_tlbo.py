import statistics

import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_tlbo.kernel import learn, teach
from tests.support import reference
from tests.support.helpers import OPTIMA, case, case_data, data_of


@pytest.mark.slow
def test_five_seeds_average_within_15_percent_on_the_case_study():
    instance = case("shahid-rajaee")
    results = [qcasp.solve(instance, "tlbo", max_evaluations=100_000, seed=s) for s in range(5)]
    assert all(reference.is_valid(case_data("shahid-rajaee"), data_of(r.plan)) for r in results)
    assert {result.evaluations for result in results} == {100_000}
    assert statistics.mean(r.objective for r in results) <= 1.15 * OPTIMA["shahid-rajaee"]


@pytest.mark.parametrize("options", [{}, {"teaching_factor": "random", "students": 31}])
def test_the_same_seed_gives_the_same_plan(options):
    plans = [
        qcasp.solve(case("small-07"), "tlbo", options=options, max_evaluations=4321, seed=seed).plan
        for seed in (1, 1, 2)
    ]
    assert plans[0] == plans[1] != plans[2]


def test_the_two_phases_follow_their_formulas():
    students, trials = np.array([[0.2, 0.9], [0.6, 0.5]]), np.empty((2, 2))
    halves = np.full((2, 2), 2**31, np.uint32)

    teach(students, students[1], np.array([0.4, 0.7]), np.array([0.5, 2.0]), halves, trials)
    assert trials == pytest.approx(np.array([[0.4, 0.975], [0.5, 0.05]]))
    learn(students, np.array([9.0, 1.0]), np.array([1, 0]), halves, trials)
    assert trials == pytest.approx(np.array([[0.4, 0.7], [0.8, 0.3]]))
