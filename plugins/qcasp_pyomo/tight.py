"""The tight formulation of one pair. Its rows bind both ways, so prices may have any sign."""

import itertools
from typing import Any

import numpy as np

from qcasp_platform import Pair, PairTariff
from qcasp_pyomo.block import Block
from qcasp_pyomo.gangs import add_gangs, pays_by_shift
from qcasp_pyomo.gaps import add_gaps
from qcasp_pyomo.imbalance import add_imbalance
from qcasp_pyomo.lots import add_whole_lots
from qcasp_pyomo.model import Index, Model, total
from qcasp_pyomo.travel import add_direct_moves, add_moves_across_idle


def add_pair(
    model: Model, pair: Pair, tariff: PairTariff, completions: range, chosen: Any = 1
) -> None:
    """Model a pair that ends in one of `completions`, which count from 0."""
    block = Block(model, pair, tariff, completions, chosen)
    add_completion(block)
    add_work(block, block.in_port)


def add_work(block: Block, in_span: dict[int, Any]) -> None:
    """`in_span` is `in_port` without the periods in which a vessel of a line-up waits."""
    model, pair, tariff, chosen = block.model, block.pair, block.tariff, block.chosen
    model.charge(tariff.fixed, chosen)
    prices = np.broadcast_to(tariff.work, (pair.cranes, pair.bays, pair.periods))
    for at, variable in block.work.items():
        model.charge(prices[at], variable)
    for bay in block.bays:
        served = total(block.served(bay, period) for period in block.periods)
        block.row("need", (bay,), served == int(pair.need[bay]) * chosen)
    present = add_whole_lots(block) if pair.rail.whole_lots else block.work
    _add_interference(block, present, in_span)
    add_gaps(block, present)
    if tariff.gangs.any() or pays_by_shift(tariff):
        add_gangs(block, in_span)
    if tariff.hire.any():
        _add_hire(block)
    if tariff.move.any():
        add_direct_moves(block)
    if tariff.move_across_idle.any():
        add_moves_across_idle(block)
    if tariff.imbalance:
        add_imbalance(block)


def add_completion(block: Block) -> None:
    prices = np.broadcast_to(block.tariff.completion, block.pair.periods)
    for period in block.completions:
        ends = block.ends(period)
        block.row("leaves_once", (period,), ends >= 0)
        block.row("ends_with_work", (period,), ends <= block.gang(period))
        block.model.charge(prices[period], ends)


def _add_interference(block: Block, present: dict[Index, Any], in_span: dict[int, Any]) -> None:
    """Each row is a clique: cranes at bays of which no two can be worked together."""
    clearance = block.pair.instance.rules.clearance
    for period in block.periods:
        for crane in block.cranes:
            places = total(present[crane, bay, period] for bay in block.bays)
            block.row("one_bay", (crane, period), places <= in_span[period])
        for bay in block.bays:
            stretch = [each for each in block.bays if bay <= each < bay + clearance(1)]
            served = total(
                present[crane, each, period] for each in stretch for crane in block.cranes
            )
            block.row("in_turn", (bay, period), served <= in_span[period])
            for left, right in itertools.combinations(block.cranes, 2):
                edge = bay + clearance(right - left)
                spans = {left: range(bay, block.pair.bays), right: range(edge)}
                for between in range(left + 1, right):
                    spans[between] = range(
                        edge - clearance(right - between), bay + clearance(between - left)
                    )
                clique = total(
                    present[crane, each, period]
                    for crane, span in spans.items()
                    for each in block.bays
                    if each in span
                )
                block.row("no_crossing", (left, right, bay, period), clique <= in_span[period])


def _add_hire(block: Block) -> None:
    for crane, price in enumerate(np.broadcast_to(block.tariff.hire, block.pair.cranes)):
        hired = block.variable("hired", (crane,), integer=True)
        busy = {period: block.busy(crane, period) for period in block.periods}
        for period, amount in busy.items():
            block.row("hired_if_busy", (crane, period), amount <= hired)
        block.row("busy_if_hired", (crane,), hired <= total(busy.values()))
        block.model.charge(price, hired)
