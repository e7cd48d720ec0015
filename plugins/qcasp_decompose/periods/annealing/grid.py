"""A schedule under local search, and the price of a change to it.

Periods count from the vessel's first. A cell holds its bay + 1, or `REST`, so that it can index a
table without a sign.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.periods.simd import ROW_MULTIPLE, distance_change
from qcasp_decompose.tariffs import most_gangs, softened
from qcasp_platform import (
    IDLE,
    BayArray,
    FloatArray,
    IntArray,
    Pair,
    PairArrays,
    PairTariff,
    VesselPlan,
    compiled,
    price_floor,
)
from qcasp_platform.kernels import price_period, price_work

REST = 0
Cells = NDArray[np.uint16]

_NEW_STINT = 0.3
"""In changes of bay."""


class CellPrices(NamedTuple):
    pair: PairArrays
    tariff: PairTariff
    """It forbids nothing, and has no imbalance."""
    imbalance: float
    """Only its change is worked out, from the bays whose work moves."""
    closed: NDArray[np.bool_]
    """[period]: whether no crane may work. Empty if there is no such period."""
    tidiness: float
    """A charge for each change of bay. Broken and late work pay a part of it."""


class Grid(NamedTuple):
    cells: Cells
    """[crane, period]"""
    trial: Cells
    """The same, but for the change that is being tried."""
    served: NDArray[np.uint32]
    """[period, bay]"""
    left: FloatArray
    """[period, bay], padded with empty bays to a multiple of `ROW_MULTIPLE`."""
    working: IntArray
    """[period]"""
    delta: IntArray
    """[cell]: scratch, all 0 between calls."""
    changed: Cells
    """Scratch: the cells whose delta is not 0."""
    levels: FloatArray
    """Scratch: [changed bay, before or after]."""


class Box(NamedTuple):
    """The cranes and periods, ends excluded, within which the trial differs."""

    top: int
    bottom: int
    first: int
    end: int


def cell_prices(pair: Pair, tariff: PairTariff, stay: int, penalty: float) -> CellPrices:
    """`penalty` stands in for what is forbidden."""
    closed, finite = closed_periods(pair, tariff)[:stay], softened(tariff, penalty)
    closed = closed if closed.any() else closed[:0]
    return CellPrices(pair.arrays, finite._replace(imbalance=0.0), tariff.imbalance, closed, 0.0)


def closed_periods(pair: Pair, tariff: PairTariff) -> NDArray[np.bool_]:
    """[period]: whether no crane may work."""
    if not tariff.forbids:
        return np.zeros(pair.periods - pair.first_period, np.bool_)
    return np.array(most_gangs(price_floor(pair, tariff).gangs[pair.first_period :]) == 0)


def as_cells(pair: Pair, plan: VesselPlan, stay: int) -> Cells:
    cells, first = np.zeros((pair.cranes, stay), np.uint16), pair.first_period
    for crane, bay, begin, end in plan.stints.tolist():
        cells[crane, begin - first : end - first] = bay + 1
    return cells


def as_schedule(pair: Pair, cells: Cells) -> BayArray:
    first = pair.first_period
    shifted = np.zeros((pair.cranes, pair.periods), np.int16)
    shifted[:, first : first + cells.shape[1]] = cells
    return shifted - np.int16(1)


def as_plan(pair: Pair, cells: Cells) -> VesselPlan:
    return pair.plan(as_schedule(pair, cells))


def new_grid(pair: Pair, cells: Cells) -> Grid:
    stay = cells.shape[1]
    worked = np.zeros((stay, pair.bays + 1), np.uint32)
    worked[np.arange(stay), cells] = 1
    served = worked[:, 1:].cumsum(axis=0, dtype=np.uint32)
    left = np.zeros((stay, -(-pair.bays // ROW_MULTIPLE) * ROW_MULTIPLE))
    left[:, : pair.bays] = pair.arrays.remaining[np.arange(pair.bays), served]
    return Grid(
        cells=cells.copy(),
        trial=cells.copy(),
        served=served,
        left=left,
        working=np.count_nonzero(cells, axis=0).astype(np.int64),
        delta=np.zeros(pair.bays + 1, np.int64),
        changed=np.zeros(pair.bays + 2, np.uint16),
        levels=np.zeros((pair.bays + 1, 2)),
    )


@compiled(inline=True)
def _row_cost(
    prices: CellPrices, row: Cells, crane: int, last_end: int, first: int, end: int
) -> float:
    """Of the work from `first` up to `end`. The crane's work before that ended at `last_end`."""
    origin, cost = prices.pair.first_period, 0.0
    last_bay = int(np.int64(row[last_end - 1])) - 1 if last_end else IDLE
    while first < end:
        cell, begin = row[np.uint64(first)], first
        while first < end and row[np.uint64(first)] == cell:
            first += 1
        if cell == REST:
            continue
        bay, times = int(np.int64(cell)) - 1, (origin + begin, origin + first)
        cost += price_work(
            prices.pair, prices.tariff, crane, bay, *times, last_bay, origin + last_end
        )
        if prices.tidiness:
            lateness = (first - begin) * (first + begin) / (len(row) ** 2 * prices.pair.cranes)
            is_change, is_new = last_bay not in (IDLE, bay), last_bay != bay or last_end < begin
            cost += prices.tidiness * (is_change + _NEW_STINT * is_new + lateness)
        last_bay, last_end = bay, first
    return cost


