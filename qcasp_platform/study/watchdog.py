"""Hand runs to worker processes, and end a worker whose run hangs."""

import contextlib
import json
import os
import platform
import queue
import signal
import subprocess
import sys
import threading
import time
from typing import IO, Any, cast

from qcasp_platform.errors import InputError, PluginError
from qcasp_platform.formats.text.documents import json_text
from qcasp_platform.study.descendants import ending_descendants
from qcasp_platform.study.held_plan import HeldPlan

_PREPARING_SECONDS = 300.0
_STALL_SECONDS = 30.0
_THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class _Worker:
    def __init__(self, threads: int) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "qcasp_platform.study.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {f"{each}_NUM_THREADS": str(threads) for each in _THREAD_SETTINGS},
            start_new_session=True,
        )
        self._replies: queue.Queue[dict[str, Any] | None] = queue.Queue()
        self._has_ended = False
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(self, task: dict[str, Any]) -> dict[str, Any]:
        limit = task["variant"]["time_limit"]
        patience = task["patience"] or (_STALL_SECONDS if limit is None else 5 + limit / 5)
        with contextlib.suppress(OSError, ValueError):  # a dead worker is noticed below
            requests = cast(IO[bytes], self._process.stdin)
            requests.write(json_text(task).replace("\n", " ").encode() + b"\n")
            requests.flush()
        preparing = task["prepare_limit"] or _PREPARING_SECONDS
        started, deadline = None, time.monotonic() + preparing
        held, facts = HeldPlan(), {"environment": {"host": platform.node()}}
        while True:
            try:
                reply = self._replies.get(timeout=max(0, deadline - time.monotonic()))
            except queue.Empty:
                reason = _why_stopped(limit, patience) if started else _still_preparing(preparing)
                return held.added_to(facts | self._fail("timeout", reason, started))
            if reply is None:
                reason = f"its process ended: {self._ending()}"
                return held.added_to(facts | self._fail("crashed", reason, started))
            if "result" in reply:
                result: dict[str, Any] = reply["result"]
                return held.added_to(result) if result["status"] == "error" else result
            if "facts" in reply:
                facts = reply["facts"]
                continue
            if "held" in reply:
                held.improve(reply["held"])
            if "unloadable" in reply:
                raise PluginError(f"in a worker on {platform.node()}, {reply['unloadable']}")
            if "differing" in reply:
                raise InputError(
                    f"the workers on {platform.node()} lack {', '.join(reply['differing'])}, or "
                    "have another version of it; install the same there, or load its file with "
                    "--plugin or Registry.load_file"
                )
            started = started or time.monotonic()
            deadline = patience + (time.monotonic() if limit is None else started + limit)

    def end(self, *, gently: bool = False) -> None:
        if self._has_ended:
            return
        self._has_ended = True
        with ending_descendants(self._process.pid):
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                cast(IO[bytes], self._process.stdin).close()
                self._process.wait(1 if gently else 0.05)
            self._process.kill()
        with contextlib.suppress(OSError, AttributeError):  # Windows has no groups
            os.killpg(self._process.pid, signal.SIGKILL)  # those whose parent has died
        self._process.wait()

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as replies, contextlib.suppress(ValueError):
            for line in replies:
                self._replies.put(json.loads(line))
        self._replies.put(None)

    def _ending(self) -> str:
        self.end(gently=True)
        code = self._process.returncode
        return f"signal {-code}" if code < 0 else f"exit code {code}"

    def _fail(self, status: str, reason: str, started: float | None) -> dict[str, Any]:
        self.end()
        run = {"seconds": round(time.monotonic() - started, 6) if started else 0.0}
        return {"status": status, "reason": reason, "run": run}


def _still_preparing(seconds: float) -> str:
    return f"it was still preparing after {seconds:g} s; prepare_limit allows more"


def _why_stopped(limit: float | None, patience: float) -> str:
    if limit is None:
        return f"it showed no progress for {patience:g} s"
    return f"it ran {patience:g} s past its time limit"


class Workers:
    """Grows to one process for each thread that calls `run` at the same time."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def run(self, task: dict[str, Any]) -> dict[str, Any]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the study has ended")
            self._idle = [worker for worker in self._idle if worker.alive]
            worker = self._idle.pop() if self._idle else _Worker(task["threads"])
            self._all.add(worker)
        document = worker.run(task)
        with self._lock:
            if worker.alive:
                self._idle.append(worker)
            else:
                self._all.discard(worker)
        return document

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.end(gently=worker in self._idle)
