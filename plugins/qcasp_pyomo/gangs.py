"""The number of gangs in the tight formulation, in each period and in each shift."""

import itertools
from typing import Any

import numpy as np

from qcasp_platform import PairTariff
from qcasp_pyomo.block import Block
from qcasp_pyomo.model import total

_Sizes = dict[int, Any]
"""By n from 1: 1 if there are exactly n gangs."""


def pays_by_shift(tariff: PairTariff) -> bool:
    return bool(tariff.shift_gangs.any())


def add_gangs(block: Block, in_span: dict[int, Any]) -> None:
    prices = np.broadcast_to(block.tariff.gangs, (block.pair.periods, block.pair.cranes + 1))
    by_period = {}
    for period in block.periods:
        sizes = by_period[period] = _add_sizes(block, "gang", period, prices, in_span[period])
        working = total(size * variable for size, variable in sizes.items())
        block.row("gang_size", (period,), working == block.gang(period))
    if pays_by_shift(block.tariff):
        _add_shifts(block, by_period)


def _add_shifts(block: Block, by_period: dict[int, _Sizes]) -> None:
    """No period has more gangs than its shift, and one has as many."""
    shifts = block.pair.shifts
    prices = np.broadcast_to(block.tariff.shift_gangs, (shifts[-1] + 1, block.pair.cranes + 1))
    for shift, group in itertools.groupby(block.periods, shifts.__getitem__):
        periods = list(group)
        peaks = _add_sizes(block, "shift_gang", shift, prices, block.in_port[periods[0]])
        for size, peak in peaks.items():
            reached = total(by_period[period][size] for period in periods)
            block.row("peak_is_reached", (shift, size - 1), peak <= reached)
            for period in periods:
                within = _at_least(by_period[period], size) <= _at_least(peaks, size)
                block.row("within_peak", (period, size - 1), within)
        # Not needed, but without it a fraction of a large gang could keep one crane busy.
        for crane, period in itertools.product(block.cranes, periods):
            manned = block.busy(crane, period) <= _at_least(by_period[period], 1)
            block.row("gang_if_busy", (crane, period), manned)


def _add_sizes(block: Block, name: str, when: int, prices: Any, in_port: Any) -> _Sizes:
    sizes = {c + 1: block.variable(name, (when, c), integer=True) for c in block.cranes}
    block.row(f"one_{name}", (when,), total(sizes.values()) <= in_port)
    for size, variable in sizes.items():
        block.model.charge(prices[when, size], variable)
    return sizes


def _at_least(sizes: _Sizes, least: int) -> Any:
    return total(variable for size, variable in sizes.items() if size >= least)
