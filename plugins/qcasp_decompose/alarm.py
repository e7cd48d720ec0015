"""End a search at a time of the solver's own choosing."""

import contextlib
import threading
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def alarm(seconds: float, ring: Callable[[], None]) -> Iterator[None]:
    """Call `ring` from another thread, if the block lasts that long."""
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), ring)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
