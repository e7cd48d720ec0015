"""What was released keeps working. The files in tests/released are added to, never changed."""

import json
import shutil

import openpyxl
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import RELEASED
from tests.support.surface import surface

VERSION_1 = RELEASED / "1"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(VERSION_1, tmp_path / "copy"))
    return tmp_path / "copy"


def test_the_public_surface_only_grows():
    released, now = set((RELEASED / "surface.txt").read_text().splitlines()), set(surface())
    gone = sorted(each for each in released - now if not each.endswith(" required"))
    assert not gone, "a released name, argument, flag or field is gone or has moved"
    stricter = [
        e for e in now - released if e.endswith(" required") and e.split("(")[0] in released
    ]
    assert not stricter, "a new argument needs a default"
    assert not now - released, "if it is meant to be public, add it to tests/released/surface.txt"


@pytest.mark.parametrize("name", ["day.json", "day.toml", "day.xlsx", "day"])
@pytest.mark.parametrize("plan", ["plan.json", "work.xlsx", "work.csv"])
def test_version_1_instances_and_plans_open_whole(name, plan):
    instance = qcasp.load_instance(VERSION_1 / name)
    assert instance == qcasp.load_instance(VERSION_1 / "day.json")
    first = instance.vessels[0]
    assert (first.ready, first.due, list(first.bay_numbers)) == (2, 4, [2, 6, 10, 14])
    assert (first.attributes["line"], instance.contractors[1].name) == ("north", "Søhavn")
    assessment = qcasp.check(instance, qcasp.load_plan(VERSION_1 / plan, instance))
    assert assessment.valid
    assert assessment.costs == json.loads((VERSION_1 / "plan.json").read_text())["costs"]


def test_a_version_1_terms_file_opens():
    day = qcasp.load_instance(VERSION_1 / "day.json")
    with pytest.warns(qcasp.InputWarning, match='"night" replaces the whole term'):
        instance = qcasp.apply_terms(day, VERSION_1 / "terms.toml")
    costs = qcasp.check(instance, qcasp.load_plan(VERSION_1 / "plan.json")).costs
    assert (costs["night"], costs["peak_cranes"], "imbalance" in costs) == (1800, 1500, False)


def test_a_version_1_study_folder_opens_whole(cli, folder):
    results = qcasp.load_study_results("results")
    assert [run.objective for run in results.runs] == [17812.5] * 5
    assert all(run.trace and run.completions == [5, 4] for run in results.runs)
    (folder / "results" / "runs.csv").unlink()
    assert cli("study", "results").exit_code == 0
    written, released = (each / "results" / "runs.csv" for each in (folder, VERSION_1))
    for now, then in zip(
        *(each.read_text().splitlines() for each in (written, released)), strict=True
    ):
        assert now.startswith(then)


def test_a_version_1_study_goes_on_and_keeps_its_runs(folder):
    before = {path: path.read_bytes() for path in (folder / "results" / "runs").iterdir()}
    results = qcasp.run_study(qcasp.load_study("study.toml"), "results", jobs=1)
    assert (len(results.runs), results.missing) == (5, 0)
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("day.json", "solve day.json"),
        ("day.toml", "solve day.toml"),
        ("day/settings.csv", "solve day"),
        ("day.xlsx", "solve day.xlsx"),
        ("plan.json", "check day.json plan.json"),
        ("terms.toml", "solve day.json --terms terms.toml"),
        ("study.toml", "study study.toml --out new"),
        ("results/study.json", "study results"),
        ("results/study.json", "study study.toml --out results"),
    ],
)
def test_a_file_of_a_newer_format_says_so(cli, folder, name, command):
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(name)
        cells = [cell for row in book["Settings"].iter_rows() for cell in row]
        next(cell for cell in cells if cell.value == "qcasp-instance/1").value = "qcasp-instance/9"
        book.save(name)
    else:
        (folder / name).write_bytes((folder / name).read_bytes().replace(b"/1", b"/9", 1))
    newer, outcome = (folder / name).read_bytes(), cli(*command.split())
    assert outcome.exit_code == 2
    assert "a newer release wrote this file" in outcome.stderr
    assert (folder / name).read_bytes() == newer


VERSION_2 = RELEASED / "2"


@pytest.mark.parametrize("name", ["quay.json", "quay.toml", "quay.xlsx", "quay"])
@pytest.mark.parametrize("plan", ["plan.json", "stints.json", "work.xlsx", "work.csv"])
def test_the_second_releases_instances_and_plans_open_whole(name, plan):
    instance = qcasp.load_instance(VERSION_2 / name)
    assert instance == qcasp.load_instance(VERSION_2 / "quay.json")
    rules, first = instance.rules, instance.vessels[0]
    assert (rules.travel_time, rules.setup_time, rules.changeover) == (0.1, 0.8, 6)
    assert (instance.time_zone, len(instance.shifts), rules.whole_lots) == (
        "Europe/Amsterdam",
        3,
        True,
    )
    assert (first.berth, len(first.lots), first.crane_starts) == (1, 3, {"West": (2, None)})
    assessment = qcasp.check(instance, qcasp.load_plan(VERSION_2 / plan, instance))
    assert assessment.valid
    assert assessment.costs == pytest.approx(
        json.loads((VERSION_2 / "plan.json").read_text())["costs"]
    )


def test_the_second_releases_replan_opens_with_its_terms_and_tally():
    day = qcasp.apply_terms(qcasp.load_instance(VERSION_2 / "quay.json"), VERSION_2 / "today.toml")
    again = qcasp.replan(
        day, VERSION_2 / "replan.json", "07:00", left=VERSION_2 / "left.csv", time_limit=0.2
    )
    stored = qcasp.check(again.instance, qcasp.load_plan(VERSION_2 / "replan.json"))
    assert stored.valid
    assert stored.objective == pytest.approx(
        json.loads((VERSION_2 / "replan.json").read_text())["objective"]
    )


def test_the_second_releases_bayplan_keys():
    (vessel,) = qcasp.load_instance(VERSION_2 / "call.toml").vessels
    assert (vessel.workload, len(vessel.lots), vessel.ready) == ((3, 0, 1, 0), 3, 5)


def test_the_second_releases_study_and_its_folder_open():
    study, results = (
        qcasp.load_study(VERSION_2 / "study.toml"),
        qcasp.load_study_results(VERSION_2 / "results"),
    )
    assert (study.prepare_limit, list(study.sets), study.solvers[1].label) == (
        600,
        ["all"],
        "theirs",
    )
    assert [run.status for run in results.runs] == ["feasible", "unchecked"]
    assert (results.runs[0].all_options["students"], results.runs[1].objective) == (100, 20_000)
