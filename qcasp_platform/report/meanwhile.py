"""Do a job in a copy of this process, while this one does another."""

import contextlib
import gc
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import TypeVar

from qcasp_platform.running.budget import available_cores

T = TypeVar("T")

_NICENESS = 10
"""The copy takes only spare time, since a search under a time limit would find less beside it."""


@contextlib.contextmanager
def meanwhile(job: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Yields a function that returns the job's value, which must pickle.

    Where no copy can be made, or the copy fails, that function does the job itself. So the job's
    errors are raised here as usual, and it should change nothing.
    """
    if not _may_fork():
        yield job
        return
    ours, theirs = multiprocessing.Pipe(duplex=False)
    copy = multiprocessing.get_context("fork").Process(target=_send, args=(job, ours, theirs))
    with theirs, contextlib.suppress(OSError):
        copy.start()

    def value() -> T:
        with contextlib.suppress(EOFError, OSError):
            return ours.recv()  # type: ignore[no-any-return]
        return job()

    try:
        with ours:
            yield value
    finally:
        if copy.pid:
            copy.kill()
            copy.join()


def _may_fork() -> bool:
    """A copy has none of the other threads, so a lock that one of them holds would stay locked."""
    is_safe = sys.platform == "linux" and threading.active_count() == 1
    return is_safe and available_cores() > 1 and not multiprocessing.current_process().daemon


def _send(job: Callable[[], object], parents_end: Connection, own_end: Connection) -> None:
    parents_end.close()  # or else sending would wait for ever for a parent that has died
    gc.freeze()  # so that collections pass over all that is inherited
    with contextlib.suppress(Exception, KeyboardInterrupt):
        os.nice(_NICENESS)
        own_end.send(job())
