"""Compile, or load, every kernel by using it on a tiny pair."""

import functools

import numpy as np

from qcasp_decompose.periods.annealing.annealer import Annealer
from qcasp_decompose.periods.annealing.construction import construct, fullest_first
from qcasp_decompose.periods.annealing.grid import as_cells, cell_prices
from qcasp_decompose.periods.annealing.steering import Steering
from qcasp_decompose.periods.exact.columns import list_columns
from qcasp_decompose.periods.exact.search import ExactSearch
from qcasp_decompose.periods.lagrangian.ascent import Ascent
from qcasp_decompose.periods.lagrangian.relaxed import relax_pair
from qcasp_decompose.warming import tiny_pair, with_helper
from qcasp_platform import (
    completion_bounds,
    price_floor,
)


@functools.cache
def warm_up() -> None:
    pair, tariff = tiny_pair()
    cost, _ = construct(pair, tariff, 2)
    with with_helper(fullest_first, __name__):
        completion_bounds(pair, tariff)
        floor, columns = price_floor(pair, tariff), list_columns(pair)
        ascent = Ascent(relax_pair(pair, tariff, floor, range(2, 3)), floor)
        ascent.advance(cost, cost, np.zeros(1, np.bool_))
        assert columns is not None
        search = ExactSearch(pair, tariff, cell_prices(pair, tariff, 2), columns, ascent)
        search.advance(ascent.best_tolls(), 0, cost + 1, 2**16)
    _warm_up_annealing()


def _warm_up_annealing() -> None:
    pair, tariff = tiny_pair()
    annealer = Annealer(Steering(pair, tariff, range(2, 3)), np.random.default_rng(0))
    annealer.advance(as_cells(pair, pair.fastest_schedule(), 2), 0.0, np.zeros(1, np.bool_))


if __name__ == "__main__":
    _warm_up_annealing()
