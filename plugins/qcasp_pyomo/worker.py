"""A process that runs HiGHS on the matrices that it is sent, and streams back what it finds.

HiGHS can overrun its time limit by many seconds and does not answer Ctrl-C, but a process can be
ended at once. Run as a script, this file imports nothing of the platform.
"""

import os
import pickle
import queue
import sys
import threading
import time
from typing import Any, BinaryIO

import highspy
import numpy as np

_BOUND_INTERVAL = 0.2


def _solve(job: dict[str, Any], replies: BinaryIO) -> None:
    def send(*message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    last_bound = time.monotonic()

    def on_tick(event: Any) -> None:
        nonlocal last_bound
        if time.monotonic() > last_bound + _BOUND_INTERVAL:
            last_bound = time.monotonic()
            send("bound", event.data_out.mip_dual_bound)

    # HiGHS keeps the threads of a process's first solve, and fails if asked for another number.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    for name, value in job["options"].items():
        highs.setOptionValue(name, value)
    if highs.passModel(*job["model"]) == highspy.HighsStatus.kError:
        send("failed", "it does not accept the model; are some prices extremely large?")
        return
    if has_start := len(job["start"][0]) > 0:
        highs.setSolution(len(job["start"][0]), *job["start"])
    highs.cbMipImprovingSolution += lambda e: send("solution", np.array(e.data_out.mip_solution))
    highs.cbMipInterrupt += on_tick
    highs.run()
    status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        send("solution", np.array(highs.getSolution().col_value))
    if status == statuses.kInfeasible and not has_start:  # a start is a solution, so there is one
        send("closed", np.inf)
    elif status == statuses.kOptimal:
        # Options may have allowed a gap, and then the search is not complete.
        send("closed" if info.mip_gap <= 1e-9 else "stopped", info.mip_dual_bound)
    elif status in (statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kObjectiveTarget):
        send("stopped", info.mip_dual_bound)
    else:
        send("failed", f"it ended with the status {highs.modelStatusToString(status)}")


def _receive(jobs: "queue.Queue[dict[str, Any]]") -> None:
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the parent is gone, so nobody wants the result


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what HiGHS prints must not mix with the replies
    jobs: queue.Queue[dict[str, Any]] = queue.Queue()
    threading.Thread(target=_receive, args=(jobs,), daemon=True).start()
    while True:
        _solve(jobs.get(), replies)


if __name__ == "__main__":
    main()
