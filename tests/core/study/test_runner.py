import contextlib
import csv
import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time

import attrs
import numpy as np
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import CASES, case

STUDY = f"""
instances = ["{CASES.as_posix()}/small-0[12]*.json"]
seeds = 6
max_evaluations = 6000

[[solvers]]
use = "tlbo"
grid = {{ students = [20, 50] }}
"""


def outcomes(results):
    return [
        (run.instance, run.solver, run.seed, run.status, run.objective, run.evaluations, run.key)
        for run in results.runs
    ]


def count_runs(study, folder, **arguments):
    totals = []
    results = qcasp.run_study(study, folder, on_progress=lambda _, n: totals.append(n), **arguments)
    return totals[0], results


@contextlib.contextmanager
def local_cluster(folder, workers, threads=1):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(folder / "dask"),
    )
    with cluster, Client(cluster) as client:
        yield client


def wait_for_runs(folder, count):
    deadline = time.monotonic() + 120
    while len(list(folder.glob("runs/*.json"))) < count:
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture(scope="module")
def study_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.toml"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def unbroken(study_file):
    return qcasp.run_study(qcasp.load_study(study_file), study_file.parent / "out", jobs=1)


@pytest.mark.slow
def test_a_run_equals_the_same_solve_and_is_stored_as_a_plan(study_file, unbroken):
    run = unbroken.runs[7]
    assert (len(unbroken.runs), run.solver, run.seed) == (24, "tlbo students=50", 1)
    alone = qcasp.solve(
        case("small-01"), "tlbo", options={"students": 50}, max_evaluations=6000, seed=1
    )
    assert qcasp.load_plan(study_file.parent / "out" / "runs" / f"{run.key}.json") == alone.plan
    assert [(at.evaluations, at.objective) for at in run.trace] == [
        (at.evaluations, at.objective) for at in alone.trace
    ]
    assert (run.use, run.encoding, run.options) == ("tlbo", "paper", {"students": 50})
    assert run.all_options == {"students": 50, "teaching_factor": 0.8}
    assert "qcasp-platform" in run.environment["plugins"]["solver tlbo"]


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
def test_a_killed_study_resumes_to_the_same_results(study_file, unbroken, tmp_path):
    command = [
        sys.executable,
        "-m",
        "qcasp_platform",
        "study",
        study_file,
        "--out",
        tmp_path,
        "--jobs=1",
    ]
    with subprocess.Popen(command) as process:
        wait_for_runs(tmp_path, 8)
        process.send_signal(signal.SIGKILL)
    next(tmp_path.glob("runs/*.json")).write_text('{"format": "qcasp-pl')
    to_do, resumed = count_runs(qcasp.load_study(study_file), tmp_path)
    assert 1 < to_do <= 17
    assert outcomes(resumed) == outcomes(unbroken)


@pytest.mark.slow
def test_dask_with_a_worker_killed_gives_the_same_results(study_file, unbroken, tmp_path):
    with local_cluster(tmp_path, workers=2) as client:
        victim = next(iter(client.run(os.getpid).values()))

        def kill_midway(done, total):
            if done == 6:
                os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))

        study, address = qcasp.load_study(study_file), client.scheduler.address
        results = qcasp.run_study(
            study, tmp_path / "out", scheduler=address, on_progress=kill_midway
        )
    assert outcomes(results) == outcomes(unbroken)


@pytest.mark.slow
def test_a_dask_cluster_without_workers_says_so(study_file, tmp_path):
    study = attrs.evolve(qcasp.load_study(study_file), prepare_limit=0.5)
    with (
        local_cluster(tmp_path, workers=0) as client,
        pytest.warns(qcasp.InputWarning, match="has no workers; waiting"),
        pytest.raises(qcasp.InputError, match="has no workers; start one"),
    ):
        qcasp.run_study(study, tmp_path / "out", scheduler=client.scheduler.address)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the Dask cluster")
@pytest.mark.parametrize("workers", [1, 0], ids=["a worker", "a late worker"])
def test_dask_gives_a_run_all_its_threads(study_file, tmp_path, workers):
    study = attrs.evolve(qcasp.load_study(study_file), threads=2, seeds=2)
    with local_cluster(tmp_path, workers=workers, threads=2) as client:
        threading.Timer(2, client.cluster.scale, [1]).start()
        results = qcasp.run_study(study, tmp_path / "out", scheduler=client.scheduler.address)
        (story,) = client.run(lambda dask_worker: list(dask_worker.state.log)).values()
    changes = [(each[3] == "executing") - (each[1] == "executing") for each in story if each[5:]]
    assert (results.missing, max(itertools.accumulate(changes))) == (0, 1)


