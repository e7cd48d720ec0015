import csv
import datetime as dt
import json
import re

import attrs
import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_platform import charts
from qcasp_platform.replanning.when import first_free_period
from tests.support.helpers import QUAY, plan_of

CASES = QUAY / "replan"
FIVE_MORE, BASE_WORK = CASES / "five-more.toml", CASES / "base-work.csv"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
START = dt.datetime(2026, 3, 2, 6)
DAY = qcasp.Instance(
    start=START,
    period="1 h",
    periods="8 h",
    contractors=[
        qcasp.Contractor("East", 1, "30/h", crane_names=["QC01"]),
        qcasp.Contractor("West", 1, "30/h", crane_names=["QC02"]),
    ],
    vessels=[
        qcasp.Vessel("Heron", [60, 60], bay_numbers=[2, 6], due=5, berth_cost="100/h"),
        qcasp.Vessel("Tern", [90], ready="2026-03-02T11:00", berth_cost="100/h"),
    ],
)
HERON, TERN = DAY.vessels
PLAN = qcasp.Plan(
    [
        qcasp.VesselPlan("Heron", "East", [[0, 0, 1, 1, -1, -1, -1, -1]]),
        qcasp.VesselPlan("Tern", "West", [[-1, -1, -1, -1, -1, 0, 0, 0]]),
    ]
)


@pytest.fixture
def replan(cli, tmp_path, monkeypatch):
    """Replans the day's saved plan, under changes to its instance."""
    monkeypatch.chdir(tmp_path)

    def run(old, when, *flags, **changes):
        if not (tmp_path / old).exists():
            qcasp.save_plan(qcasp.result_of(DAY, PLAN), old)
        qcasp.save_instance(attrs.evolve(DAY, **changes), "day.json")
        return cli("replan", "day.json", old, "--from", when, *flags)

    return run


def rows_of(run):
    assert run.exit_code == 0, run.stderr
    return {each["name"]: each["cranes"][0] for each in json.loads(run.stdout)["vessels"]}


@pytest.mark.parametrize("row", EXPECTED)
def test_the_expected_replans_keep_their_past(cli, row):
    files = CASES / row["instance"], CASES / row["old_plan"]
    data = json.loads(cli("replan", *files, "--from", row["from"], "--json").stdout)
    assert (data["status"], data["objective"]) == ("optimal", float(row["objective"]))
    assert (data["change_cost"], data["replanned_from"]) == (0, int(row["from"]))
    assert qcasp.check(qcasp.load_instance(files[0]), plan_of(data)).valid

    def past(plan):
        cut = {(p.name, p.contractor): p.schedule[:, : int(row["from"]) - 1] for p in plan.vessels}
        return {key: each.tolist() for key, each in cut.items() if (each != qcasp.IDLE).any()}

    assert past(plan_of(data)) == past(qcasp.load_plan(files[1])) != {}


@pytest.mark.parametrize("when", ["1", "08:30"])
def test_five_more_boxes_turn_no_crane_round(cli, tmp_path, when):
    flags = ["--from", when, "--change-cost", 1, "--output", tmp_path / "new.json"]
    assert cli("replan", FIVE_MORE, BASE_WORK, *flags).exit_code == 0
    [part] = qcasp.load_plan(tmp_path / "new.json").vessels
    assert all((np.diff(row[row != qcasp.IDLE]) <= 0).all() for row in part.schedule)


def test_a_replan_says_what_changed_and_what_that_costs(cli):
    run = cli("replan", FIVE_MORE, BASE_WORK, "--from", "08:30", "--change-cost", 1)
    assert "1 vessel ends later and 1 crane works differently" in run.stdout
    assert "The change cost is 1, which makes 16,316 in all." in run.stdout


def test_a_start_that_no_longer_fits_points_to_replan(cli):
    run = cli("solve", FIVE_MORE, "--start", BASE_WORK)
    assert run.exit_code == 2
    assert "qcasp replan" in run.stderr


@pytest.mark.parametrize(
    ("when", "period"),
    [("3", 3), ("14:00", 9), ("14:01", 10), ("2 pm", 9), ("Tue 07:00", 26), ("Mon 2 Mar 07:00", 2)],
)
def test_a_time_rounds_up(when, period):
    assert first_free_period(attrs.evolve(DAY, periods=30), when) == period


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ("07:00", 'Mon 2 Mar or Tue 3 Mar; add the day, as in "Mon 2 Mar 07:00"'),
        ("Wed 07:00", "not within the horizon"),
        ("31", "leaves no period"),
        ("0", "1"),
        ("soon", "soon"),
    ],
)
def test_a_doubtful_moment_is_refused(when, message):
    with pytest.raises(qcasp.InputError, match=message):
        first_free_period(attrs.evolve(DAY, periods=30), when)


