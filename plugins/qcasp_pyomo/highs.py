"""Solve a Pyomo model with HiGHS, in a worker process."""

import atexit
import contextlib
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any, cast

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from qcasp_platform import Plan
from qcasp_pyomo.engine import Finding, Request
from qcasp_pyomo.model import Model

# The default gaps would call a plan optimal that is a dozen crane moves from it.
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
_ROW_WISE, _MINIMISE = 2, 1
# Pyomo's compiler switches the garbage collector off and on, which threads must not interleave.
_compiling = threading.Lock()
_idle_workers: list[subprocess.Popen[bytes]] = []


def start_worker_early() -> None:
    _idle_workers.append(_take_worker())


class Highs:
    concurrent = True

    def __init__(self, options: Mapping[str, Any], seed: int) -> None:
        self._options = {**_OPTIONS, "random_seed": seed % 2**31, **options}
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._cancelled = False
        self._lock = threading.Lock()

    def solve(self, model: Model, request: Request, report: Callable[[Finding], None]) -> None:
        deadline = time.monotonic() + request.seconds
        job, columns = _as_job(model, request.start)
        job["options"] = self._options | {"time_limit": max(0.01, deadline - time.monotonic())}
        with self._lock:
            if self._cancelled:
                return
            self._busy.add(worker := _take_worker())
        requests, replies = cast(IO[bytes], worker.stdin), cast(IO[bytes], worker.stdout)
        try:
            pickle.dump(job, requests)
            requests.flush()
            kind = None
            while kind not in ("closed", "stopped"):
                kind, content = pickle.load(replies)
                if kind == "failed":
                    raise RuntimeError(f"HiGHS failed: {content}")
                if kind == "solution":
                    report(Finding(plan=model.plan(_values(content, columns))))
                else:
                    report(Finding(bound=content, closed=kind == "closed"))
        except BaseException as error:
            _end(worker)
            if self._cancelled:
                return
            if isinstance(error, EOFError | OSError):
                raise RuntimeError("the HiGHS process ended; it may be out of memory") from error
            raise
        with self._lock:
            self._busy.discard(worker)
            _idle_workers.append(worker)

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            for worker in self._busy:
                worker.kill()


def _values(solution: Any, columns: dict[int, int]) -> Callable[[Any], float]:
    return lambda variable: solution[columns[id(variable)]]


def _as_job(model: Model, start: Plan | None) -> tuple[dict[str, Any], dict[int, int]]:
    with _compiling:
        form = LinearStandardFormCompiler().write(
            model.pyomo, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    matrix, sense = form.A.tocsr(), np.array([int(kind) for _, kind in form.rows])
    limits = np.array([variable.bounds for variable in form.columns], np.float64)
    arrays = (
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, _ROW_WISE, _MINIMISE),
        float(form.c_offset[0]),
        form.c.toarray()[0],
        np.nan_to_num(limits[:, 0], nan=-np.inf),
        np.nan_to_num(limits[:, 1], nan=np.inf),
        np.where(sense <= 0, form.rhs, -np.inf),
        np.where(sense >= 0, form.rhs, np.inf),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        np.array([variable.is_integer() for variable in form.columns], np.int32),
    )
    columns = {id(variable): column for column, variable in enumerate(form.columns)}
    known = [(columns[id(each)], value) for each, value in model.decisions(start)] if start else []
    places, values = np.reshape(known, (-1, 2)).T
    return {"model": arrays, "start": (places.astype(np.int32), values.astype(np.float64))}, columns


def _take_worker() -> subprocess.Popen[bytes]:
    """Workers are kept between models and runs, since starting one outlasts a small model."""
    with contextlib.suppress(IndexError):
        while (worker := _idle_workers.pop()).poll() is not None:
            _end(worker)
        return worker
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
    pipe = subprocess.PIPE
    # In a session of its own, it does not get the terminal's Ctrl-C.
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)


def _end(worker: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError), worker:
        worker.kill()


@atexit.register
def _end_idle_workers() -> None:
    while _idle_workers:
        _end(_idle_workers.pop())
