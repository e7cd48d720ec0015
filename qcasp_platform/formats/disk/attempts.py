"""Write several outputs, so that one that fails does not cost the others."""

import contextlib
from collections.abc import Iterator
from typing import Self

from qcasp_platform.errors import InputError

_MOST_NAMED = 5


class Attempts:
    """The errors of its `attempt` blocks are raised together, when its own block ends."""

    def __init__(self) -> None:
        self.failures: list[InputError] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        failures, self.failures = self.failures, []
        if len(failures) == 1:
            raise failures[0]
        if failures:
            more = len(failures) - _MOST_NAMED
            named = [*map(str, failures[:_MOST_NAMED]), *([f"And {more} more"] if more > 0 else [])]
            raise InputError(". ".join(named)) from failures[0]

    @contextlib.contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.failures.append(error)