@pytest.mark.parametrize("old", ["old.json", "old.csv", "old.xlsx"])
def test_the_old_plan_need_not_fit_any_more(replan, old):
    heron = [1, 1, 2, 2]
    cancelled = replan(
        old, 3, "--json", vessels=[HERON], periods=4, contractors=DAY.contractors[:1]
    )
    assert rows_of(cancelled) == {"Heron": heron}
    assert [(c["name"], c["new"]) for c in json.loads(cancelled.stdout)["changes"]] == [
        ("Tern", None)
    ]
    late = replan(old, 3, "--json", vessels=[HERON, attrs.evolve(TERN, ready=7)], periods=9)
    assert rows_of(late)["Tern"] == [None] * 6 + [1] * 3
    lighter = [HERON, attrs.evolve(TERN, workload=[60])]
    shorter = replan(old, 7, "--json", "--change-cost", 2, vessels=lighter, periods=7)
    assert rows_of(shorter)["Tern"] == [None] * 5 + [1] * 2
    assert json.loads(shorter.stdout)["change_cost"] == 2
    earlier = [attrs.evolve(HERON, due=None), attrs.evolve(TERN, ready=7)]
    start = START - dt.timedelta(hours=1)
    moved = replan(old, "08:00", "--json", vessels=earlier, start=start, periods=9)
    assert rows_of(moved)["Heron"][:5] == [None, *heron]
    rest = [attrs.evolve(TERN, ready=2)]
    rolled = replan(old, 1, "--json", vessels=rest, start=START + dt.timedelta(hours=4), periods=4)
    assert json.loads(rolled.stdout)["changes"] == []
    assert "before Mon 2 Mar 10:00 is left out" in rolled.stderr
    begun = replan(old, 7, vessels=[HERON])
    assert begun.exit_code == 2
    assert old in begun.stderr
    assert '"Tern"' in begun.stderr


def test_a_proof_says_that_changes_had_a_price_though_none_is_made(replan):
    run = replan("old.json", 3, "--change-cost=500", vessels=[HERON, attrs.evolve(TERN, ready=4)])
    assert "nothing changes" in run.stdout
    assert "No plan is cheaper, given what is done and counting the change cost." in run.stdout
    assert (
        "would cost 900; this one costs 200 less"
        in replan("old.json", 3, vessels=[HERON, attrs.evolve(TERN, ready=4)]).stdout
    )


def test_a_plan_of_another_period_is_refused(replan):
    run = replan("old.json", 3, period="30 min")
    assert run.exit_code == 2
    assert "replan with the same period" in run.stderr


def test_what_is_left_is_saved_and_replanned_again(replan, cli, tmp_path):
    (tmp_path / "left.csv").write_text("vessel,bay,containers\nHeron,2,45\n")
    flags = ["--left=left.csv", "--save-instance=now.toml", "--output=old.json"]
    run = replan("old.json", "07:00", *flags)
    assert "bay 2 from 60 to 75" in run.stderr
    assert "price per container" in run.stderr
    assert "saved at 700, for the day as it then stood; this one costs 100 more" in run.stdout
    assert re.search(r"Heron +QC01 +Mon 2 Mar \d\d:00 +.*until Mon 2 Mar 11:00", run.stdout)
    saved = (tmp_path / "now.toml").read_text()
    assert all(each in saved for each in ('"30/h"', "ready = 2026-03-02 11:00:00", "75"))
    assert cli("check", "now.toml", "old.json").exit_code == 0
    assert "nothing changes" in cli("replan", "now.toml", "old.json", "--from", 4).stdout


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (["--terms=storm.toml"], 1),
        (["--solver=none"], 2),
        (["--change-cost=-1"], 2),
        (["--save-instance=old.json"], 2),
        (["--save-instance=day.json"], 2),
        (["--save-instance=day.txt"], 2),
    ],
)
def test_a_failed_replan_leaves_the_old_plan(replan, tmp_path, flags, code):
    (tmp_path / "storm.toml").write_text('[[terms]]\nuse = "no_work"\nperiods = [7]')
    assert replan("old.json", 3, "--output=old.json", *flags).exit_code == code
    assert qcasp.load_plan("old.json") == PLAN


def test_a_past_that_broke_a_hard_rule_is_reported(replan, cli, tmp_path):
    terms = [*DAY.terms, qcasp.TermSpec("no_work", {"periods": [2]}, label="wind")]
    run = replan("old.json", 3, "--output=new.json", "--output=new.csv", terms=terms)
    assert "can no longer be helped" in run.stderr
    assert "Hard rules broken: wind" in run.stdout
    assert cli("report", "day.json", "new.json").exit_code == 0
    page = (tmp_path / "new.html").read_text()
    assert "Replanned from Mon 2 Mar 08:00" in page
    assert "What can no longer be helped" in page
    assert "Why each contractor won" not in page
    again = ["report", "day.json", "new.csv", "--output=again.csv"]
    assert [cli(*again, *at).exit_code for at in ([], ["--from=2"], ["--from=3"])] == [1, 1, 0]


def test_every_time_axis_shows_the_past():
    week = attrs.evolve(DAY, vessels=[attrs.evolve(HERON, berth=1), attrs.evolve(TERN, berth=2)])
    result = attrs.evolve(qcasp.result_of(week, PLAN), replanned_from=3)
    across = [charts.plot_completion, charts.plot_remaining, charts.plot_load]
    drawn = [(0, plot(result)) for plot in across]
    drawn += [(0, charts.plot_schedule(result, "Heron")), (1, charts.plot_quay(result))]
    for direction, axes in drawn:
        marks = {each.get_gid(): each for each in axes.get_children()}
        assert set(marks["replanned"].get_data()[direction]) == {2.5}
        assert marks["past"].get_bbox().get_points()[:, direction].tolist() == [0.5, 2.5]
