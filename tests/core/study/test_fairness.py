"""Solvers that behave as real ones do, and must not win a false verdict."""

import csv
import json
import shutil
import subprocess
import sys

import attrs
import hypothesis
import psutil
import pytest

import qcasp_platform as qcasp
from qcasp_platform.study.judging import at_the_limit, with_refutations
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import layout_of
from tests.core.study.made_up import results_of
from tests.support.helpers import FIELD, case

HANGERS = """
import os, subprocess, sys, time
import qcasp_platform as qcasp

def start_child(**arguments):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"], **arguments)
    with open("child.pid", "w") as file:
        file.write(str(child.pid))

class Escapes(qcasp.Solver):
    name = "escapes"
    def solve(self, problem, run):
        start_child(start_new_session=True)
        time.sleep(60)

class Dies(qcasp.Solver):
    name = "dies"
    def solve(self, problem, run):
        start_child()
        os._exit(3)

class NeverReady(qcasp.Solver):
    name = "never-ready"
    def prepare(self, problem):
        time.sleep(600)
    def solve(self, problem, run):
        pass

class Talks(qcasp.Solver):
    name = "talks"
    def solve(self, problem, run):
        import hypothesis
        print(problem.instance.vessels[0].name)
        run.offer(problem.starting_plan())

@qcasp.hookimpl
def qcasp_solvers():
    return [Escapes, Dies, NeverReady, Talks]
"""


@pytest.fixture
def study(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FIELD / "studies", tmp_path / "probes"))
    (tmp_path / "probes" / "hangers.py").write_text(HANGERS)

    def run(name, *changes):
        text = (path := tmp_path / "probes" / f"{name}.toml").read_text()
        path.write_text(text.replace(*changes) if changes else text)
        plugins = ["--plugin=probes.py", "--plugin=hangers.py"]
        printed = json.loads(cli(*plugins, "study", path, "--out=out", "--json").stdout)
        rows = csv.DictReader((path.parent / "out" / "runs.csv").read_text().splitlines())
        return " ".join(printed["verdict"]), printed.get("ranking"), list(rows)

    return run


@pytest.mark.slow
def test_a_late_plan_does_not_count(study):
    verdict, _, rows = study("overrun", "seeds = 6", "seeds = 2")
    assert len({row["objective"] for row in rows}) == 1
    assert "tie in rank" in verdict
    assert "overrun late=1.5 overran its limit of 0.2 s in 2 runs" in verdict
    assert "grace of 0.1 s and 2%" in verdict


@pytest.mark.parametrize(
    ("limit", "bound", "held"),
    [
        (0.7, None, ("optimal", 100)),
        (0.45, 90, ("feasible", 100)),
        (0.45, 100, ("optimal", 100)),
        (0.3, None, ("feasible", 150)),
    ],
)
def test_a_run_counts_with_the_plan_and_the_bound_that_it_had_in_time(limit, bound, held):
    (run,) = results_of({"i": {"a": [100]}}).runs
    run = at_the_limit(attrs.evolve(run, status="optimal", bound=100, seconds=0.8), limit, bound)
    assert (run.status, run.objective) == held


@pytest.mark.slow
def test_the_anytime_gap_does_not_depend_on_the_batch(study):
    _, ranking, _ = study("batching")
    assert len({row["Anytime gap"] for row in ranking}) == 1 < len(ranking)
    assert all(row["Evaluations a second"] > 0 for row in ranking)


@pytest.mark.slow
def test_a_wrong_proof_is_refuted(study):
    verdict, ranking, rows = study("wrong-proof")
    assert [(row["status"], bool(row["bound"])) for row in rows] == [
        ("refuted", False),
        ("optimal", True),
    ]
    assert "What wrong-proof claims to prove is refuted in 1 run" in verdict
    assert [row["Proved"] for row in ranking] == [1, 0]


def test_any_checked_plan_refutes_a_claim():
    results = results_of({"i": {"a": [100], "b": [120], "c": [None], "d": [130]}})
    claims = [{}, {"bound": 101}, {"status": "infeasible"}, {"bound": 100.00001}]
    runs = [attrs.evolve(run, **claim) for run, claim in zip(results.runs, claims, strict=True)]
    judged = with_refutations(layout_of(results), runs)
    assert [run.status for run in judged] == ["feasible", "refuted", "refuted", "feasible"]
    assert judged[1].reason == "it gave the bound 101, but a plan of a costs 100"


@pytest.mark.slow
def test_a_best_known_below_a_proof_is_doubted_and_refutes_nothing(tmp_path):
    planned = qcasp.Study(
        instances=[case("small-01")],
        solvers=[qcasp.Entrant("decompose")],
        seeds=1,
        time_limit=20,
        best_known={"small-01": 5},
    )
    with pytest.warns(
        qcasp.InputWarning, match=r"best_known lies below a proved bound on small-01"
    ):
        results = qcasp.run_study(planned, tmp_path)
    assert (results.runs[0].status, Measures(results).proved) == ("optimal", set())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "status"), [("wrapper", "timeout"), ("escapes", "timeout"), ("dies", "crashed")]
)
def test_a_solvers_children_end_with_it(study, tmp_path, solver, status):
    assert study("wrapper", '"wrapper"', f'"{solver}"')[2][0]["status"] == status
    pid = int((tmp_path / "probes" / "child.pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.slow
def test_a_hang_in_prepare_ends_at_its_limit(study):
    change = ('solvers = [{ use = "wrapper"', 'prepare_limit = 3\nsolvers = [{ use = "never-ready"')
    (row,) = study("wrapper", *change)[2]
    assert (row["status"], "still preparing after 3 s" in row["reason"]) == ("timeout", True)


@pytest.mark.slow
@pytest.mark.usefixtures("study")
def test_names_survive_any_locale_and_a_plugins_libraries_are_recorded(monkeypatch):
    for key, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(key, value)
    command = "--plugin hangers.py compare persian.json --solver talks --seeds 1"
    subprocess.run(
        [sys.executable, "-m", "qcasp_platform", *command.split()], check=True, timeout=200
    )
    (run,) = qcasp.load_study_results("comparison").runs
    plan = qcasp.load_plan(f"comparison/runs/{run.key}.json")
    assert qcasp.check(qcasp.load_instance("persian.json"), plan).valid
    assert run.environment["hypothesis"] == hypothesis.__version__
