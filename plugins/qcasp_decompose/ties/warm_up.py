"""Compile, or load, the kernels for ties by using them on a tiny pair."""

import contextlib
import functools
from collections.abc import Iterator

import numpy as np

from qcasp_decompose.ties.frame import draft_of, frame_of
from qcasp_decompose.ties.timing import price
from qcasp_decompose.ties.vessel import Tidier
from qcasp_decompose.warming import tiny_pair, with_helper


@contextlib.contextmanager
def warming_up() -> Iterator[None]:
    """Another process compiles them while the caller compiles its own."""
    if _warm_up.cache_info().currsize:
        yield
        return
    pair, tariff = tiny_pair()
    frame = frame_of(pair, tariff, pair.fastest_schedule(), None)
    price(frame, draft_of(frame, pair.fastest_schedule()))
    with with_helper(price, __name__):
        yield
    _warm_up()


@functools.cache
def _warm_up() -> None:
    pair, tariff = tiny_pair()
    tidier = Tidier(pair, tariff, pair.fastest_schedule(), 0.0)
    tidier.anneal(0, np.random.default_rng(0), lambda: False)
    tidier.close_waits(1, lambda: False)


if __name__ == "__main__":
    _warm_up()
