import datetime as dt
import math
import subprocess
import sys

import attrs
import pandas as pd
import pytest

import qcasp_platform as qcasp
from tests.core.study.made_up import results_of
from tests.support.helpers import AWKWARD_NAMES, CASES, QUAY, RELEASED, case, case_plan


def stored(name):
    instance = qcasp.load_instance(QUAY / f"{name}.json")
    return qcasp.result_of(instance, qcasp.load_plan(QUAY / f"{name}.plan.json"))


def one_bay(*names, **more):
    """A vessel and a contractor of each name, and three periods of work for each."""
    instance = qcasp.Instance(
        periods=4,
        contractors=[qcasp.Contractor(name, 1, 10) for name in names],
        vessels=[qcasp.Vessel(name, [30]) for name in names],
        **more,
    )
    plan = qcasp.Plan(qcasp.VesselPlan(name, name, [[0, 0, 0, -1]]) for name in names)
    return qcasp.result_of(instance, plan)


def test_runs_are_those_of_the_csv_file():
    folder = RELEASED / "1" / "results"
    frame, file = (
        qcasp.runs_frame(qcasp.load_study_results(folder)),
        pd.read_csv(folder / "runs.csv"),
    )
    pd.testing.assert_frame_equal(frame[file.columns], file, check_dtype=False)
    kinds = [frame[key].dtype.kind for key in ("seed", "evaluations", "objective", "seconds")]
    assert kinds == ["i", "i", "f", "f"]


@pytest.mark.parametrize("costs", [[None, None], [5, None], [5, 6], []])
def test_costs_of_runs_are_floats_whatever_is_missing(costs):
    frame = qcasp.runs_frame(results_of({"day": {"=a": costs}}))
    assert frame["objective"].dtype == frame["bound"].dtype == float
    assert frame["objective"].tolist() == pytest.approx([c or math.nan for c in costs], nan_ok=True)
    assert frame["solver"].tolist() == ["=a"] * len(costs)
    assert frame["reason"].isna().all()


def test_costs_add_up_and_leave_out_hard_rules():
    result = stored("break-outage")
    frame = qcasp.costs_frame(result).set_index("term")
    assert frame["cost"].dtype == float
    assert frame["cost"].sum() == pytest.approx(result.objective)
    assert frame.loc["contract"].tolist() == ["Contract price", result.costs["contract"]]
    assert {result.costs[label] for label in result.costs if label not in frame.index} == {0}


@pytest.mark.parametrize("name", ["travel", "lots-travel", "berths", "minutes-1", "week-1"])
def test_a_work_list_is_that_of_the_csv_file(name, tmp_path):
    result = stored(name)
    qcasp.save_plan(result, tmp_path / "work.csv")
    frame, file = qcasp.work_list_frame(result), pd.read_csv(tmp_path / "work.csv")
    for key in {"starts", "ends"} & set(file):
        file[key], frame[key] = pd.to_datetime(file[key]), frame[key].dt.tz_localize(None)
    file = file.drop(columns="written", errors="ignore")
    pd.testing.assert_frame_equal(frame, file, check_dtype=False)
    assert [frame[key].dtype.kind for key in ("bay", "from", "to", "containers")] == list("iiif")


def test_a_replans_work_is_done_or_to_do():
    result = qcasp.result_of(case("shahid-rajaee"), case_plan("shahid-rajaee"))
    frame = qcasp.work_list_frame(attrs.evolve(result, replanned_from=3))
    assert set(frame["status"]) == {"done", "to do"}
    assert ((frame["status"] == "done") == (frame["to"] < 3)).all()


def test_times_subtract_rightly_when_the_clock_is_put_back():
    start = dt.datetime(2026, 10, 25, 1)
    frame = qcasp.work_list_frame(
        one_bay("A", start=start, period_hours=1, time_zone="Europe/Oslo")
    )
    assert (frame["starts"][0].hour, frame["ends"][0].hour) == (1, 3)
    assert (frame["ends"] - frame["starts"]).tolist() == [dt.timedelta(hours=3)]


def test_names_are_not_spelt_as_for_a_spreadsheet():
    names = [*AWKWARD_NAMES, "Total", "007"]
    frame = qcasp.work_list_frame(one_bay(*names))
    assert frame["vessel"].tolist() == frame["contractor"].tolist() == names


def test_cranes_are_all_text_once_some_have_names():
    result = one_bay("A", "B")
    assert qcasp.work_list_frame(result)["crane"].tolist() == [1, 1]
    first, second = result.instance.contractors
    named = [attrs.evolve(first, crane_names=["QC1"]), second]
    result = qcasp.result_of(attrs.evolve(result.instance, contractors=named), result.plan)
    assert qcasp.work_list_frame(result)["crane"].tolist() == ["QC1", "1"]


@pytest.mark.parametrize("frame_of", [qcasp.costs_frame, qcasp.work_list_frame])
def test_a_result_without_a_plan_says_why(frame_of):
    result = qcasp.Result(
        instance=case("too-short"), status="infeasible", reason="Too short.", solver="s", seed=0
    )
    with pytest.raises(qcasp.InputError, match=r"no plan to list\. Too short"):
        frame_of(result)


@pytest.mark.parametrize("frame_of", [qcasp.runs_frame, qcasp.costs_frame, qcasp.work_list_frame])
def test_the_wrong_argument_is_named(frame_of):
    with pytest.raises(qcasp.InputError, match="not Plan; take it from"):
        frame_of(case_plan("shahid-rajaee"))


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(qcasp.QcaspError, match="pip install pandas"):
        qcasp.costs_frame(one_bay("A"))


@pytest.mark.slow
def test_a_script_gets_no_pandas_ipython_or_pyplot_unasked():
    script = f"""
import sys
import qcasp_platform as qcasp
instance = qcasp.load_instance("shahid-rajaee")
assert not {{"matplotlib", "jinja2", "scipy"}} & set(sys.modules)
result = qcasp.result_of(instance, qcasp.load_plan({str(CASES / "shahid-rajaee.plan.json")!r}))
assert result._repr_html_() and qcasp.charts.plot_costs(result)._repr_png_()
assert not {{"pandas", "IPython", "matplotlib.pyplot"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
