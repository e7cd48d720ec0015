"""How `run.evaluate` ranks plans that pay a forbidden price."""

import math

import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_platform.running.scoring import Scorer
from tests.support.helpers import one_schedule, one_vessel, problem_of

_ = None


def scores_of(terms, *schedules):
    """Of one vessel's schedules, with two cranes and six periods."""
    data = one_vessel([2, 2], 2, 6, terms=terms)
    data["vessels"][0]["due"] = 3
    problem = problem_of(data)
    plans = qcasp.PlanBatch.of(problem.instance, [one_schedule(*rows) for rows in schedules])
    unfinished = 4 - (plans.schedules != qcasp.IDLE).sum(axis=(1, 2, 3))

    class Listed(qcasp.Encoding):
        name = "listed"

        def size(self, problem):
            return 1

        def decode(self, problem, vectors):
            return qcasp.Decoded(plans, unfinished)

    return list(Scorer(problem, Listed()).score(np.zeros((len(plans), 1)))[1])


def assert_one_valid_then_ever_worse(scores):
    assert scores[0] < qcasp.UNFINISHED_SCORE <= scores[1]
    assert scores == sorted(set(scores))
    assert all(map(math.isfinite, scores))


def test_less_forbidden_work_ranks_better_whatever_it_earns():
    rebate = {"use": "tables", "tariffs": {"V1": {"C1": {"work": [-1e30, 0, 0, 0, 0, 1e30]}}}}
    scores = scores_of(
        [{"use": "no_work", "periods": [1, 2]}, rebate],
        ([_, _, _, _, 1, 1], [_, _, _, _, 2, 2]),
        ([1, _, 1, _, _, _], [_, _, 2, 2, _, _]),
        ([_, 1, 1, _, _, _], [_, _, 2, 2, _, _]),  # as near, but dearer
        ([1, _, 1, _, _, _], [2, _, 2, _, _, _]),
        ([1, 1, _, _, _, _], [2, 2, _, _, _, _]),
    )
    assert_one_valid_then_ever_worse(scores)


def test_a_deadline_that_is_missed_by_less_ranks_better():
    ends = [([1, 1, _, _, _, _], [2, *[_] * n, 2, *[_] * (4 - n)]) for n in range(1, 5)]
    assert_one_valid_then_ever_worse(scores_of([{"use": "deadline"}], *ends))


@pytest.mark.parametrize(
    "term", [{"use": "peak_cranes", "cost": 5}, {"use": "shift_gangs", "cost": 5}]
)
def test_money_of_any_kind_decides_among_equally_near_plans(term):
    scores = scores_of(
        [{"use": "no_work", "periods": [1]}, term],
        ([_, 1, 1, _, _, _], [_, 2, 2, _, _, _]),
        ([1, 1, _, _, _, _], [_, _, 2, 2, _, _]),
        ([1, 1, _, _, _, _], [_, 2, 2, _, _, _]),
        ([1, 1, _, _, _, _], [_, 2, _, _, _, _]),  # unfinished too
    )
    assert_one_valid_then_ever_worse(scores)
