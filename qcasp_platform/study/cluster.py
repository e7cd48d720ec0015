"""Runs on a Dask cluster."""

import contextlib
import itertools
import queue
import time
import uuid
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from qcasp_platform.errors import InputError, InputWarning, QcaspError, describe
from qcasp_platform.study.executors import Finished
from qcasp_platform.study.grid import Task
from qcasp_platform.study.spec import Study
from qcasp_platform.study.watchdog import Workers

_MOST_AT_ONCE = 2000
_SECONDS_WITHOUT_WORKERS, _SECONDS_BETWEEN_LOOKS = 30.0, 1.0
# On a Dask worker: the processes of each study that it is serving.
_serving: dict[str, Workers] = {}


def run_on_cluster(tasks: Mapping[str, Task], scheduler: str, study: Study) -> Finished:
    """Tasks and results travel through the scheduler, so no disk is shared."""
    client = _connected(scheduler)
    token, keys, pending = uuid.uuid4().hex, iter(tasks), dict[Any, str]()
    crew = _Crew(client, study.threads, study.prepare_limit or _SECONDS_WITHOUT_WORKERS)
    finished: queue.Queue[Any] = queue.Queue()

    def submit(some: Iterable[str]) -> None:
        for key in some:
            future = client.submit(_run_for, token, tasks[key], pure=False, resources=crew.needs)
            pending[future] = key
            future.add_done_callback(finished.put)

    with client:
        try:
            crew.look()
            # Even without workers, since an adaptive cluster grows only for work.
            submit(itertools.islice(keys, _MOST_AT_ONCE))
            while pending:
                if crew.look() and (stuck := [each for each in pending if not each.done()]):
                    client.cancel(stuck)
                    submit([pending.pop(each) for each in stuck])
                with contextlib.suppress(queue.Empty):
                    if (future := finished.get(timeout=_SECONDS_BETWEEN_LOOKS)) in pending:
                        yield pending.pop(future), dict(future.result())
                        submit(itertools.islice(keys, 1))
        except (QcaspError, Warning):
            raise
        except Exception as error:
            fix = "finished runs are kept, so run it again"
            raise InputError(f"the cluster failed ({describe(error)}); {fix}") from error
        finally:
            with contextlib.suppress(Exception):  # the scheduler may be what failed
                client.cancel(list(pending))
                client.run(_forget, token, on_error="ignore")


def _connected(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        message = '--scheduler needs Dask; install it with pip install ".[cluster]"'
        raise InputError(message) from None
    try:
        return Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {describe(error)}") from None


class _Crew:
    """The cluster's workers, which may come and go."""

    def __init__(self, client: Any, threads: int, patience: float) -> None:
        self._client, self._threads, self._patience = client, threads, patience
        self._resource = f"qcasp-threads-{threads}"
        # Dask gives each task one thread, unless it asks for a resource that the workers have.
        self.needs = {self._resource: threads} if threads > 1 else None
        self._told: set[str] = set()
        self._next_look = 0.0
        self._empty_since: float | None = None

    def look(self) -> bool:
        """Whether only new workers have the resource. Dask does not try waiting tasks on those."""
        if (now := time.monotonic()) < self._next_look:
            return False
        self._next_look = now + _SECONDS_BETWEEN_LOOKS
        if workers := self._client.nthreads():
            self._empty_since = None
            new = workers.keys() - self._told if self.needs else set()
            for address in new:
                self._declare(address, workers[address])
            return len(new) == len(workers)
        fault = f"the Dask cluster at {self._client.scheduler.address} has no workers"
        if self._empty_since is None:
            self._empty_since = now
            _warn(f"{fault}; waiting {self._patience:g} s for one")
        elif now - self._empty_since > self._patience:
            fix = "start one with `dask worker`, or wait longer with the study's prepare_limit"
            raise InputError(f"{fault}; {fix}")
        return False

    def _declare(self, address: str, threads: int) -> None:
        if threads < self._threads:
            _warn(
                f"a Dask worker has fewer threads ({threads}) than a run takes ({self._threads}), "
                "so runs may share cores; start it with more --nthreads"
            )
        resources = {self._resource: max(threads, self._threads)}
        self._client.run(_set_resources, resources, workers=[address], on_error="ignore")
        self._told.add(address)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


async def _set_resources(resources: dict[str, int], dask_worker: Any) -> None:
    await dask_worker.set_resources(**resources)


def _run_for(token: str, task: Task) -> dict[str, Any]:
    # Dask cannot stop a hung task, so the run goes to a child process here too.
    return _serving.setdefault(token, Workers()).run(task)


def _forget(token: str) -> None:
    if workers := _serving.pop(token, None):
        workers.close()