@compiled(inline=True)
def _row_change(prices: CellPrices, grid: Grid, crane: int, first: int, end: int) -> float:
    """The crane's next work after the box may now be a move, or its first, so it counts too."""
    old, last_end = grid.cells[crane], first
    while last_end and old[np.uint64(last_end - 1)] == REST:
        last_end -= 1
    while end < len(old) and old[np.uint64(end)] == REST:
        end += 1
    end = min(end + 1, len(old))
    trial = _row_cost(prices, grid.trial[crane], crane, last_end, first, end)
    return trial - _row_cost(prices, old, crane, last_end, first, end)


@compiled(inline=True)
def _period_cost(prices: CellPrices, grid: Grid, period: int, gangs: int, is_last: bool) -> float:
    """Without its shift, for which `Steering` puts a price on each period instead.

    This tariff has no imbalance, so any row will do for the work left.
    """
    period += prices.pair.first_period
    return price_period(prices.pair, prices.tariff, period, gangs, 0, grid.left[0], is_last)


@compiled(inline=True)
def _working_in_trial(grid: Grid, box: Box, period: int) -> int:
    count: int = grid.working[period]
    for crane in range(box.top, box.bottom):
        count += (grid.trial[crane, period] != REST) - (grid.cells[crane, period] != REST)
    return count


@compiled(inline=True)
def _gang_change(prices: CellPrices, grid: Grid, box: Box, stay: int) -> tuple[float, int]:
    """The change in gang and completion prices, and the new stay."""
    change = 0.0
    last_in_box = 0
    for period in range(box.first, box.end):
        count = _working_in_trial(grid, box, period)
        if count != grid.working[period]:
            change += _period_cost(prices, grid, period, count, False)
            change -= _period_cost(prices, grid, period, grid.working[period], False)
        last_in_box = period + 1 if count else last_in_box
    # Work only moves within the box, so the box holds some before and after.
    new_stay = stay if stay > box.end else last_in_box
    if new_stay != stay:
        change += _period_cost(prices, grid, new_stay - 1, 0, True)
        change -= _period_cost(prices, grid, stay - 1, 0, True)
    return change, new_stay


@compiled(inline=True)
def _note_deltas(grid: Grid, box: Box, period: int, count: int) -> int:
    """Bring `delta` and the `count` entries of `changed` up to this period."""
    for crane in range(box.top, box.bottom):
        was, now = grid.cells[crane, period], grid.trial[crane, period]
        if was != now:
            count = _add_delta(grid, was, -1, _add_delta(grid, now, 1, count))
    return count


@compiled(inline=True)
def _add_delta(grid: Grid, cell: int, by: int, count: int) -> int:
    if cell == REST:
        return count
    grid.changed[count] = cell
    count += 0 if grid.delta[cell] else 1
    grid.delta[cell] += by
    if grid.delta[cell] == 0:
        count -= 1
        for place in range(count):
            if grid.changed[place] == cell:
                grid.changed[place] = grid.changed[count]
    return count


@compiled(inline=True)
def _spread_change(prices: CellPrices, grid: Grid, box: Box) -> float:
    padding = grid.left.shape[1] - grid.served.shape[1]
    change = 0.0
    count = 0
    for period in range(box.first, box.end):
        count = _note_deltas(grid, box, period, count)
        for place in range(count):
            cell = grid.changed[place]
            bay = np.uint64(cell - 1)
            old = grid.left[period, bay]
            new = prices.pair.remaining[bay, np.uint64(grid.served[period, bay] + grid.delta[cell])]
            # The row still holds the old levels of this bay and of the others that change.
            change += distance_change(grid.left[period], old, new)
            change -= abs(new - old) + padding * (new - old)
            for other in range(place):
                was, now = grid.levels[other, 0], grid.levels[other, 1]
                change += abs(new - now) - abs(new - was) - abs(old - now) + abs(old - was)
            grid.levels[place, 0], grid.levels[place, 1] = old, new
    return 2 * change


@compiled(inline=True)
def trial_change(prices: CellPrices, grid: Grid, box: Box, stay: int) -> tuple[float, int]:
    """What the trial costs more than the schedule, and the trial's stay."""
    change, new_stay = _gang_change(prices, grid, box, stay)
    for crane in range(box.top, box.bottom):
        change += _row_change(prices, grid, crane, box.first, box.end)
    if prices.imbalance:
        change += prices.imbalance * _spread_change(prices, grid, box)
    return change, new_stay


@compiled(inline=True)
def accept(prices: CellPrices, grid: Grid, box: Box) -> None:
    count = 0
    for period in range(box.first, box.end):
        count = _note_deltas(grid, box, period, count)
        for place in range(count):
            bay = grid.changed[place] - 1
            grid.served[period, bay] += grid.delta[bay + 1]
            grid.left[period, bay] = prices.pair.remaining[bay, grid.served[period, bay]]
        grid.working[period] = _working_in_trial(grid, box, period)
    copy_box(grid.trial, grid.cells, box)


@compiled(inline=True)
def copy_box(source: Cells, target: Cells, box: Box) -> None:
    for crane in range(box.top, box.bottom):
        for period in range(box.first, box.end):
            at = np.uint64(crane), np.uint64(period)
            target[at] = source[at]
