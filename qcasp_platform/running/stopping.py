"""Raise a run's stop flag at its time limit, and on Ctrl-C."""

import math
import signal
import threading
from types import TracebackType
from typing import Self

from qcasp_platform.running.run import Run, RunOver


class Stopper:
    """Surrounds a solver's search. The first Ctrl-C asks it to stop; a second breaks it off."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._timer: threading.Timer | None = None
        # A program that handles or ignores the signal itself keeps doing so.
        self._handles_signal = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )

    def __enter__(self) -> Self:
        if math.isfinite(seconds := self._run.seconds_left):
            self._timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), self._stop)
            self._timer.daemon = True
            self._timer.start()
        if self._handles_signal:
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        self._stop()
        if self._timer:
            self._timer.cancel()
        if self._handles_signal:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        self._run.interrupted |= isinstance(error, KeyboardInterrupt)
        return isinstance(error, KeyboardInterrupt | RunOver)

    def _stop(self) -> None:
        self._run.stop_flag[0] = True

    def _interrupt(self, *_: object) -> None:
        if self._run.interrupted:
            raise KeyboardInterrupt
        self._run.interrupted = True
        self._stop()
