"""Where runs happen: in local processes, or on a Dask cluster."""

import contextlib
import itertools
import uuid
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import Any

from qcasp_platform.errors import InputError, QcaspError, describe
from qcasp_platform.study.grid import Task
from qcasp_platform.study.watchdog import Workers

Finished = Generator[tuple[str, dict[str, Any]], None, None]

_MOST_ON_CLUSTER = 2000
# On a Dask worker: the processes of each study that it is serving.
_serving: dict[str, Workers] = {}


def run_locally(tasks: Mapping[str, Task], jobs: int) -> Finished:
    keys = iter(tasks)
    with ThreadPoolExecutor(jobs) as pool, contextlib.closing(Workers()) as workers:
        pending: dict[Any, str] = {}
        while True:
            for key in itertools.islice(keys, 2 * jobs - len(pending)):
                pending[pool.submit(workers.run, tasks[key])] = key
            if not pending:
                return
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()


def run_on_cluster(tasks: Mapping[str, Task], scheduler: str) -> Finished:
    """Tasks and results travel through the scheduler, so no disk is shared."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with pip install ".[cluster]"'
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {describe(error)}") from None
    study, keys, pending = uuid.uuid4().hex, iter(tasks), {}
    finished = as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for key in itertools.islice(keys, count):
            future = client.submit(_run_for, study, tasks[key], pure=False)
            pending[future] = key
            finished.add(future)

    with client:
        try:
            submit(_MOST_ON_CLUSTER)
            for future in finished:
                yield pending.pop(future), _result_of(future)
                submit(1)
        finally:
            with contextlib.suppress(Exception):  # the scheduler may be what failed
                client.cancel(list(pending))
                client.run(_forget, study, on_error="ignore")


def _result_of(future: Any) -> dict[str, Any]:
    try:
        return dict(future.result())
    except QcaspError:
        raise
    except Exception as error:
        message = f"the cluster failed ({describe(error)}); finished runs are kept, so run it again"
        raise InputError(message) from error


def _run_for(study: str, task: Task) -> dict[str, Any]:
    # Dask cannot stop a hung task, so the run goes to a child process here too.
    return _serving.setdefault(study, Workers()).run(task)


def _forget(study: str) -> None:
    if workers := _serving.pop(study, None):
        workers.close()
