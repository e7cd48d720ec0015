"""Run what a study folder still lacks."""

import contextlib
import warnings
from collections.abc import Callable

from qcasp_platform.errors import InputWarning, located, require_type
from qcasp_platform.formats.disk.files import PathLike
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.running.budget import available_cores
from qcasp_platform.schema import Count, reader
from qcasp_platform.study.cluster import run_on_cluster
from qcasp_platform.study.executors import run_locally
from qcasp_platform.study.grid import expand
from qcasp_platform.study.judging import below_a_bound
from qcasp_platform.study.records import FAILURES, StudyResults
from qcasp_platform.study.spec import Study
from qcasp_platform.study.store import Store, load_study_results


def run_study(
    study: Study,
    folder: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    registry: Registry | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> StudyResults:
    """Run or resume a study. Each run is saved as it ends.

    Runs happen in other processes, so plugins must be installed or come from `Registry.load_file`.
    `on_progress` gets the runs done and the runs to do, leaving out those found in the folder.
    """
    require_type(study, Study, "load_study() reads one")
    layout, tasks = expand(study, registry or Registry.installed())
    jobs = _jobs(jobs, study.threads)
    store = Store(folder)
    store.begin(layout)
    # Seed by seed, so that the runs done at any moment are a fair sample of the rest.
    missing, stored = {}, store.records(layout)
    for run in sorted(layout.runs, key=lambda run: run.seed):
        record = stored.get(run)
        if record is None and "result" in tasks[run.key]:
            store.save(run.key, tasks[run.key]["result"])
        elif record is None or (retry_failed and record.status in FAILURES):
            missing[run.key] = tasks[run.key]
    report = on_progress or (lambda *_: None)
    report(0, len(missing))
    if missing:
        finished = (
            run_on_cluster(missing, scheduler, study) if scheduler else run_locally(missing, jobs)
        )
        with contextlib.closing(finished):
            for done, (key, document) in enumerate(finished, 1):
                store.save(key, document)
                report(done, len(missing))
    results = load_study_results(folder)
    for doubt in below_a_bound(layout, results.runs):
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return results


def _jobs(wanted: int | None, threads: int) -> int:
    most = max(1, available_cores() // threads)
    with located("jobs"):
        jobs = int(reader(Count)(most if wanted is None else wanted))
    if jobs > most:
        message = f"{jobs} jobs would share cores and distort the times, so {most} are used"
        warnings.warn(message, InputWarning, stacklevel=3)
    return min(jobs, most)
