"""End the programs that a solver has started."""

import contextlib
from collections.abc import Iterator

import psutil


@contextlib.contextmanager
def ending_descendants(pid: int) -> Iterator[None]:
    """They are noted before the block, since they cannot be traced once their parent has gone."""
    descendants = []
    with contextlib.suppress(psutil.Error):
        descendants = psutil.Process(pid).children(recursive=True)
    try:
        yield
    finally:
        for each in descendants:
            with contextlib.suppress(psutil.Error):
                each.kill()
