"""Compile, or load, the master's kernels by using them on a tiny line-up."""

import functools

import numpy as np

from qcasp_decompose.lineup.master.ascent import Ascent
from qcasp_decompose.lineup.master.beam import beam_search
from qcasp_decompose.lineup.master.menu import retimed
from qcasp_decompose.lineup.price_list import PriceList
from qcasp_platform import Contractor, Instance, Problem, Vessel


@functools.cache
def warm_up() -> None:
    vessel, contractor = Vessel("V", [1], berth=1), Contractor("C", 1, 1)
    prices = PriceList(Problem(Instance(periods=2, vessels=[vessel], contractors=[contractor]), []))
    prices.add_vessel(0)
    _, tolls, outlook = Ascent(prices.menu, 1).guide(prices.menu)
    calls = beam_search(prices.menu, tolls, outlook, 1, np.inf, np.zeros(1, np.bool_)).calls
    assert calls is not None
    retimed(prices.menu, calls)
