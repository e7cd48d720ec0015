"""Runs in local processes."""

import contextlib
import itertools
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import Any

from qcasp_platform.study.grid import Task
from qcasp_platform.study.watchdog import Workers

Finished = Generator[tuple[str, dict[str, Any]], None, None]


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
