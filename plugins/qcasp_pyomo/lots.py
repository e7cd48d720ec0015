"""Whole lots in the tight formulation: a crane holds a bay from a lot's beginning to its end."""

import itertools
from typing import Any, NamedTuple

from qcasp_pyomo.block import Block
from qcasp_pyomo.model import Index, total


class _Lot(NamedTuple):
    """Each by (crane, period). The first two stay 1 once they are."""

    begun: dict[Index, Any]
    ended: dict[Index, Any]
    worked: dict[Index, Any]

    def held(self, crane: int, period: int) -> Any:
        return self.begun[crane, period] - self.ended.get((crane, period - 1), 0)


def add_whole_lots(block: Block) -> dict[Index, Any]:
    """Returns, by (crane, bay, period), 1 if the crane is at a lot there, working or pausing."""
    first_lot, held = block.pair.rail.first_lot, dict[Index, Any]()
    for bay in block.bays:
        lots = [_add_lot(block, lot) for lot in range(first_lot[bay], first_lot[bay + 1])]
        for crane in itertools.compress(block.cranes, block.pair.rail.held == bay):
            from_the_start = lots[0].begun[crane, block.periods.start] == block.chosen
            block.row("lot_is_open", (crane, bay), from_the_start)
        for crane, period in itertools.product(block.cranes, block.periods):
            at = (crane, bay, period)
            held[at] = block.variable("holds", at)
            block.row("holds_a_lot", at, held[at] == total(lot.held(crane, period) for lot in lots))
            worked = total(lot.worked[crane, period] for lot in lots)
            block.row("works_a_lot", at, block.work[at] == worked)
        for place, (earlier, later) in enumerate(itertools.pairwise(lots)):
            for period in block.periods:
                begun = total(later.begun[crane, period] for crane in block.cranes)
                ended = total(earlier.ended.get((crane, period - 1), 0) for crane in block.cranes)
                block.row("lots_in_order", (bay, place, period), begun <= ended)
    return held


def _add_lot(block: Block, number: int) -> _Lot:
    length, last = int(block.pair.rail.lot_periods[number]), block.periods[-1]
    lot = _Lot({}, {}, {})
    for crane in block.cranes:
        for period in block.periods:
            key, before, at = (crane, period), (crane, period - 1), (number, crane, period)
            lot.begun[key] = block.variable("lot_begun", at, integer=True)
            lot.ended[key] = block.variable("lot_ended", at, integer=True)
            lot.worked[key] = block.variable("lot_worked", at)
            block.row("lot_stays_begun", at, lot.begun[key] >= lot.begun.get(before, 0))
            block.row("lot_stays_ended", at, lot.ended[key] >= lot.ended.get(before, 0))
            begun_in_time = lot.begun.get((crane, period - length + 1), 0)
            block.row("lot_takes_time", at, lot.ended[key] <= begun_in_time)
            block.row("lot_worked_if_held", at, lot.worked[key] <= lot.held(*key))
        owns, worked = lot.ended[crane, last], total(lot.worked[crane, t] for t in block.periods)
        block.row("lot_ends_if_begun", (number, crane), lot.begun[crane, last] == owns)
        block.row("lot_is_whole", (number, crane), worked == length * owns)
    owners = total(lot.ended[crane, last] for crane in block.cranes)
    block.row("lot_has_one_crane", (number,), owners == block.chosen)
    return lot
