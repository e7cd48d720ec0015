import time

import qcasp_platform as qcasp
from tests.benchmarks.measuring import run_command
from tests.support.helpers import case


def timed(folder, jobs, instance, seeds, evaluations):
    study = qcasp.Study(
        instances=[case(instance)],
        solvers=[qcasp.Entrant("tlbo")],
        seeds=seeds,
        max_evaluations=evaluations,
    )
    started = time.perf_counter()
    results = qcasp.run_study(study, folder, jobs=jobs)
    return time.perf_counter() - started, sum(run.seconds for run in results.runs)


def test_overhead(figure, tmp_path):
    wall, solving = timed(tmp_path, 1, "small-01", 1000, 100)
    figure(f"study runner: adds {wall - solving:.1f} ms a run over 1,000 runs, start-up included")


def test_two_jobs(figure, tmp_path):
    one, two = (
        timed(tmp_path / str(jobs), jobs, "shahid-rajaee", 40, 100_000)[0] for jobs in (1, 2)
    )
    figure(f"study runner: two jobs are {one / two:.2f} times as fast as one")


def test_comparing_all_five_solvers(figure, tmp_path):
    seconds = run_command("compare", "shahid-rajaee", "--out", tmp_path)[1]
    figure(f"qcasp compare shahid-rajaee: {seconds:.0f} s")
