"""Replans, against the plain reading of the model."""

import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import QUAY, case, case_plan
from tests.support.replans import tiny_replan, two_open_lots

FOLDER = QUAY / "replan"
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["instance"])
def test_reference_optima_are_proved(row):
    instance = qcasp.load_instance(FOLDER / row["instance"])
    old, when = qcasp.load_plan(FOLDER / row["old_plan"]), int(row["from"])
    result = qcasp.replan(instance, old, when, "pyomo", time_limit=120)
    assert (result.status, result.objective) == ("optimal", float(row["objective"]))
    for before, after in zip(old.vessels, result.plan.vessels, strict=False):
        assert np.array_equal(before.schedule[:, : when - 1], after.schedule[:, : when - 1])


@pytest.mark.slow
@settings(max_examples=10)
@given(generated.randoms)
def test_it_equals_brute_force(rng):
    replan = tiny_replan(rng, peak=rng.random() < 0.3)
    optimum = reference.optimum(replan.with_past)
    result = replan.replan("pyomo", options={"warm_start": rng.random() < 0.5})
    if optimum == math.inf:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    totals = [result.objective + result.change_cost, result.bound, replan.total_of(result.plan)]
    assert totals == pytest.approx([optimum] * 3, abs=1e-5)


def test_open_lots_stay_with_their_cranes_though_a_takeover_would_be_quicker():
    replan = two_open_lots()
    replan.data["terms"][0]["periods"] = [2, 3, 4]
    result = replan.replan("pyomo", options={"warm_start": False})
    assert (result.status, result.objective, replan.total_of(result.plan)) == ("optimal", 60, 60)


def test_the_paper_formulation_refuses_a_past_and_names_nothing_else():
    with pytest.raises(qcasp.UnsupportedError, match="not model a fixed past; use formulation"):
        qcasp.replan(
            case("small-01"), case_plan("small-01"), 2, "pyomo", options={"formulation": "paper"}
        )
