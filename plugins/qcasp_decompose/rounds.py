"""Give windows a slice of work each, on all cores."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor

from qcasp_decompose.outcome import Outcome
from qcasp_decompose.window import Task, Turn, Window
from qcasp_platform import Run

# A round's tasks never depend on the number of threads, so neither does the result.
_LEAST_TASKS = 3


def turn_among(windows: int, run: Run, *, timed: bool, time_ahead: float) -> Turn:
    """One window's share of a round, as yet with no exact search and no bound that is enough."""
    return Turn(
        enough=math.inf,
        holds_best=False,
        memory=0,
        lanes=-(-_LEAST_TASKS // windows),
        time_ahead=time_ahead,
        cores=-(-run.threads // windows) if timed else None,
    )


def play(turns: Mapping[Window, Turn], run: Run, threads: Executor) -> None:
    """The outcomes are recorded in a fixed order."""

    def unless_stopped(task: Task) -> Outcome:
        return Outcome() if run.should_stop else task()

    tasks = [
        (window, task)
        for window, turn in turns.items()
        if not run.should_stop
        for task in window.tasks(turn, run)
    ]
    futures = [threads.submit(unless_stopped, task) for _, task in tasks]
    for (window, _), outcome in zip(tasks, [each.result() for each in futures], strict=True):
        window.record(outcome)
