"""What the methods share to compile their kernels."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from qcasp_platform import (
    Contractor,
    Instance,
    Pair,
    PairTariff,
    Problem,
    Vessel,
    completion_bounds,
)


def tiny_pair() -> tuple[Pair, PairTariff]:
    vessel, contractor = Vessel("V", [2, 1, 1]), Contractor("C", 2, 1)
    problem = Problem(Instance(periods=2, vessels=[vessel], contractors=[contractor]), [])
    return problem.pair(0, 0), problem.tariff(problem.pair(0, 0))._replace(imbalance=1.0)


def warm_up_shifts() -> None:
    pair, tariff = tiny_pair()
    prices = np.ones((1, 1))
    prices.flags.writeable = False
    completion_bounds(pair, tariff._replace(shift_gangs=prices))


@contextlib.contextmanager
def with_helper(first_kernel: Any, module: str) -> Iterator[None]:
    """If a kernel has had to be compiled, run a module meanwhile, which compiles others.

    numba compiles one function at a time in a process.
    """
    with contextlib.ExitStack() as stack:
        if first_kernel.stats.cache_misses and sys.executable:
            command, quiet = [sys.executable, "-P", "-m", module], subprocess.DEVNULL
            with contextlib.suppress(OSError):
                stack.enter_context(
                    subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                )
        yield
