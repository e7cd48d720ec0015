"""Compile, or load, every kernel by using it on a tiny pair."""

import contextlib
import functools
import subprocess
import sys
from typing import Any, cast

import numpy as np

from qcasp_decompose.annealing.annealer import Annealer
from qcasp_decompose.annealing.construction import construct, fullest_first
from qcasp_decompose.annealing.grid import as_cells, cell_prices
from qcasp_decompose.exact.columns import list_columns
from qcasp_decompose.exact.search import ExactSearch
from qcasp_decompose.lagrangian.ascent import Ascent
from qcasp_decompose.lagrangian.relaxed import relax_pair
from qcasp_platform import (
    Contractor,
    Instance,
    Pair,
    PairTariff,
    Problem,
    Vessel,
    completion_bounds,
    price_floor,
)


@functools.cache
def warm_up() -> None:
    pair, tariff = _tiny_pair()
    cost, _ = construct(pair, tariff, 2)
    with contextlib.ExitStack() as stack:
        # numba compiles one function at a time, so the first run shares the work with a helper.
        if cast(Any, fullest_first).stats.cache_misses and sys.executable:
            command = [sys.executable, "-P", "-m", __name__]
            quiet = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                stack.enter_context(
                    subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                )
        completion_bounds(pair, tariff)
        floor, columns = price_floor(pair, tariff), list_columns(pair)
        ascent = Ascent(relax_pair(pair, tariff, floor, range(2, 3)), floor)
        ascent.advance(cost, cost, np.zeros(1, np.bool_))
        assert columns is not None
        search = ExactSearch(pair, tariff, cell_prices(pair, tariff, 2), columns, ascent)
        search.advance(ascent.best_tolls(), 0, cost + 1, 2**16)
    _warm_up_annealing()


def _warm_up_annealing() -> None:
    pair, tariff = _tiny_pair()
    annealer = Annealer(pair, cell_prices(pair, tariff, 2), np.random.default_rng(0))
    annealer.advance(as_cells(pair, pair.fastest_schedule(), 2), 0.0, np.zeros(1, np.bool_))


def _tiny_pair() -> tuple[Pair, PairTariff]:
    vessel, contractor = Vessel("V", [2, 1, 1]), Contractor("C", 2, 1)
    problem = Problem(Instance(periods=2, vessels=[vessel], contractors=[contractor]), [])
    return problem.pair(0, 0), problem.tariff(problem.pair(0, 0))._replace(imbalance=1.0)


if __name__ == "__main__":
    _warm_up_annealing()