PLUGIN = """
import os, time
import qcasp_platform as qcasp

def solver(name, then):
    def solve(self, problem, run):
        print("chatter")
        run.offer(problem.starting_plan())
        then(run)
    return type(name, (qcasp.Solver,), {"name": name, "solve": solve})

@qcasp.hookimpl
def qcasp_solvers():
    return [
        solver("raises", lambda run: 1 / 0),
        solver("hangs", lambda run: time.sleep(3600)),
        solver("dies", lambda run: os._exit(9)),
        solver("fine", lambda run: None),
    ]
"""


@pytest.mark.slow
def test_failures_are_recorded_and_the_study_goes_on(cli, tmp_path):
    (tmp_path / "faulty.py").write_text(PLUGIN)
    solvers = [f'[[solvers]]\nuse = "{name}"\n' for name in ("raises", "hangs", "dies", "fine")]
    head = f'instances = ["{CASES.as_posix()}/small-01.json"]\n'
    head += "seeds = 1\ntime_limit = 0.1\npatience = 2\n"
    (tmp_path / "s.toml").write_text(head + "".join(solvers))
    arguments = [
        "--plugin",
        tmp_path / "faulty.py",
        "study",
        tmp_path / "s.toml",
        "--out",
        tmp_path,
    ]
    outcome = cli(*arguments, "--json")

    rows = list(csv.DictReader((tmp_path / "runs.csv").open()))
    assert [row["status"] for row in rows] == ["error", "timeout", "crashed", "feasible"]
    assert "ZeroDivisionError" in rows[0]["reason"]
    assert "3 runs of 4 failed after a plan" in json.loads(outcome.stdout)["verdict"][-1]
    offered = qcasp.build_problem(case("small-01")).starting_plan()
    for row in rows:
        assert qcasp.load_plan(tmp_path / "runs" / f"{row['key']}.json") == offered
        assert float(row["objective"]) == pytest.approx(
            qcasp.check(case("small-01"), offered).objective
        )


@pytest.mark.slow
def test_only_what_changed_is_run_again(tmp_path):
    def registry(source):
        (tmp_path / "mine.py").write_text(source)
        loaded = qcasp.Registry.installed()
        loaded.load_file(tmp_path / "mine.py")
        return loaded

    def to_do(study, source=PLUGIN):
        return count_runs(study, tmp_path / "out", registry=registry(source), jobs=1)[0]

    instance, fine = case("small-01"), qcasp.Entrant("fine")
    study = qcasp.Study(
        instances=[instance], solvers=[fine, {"use": "tlbo"}], seeds=2, max_evaluations=9
    )
    assert to_do(study) == 4
    same = [qcasp.Entrant("tlbo", label="renamed", options={"students": 100}), fine]
    assert (
        to_do(attrs.evolve(study, solvers=same, instances=[attrs.evolve(instance, name="x")])) == 0
    )
    assert (
        to_do(attrs.evolve(study, solvers=[qcasp.Entrant("tlbo", options={"students": 9}), *same]))
        == 2
    )
    assert to_do(attrs.evolve(study, instances=[attrs.evolve(instance, periods=11)])) == 4
    assert to_do(study, PLUGIN + "\nCHANGED = True") == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("grid = { students = [20, 50] }", "options = { encoding.a = 1 }"), '"encoding.KEY"'),
        (("seeds", "seed"), 'unknown key "seed"; did you mean "seeds"?'),
        (("small-0[12]", "nothing"), "matches no file"),
        (('"tlbo"', '"tblo"'), 'unknown solver "tblo"'),
        (("[20, 50]", "[20, 1]"), "students: 1 is out of range"),
        (("max_evaluations = 6000", ""), "there is no budget"),
        (("grid = { students = [20, 50] }", '[[solvers]]\nuse = "tlbo"'), 'two are called "tlbo"'),
        (
            ("grid = { students = [20, 50] }", '[[solvers]]\nuse = "pyomo"'),
            "takes no limit on evaluations",
        ),
        (("seeds = 6", 'sweep = { parameter = "work", values = [1] }'), 'unknown parameter "work"'),
    ],
)
def test_a_bad_study_is_refused_before_any_run(cli, tmp_path, change, message):
    (tmp_path / "s.toml").write_text(STUDY.replace(*change))
    outcome = cli("study", tmp_path / "s.toml", "--out", tmp_path / "out")
    assert (outcome.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert f"{tmp_path / 's.toml'}: " in outcome.stderr
    assert message in outcome.stderr


@pytest.mark.slow
def test_numpy_values_as_options(tmp_path):
    entrant = qcasp.Entrant("tlbo", grid={"students": list(np.array([5]))})
    study = qcasp.Study(instances=[case("small-01")], solvers=[entrant], seeds=1, max_evaluations=9)
    [run] = qcasp.run_study(study, tmp_path).runs
    assert (run.solver, run.evaluations) == ("tlbo students=5", 9)
