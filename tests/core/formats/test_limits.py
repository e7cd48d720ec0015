import os

import attrs
import numpy as np
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import case, one_vessel, write_instance
from tests.support.oversized import PAST_A_LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit_the_refusal_names_it(cli, tmp_path, name):
    write, refusal = PAST_A_LIMIT[name]
    outcome = cli(*write(tmp_path))
    assert outcome.exit_code == 2
    assert refusal in outcome.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("vessels", "contractors", "cranes", "bays", "periods"),
    [(1000, 1000, 1, 1, 1), (1, 2000, 1, 1, 1), (1, 1, 50, 500, 10), (2, 2, 2, 2, 100_000)],
)
def test_at_a_limit_a_plan_is_saved_and_checked(
    tmp_path, vessels, contractors, cranes, bays, periods
):
    instance = qcasp.Instance(
        periods=periods,
        vessels=[qcasp.Vessel(f"V{n}", [1] * bays, berth_cost=1) for n in range(vessels)],
        contractors=[qcasp.Contractor(f"C{n}", cranes, 1) for n in range(contractors)],
    )
    qcasp.save_plan(qcasp.solve(instance, options={"iterations": 1}), tmp_path / "plan.json")
    assessment = qcasp.check(instance, qcasp.load_plan(tmp_path / "plan.json"))
    assert (assessment.valid, assessment.objective) == (True, vessels * bays / cranes)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("a.toml", [1] * 300_001, "JSON holds more"), ("a.xlsx", float("inf"), "cannot hold")],
    ids=["values", "infinity"],
)
def test_what_would_not_open_again_is_not_written(tmp_path, name, value, message):
    instance = attrs.evolve(case("small-01"), terms=[qcasp.TermSpec("mine", {"table": value})])
    with pytest.raises(qcasp.InputError, match=message):
        qcasp.save_instance(instance, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_violations_are_listed_up_to_a_limit():
    instance = qcasp.Instance.from_data(one_vessel([1, 1], 50, 2000))
    plan = qcasp.Plan([qcasp.VesselPlan("V1", "C1", np.zeros((50, 2000)))])
    assert len(qcasp.check(instance, plan).violations) == 10_000


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_an_instance_cannot_name_a_pipe_as_a_bayplan(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    file = write_instance(tmp_path / "a.json", one_vessel({"arrival": "pipe", "port": "X"}, 1, 1))
    with pytest.raises(qcasp.InputError, match="not an ordinary file"):
        qcasp.load_instance(file)


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("tlbo", {"students": 70_000}),
        ("ga", {"population": 70_000}),
        ("de", {"population": 70_000}),
    ],
)
def test_a_population_too_large_for_memory_is_refused(solver, options):
    with pytest.raises(qcasp.UnsupportedError, match=f"{solver}'s limit"):
        qcasp.solve(case("shahid-rajaee"), solver, encoding="paper", options=options)


def test_pyomo_refuses_too_many_pairs():
    with pytest.raises(qcasp.UnsupportedError, match="pyomo's limit is 2,500"):
        qcasp.solve(qcasp.generate("small", vessels=60, contractors=120), "pyomo")
