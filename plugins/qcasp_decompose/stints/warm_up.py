"""Compile, or load, the kernels that a problem needs, by using them on a tiny pair."""

import functools
from collections.abc import Iterable

import numpy as np

from qcasp_decompose.stints.exhaustive import by_lot
from qcasp_decompose.stints.exhaustive.by_period import ExhaustiveSearch, is_small
from qcasp_decompose.stints.routes.annealer import Annealing, landscape_of, schedule_of
from qcasp_decompose.stints.routes.construction import sweeping
from qcasp_decompose.stints.sharing import packing
from qcasp_decompose.stints.sharing.beam import beam_search, random_style
from qcasp_decompose.stints.sharing.filling import slack
from qcasp_decompose.stints.ship import ship_of
from qcasp_decompose.stints.shortest_stay import shortest_stay
from qcasp_decompose.warming import tiny_pair, with_helper
from qcasp_platform import Pair, completion_bounds


def warm_up(pairs: Iterable[Pair], *, whole_lots: bool) -> None:
    _warm_up(whole_lots, any(map(is_small, pairs)))


@functools.cache
def _warm_up(whole_lots: bool, small: bool) -> None:
    pair, tariff = tiny_pair()
    ship = ship_of(pair, tariff)
    shortest_stay(ship)
    with with_helper(slack, __name__):
        completion_bounds(pair, tariff)
        if whole_lots:
            packing.search(ship, packing.new_packing(ship, 2, 0), 1)
            by_lot.search(ship, by_lot.new_order(ship, 2, 0), 1)
            rng = np.random.default_rng(0)
            list(beam_search(ship, 2, 1, random_style(rng), rng))
        if small:
            ExhaustiveSearch(pair, tariff, ship).advance(1, np.inf, 2**12)
    _warm_up_annealing()


def _warm_up_annealing() -> None:
    pair, tariff = tiny_pair()
    land = landscape_of(pair, tariff, ship_of(pair, tariff), 2)
    routes = sweeping(land.ship, [1, 1], [1, 1])
    Annealing(land, routes, np.random.default_rng(0)).loosen()
    schedule_of(pair, land, routes)


if __name__ == "__main__":
    _warm_up_annealing()
