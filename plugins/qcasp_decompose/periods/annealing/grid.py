"""A schedule under local search, and the price of a change to it.

Periods count from the vessel's first. A cell holds its bay + 1, or `REST`, so that tables can give
resting a row of its own and need no branch.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.penalties import first_work_prices, forbids, most_gangs, softened
from qcasp_decompose.periods.simd import ROW_MULTIPLE, distance_change
from qcasp_platform import (
    FORBIDDEN,
    IDLE,
    BayArray,
    FloatArray,
    IntArray,
    Pair,
    PairTariff,
    compiled,
    price_floor,
)

REST = 0
Cells = NDArray[np.uint16]


class CellPrices(NamedTuple):
    """A tariff indexed by cell values. Crane and period axes may have length 1."""

    work: FloatArray
    """[crane, period, cell]"""
    step: FloatArray
    """[crane, previous cell, cell]"""
    leap: FloatArray
    """[crane, last worked cell, cell]. From `REST` it is the crane's first work: its hire, and in
    a replan its move."""
    has_leaps: bool
    gangs: FloatArray
    """[period, n]"""
    completion: FloatArray
    """[stay]"""
    imbalance: float
    remaining: FloatArray
    """[bay, periods served]"""
    clearance: IntArray
    closed: NDArray[np.bool_]
    """[period]: whether no crane may work. Empty if there is no such period."""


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
    shift: IntArray
    """[cell]: scratch, all 0 between calls."""
    shifted: Cells
    """Scratch: the cells whose shift is not 0."""
    levels: FloatArray
    """Scratch: [shifted bay, before or after]."""


class Box(NamedTuple):
    """The cranes and periods, ends excluded, within which the trial differs."""

    top: int
    bottom: int
    first: int
    end: int


def cell_prices(
    pair: Pair, tariff: PairTariff, stay: int, penalty: float = FORBIDDEN
) -> CellPrices:
    """`penalty` stands in for what is forbidden. Shift prices are left out."""
    closed, tariff = closed_periods(pair, tariff)[:stay], softened(tariff, penalty)
    first, cells = pair.vessel.ready - 1, pair.bays + 1

    def within(table: FloatArray) -> FloatArray:
        return np.broadcast_to(table, (pair.periods, *table.shape[1:]))[first : first + stay]

    def moves(table: FloatArray, hire: FloatArray) -> FloatArray:
        padded = np.zeros((max(len(table), len(hire)), cells, cells))
        padded[:, 1:, 1:], padded[:, REST, 1:] = table, hire[:, None]
        padded[:, range(cells), range(cells)] = 0
        return padded

    by_period = tariff.work.transpose(2, 0, 1)
    by_period = within(by_period) if len(by_period) > 1 else by_period
    work = np.zeros((len(tariff.work), len(by_period), cells))
    work[:, :, 1:] = by_period.transpose(1, 0, 2)
    gangs = within(tariff.gangs) + np.zeros(pair.cranes + 1)
    gangs[:, 0] = 0
    leap = moves(tariff.move_across_idle, tariff.hire)
    if (pair.rail.last_bays != IDLE).any():
        leap = np.array(np.broadcast_to(leap, (pair.cranes, cells, cells)), order="C")
        leap[:, REST, 1:] = first_work_prices(pair, tariff)
    return CellPrices(
        work=work,
        step=moves(tariff.move, np.zeros(1)),
        leap=leap,
        has_leaps=bool(leap.any()),
        gangs=np.ascontiguousarray(gangs),
        completion=np.append(0.0, within(tariff.completion)),
        imbalance=tariff.imbalance,
        remaining=pair.arrays.remaining,
        clearance=pair.arrays.clearance,
        closed=closed if closed.any() else closed[:0],
    )


def closed_periods(pair: Pair, tariff: PairTariff) -> NDArray[np.bool_]:
    """[period]: whether no crane may work."""
    if not forbids(tariff):
        return np.zeros(pair.periods - pair.vessel.ready + 1, np.bool_)
    return np.array(most_gangs(price_floor(pair, tariff).gangs[pair.vessel.ready - 1 :]) == 0)


def as_cells(pair: Pair, schedule: BayArray, stay: int) -> Cells:
    first = pair.vessel.ready - 1
    return np.array(schedule[:, first : first + stay] + 1, np.uint16, order="C")


def as_schedule(pair: Pair, cells: Cells) -> BayArray:
    first = pair.vessel.ready - 1
    shifted = np.zeros((pair.cranes, pair.periods), np.int16)
    shifted[:, first : first + cells.shape[1]] = cells
    return shifted - np.int16(1)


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
        shift=np.zeros(pair.bays + 1, np.int64),
        shifted=np.zeros(pair.bays + 2, np.uint16),
        levels=np.zeros((pair.bays + 1, 2)),
    )


@compiled(inline=True)
def _row_change(prices: CellPrices, grid: Grid, crane: int, first: int, end: int) -> float:
    old, new = grid.cells[crane], grid.trial[crane]
    work = prices.work[min(crane, len(prices.work) - 1)]
    step = prices.step[min(crane, len(prices.step) - 1)]
    change = 0.0
    old_before = new_before = old[first - 1] if first else np.uint16(REST)
    for period in range(first, min(end + 1, len(old))):
        was, now, row = old[np.uint64(period)], new[np.uint64(period)], min(period, len(work) - 1)
        change += (work[np.uint64(row), now] - work[np.uint64(row), was]) + (
            step[new_before, now] - step[old_before, was]
        )
        old_before, new_before = was, now
    if prices.has_leaps:
        change += _leap_change(prices.leap[min(crane, len(prices.leap) - 1)], old, new, first, end)
    return change


@compiled(inline=True)
def _leap_change(leap: FloatArray, old: Cells, new: Cells, first: int, end: int) -> float:
    while first and old[first - 1] == REST:
        first -= 1
    while end < len(old) and old[end] == REST:
        end += 1
    change = 0.0
    old_last = new_last = old[first - 1] if first else np.uint16(REST)
    for period in range(first, min(end + 1, len(old))):
        was, now = old[np.uint64(period)], new[np.uint64(period)]
        change += leap[new_last, now] - leap[old_last, was]
        old_last, new_last = was if was else old_last, now if now else new_last
    return change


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
        change += prices.gangs[period, count] - prices.gangs[period, grid.working[period]]
        last_in_box = period + 1 if count else last_in_box
    # Work only moves within the box, so the box holds some before and after.
    new_stay = stay if stay > box.end else last_in_box
    return change + prices.completion[new_stay] - prices.completion[stay], new_stay


@compiled(inline=True)
def _note_shifts(grid: Grid, box: Box, period: int, count: int) -> int:
    """Bring `shift` and the `count` entries of `shifted` up to this period."""
    for crane in range(box.top, box.bottom):
        was, now = grid.cells[crane, period], grid.trial[crane, period]
        if was != now:
            count = _shift(grid, was, -1, _shift(grid, now, 1, count))
    return count


@compiled(inline=True)
def _shift(grid: Grid, cell: int, by: int, count: int) -> int:
    if cell == REST:
        return count
    grid.shifted[count] = cell
    count += 0 if grid.shift[cell] else 1
    grid.shift[cell] += by
    if grid.shift[cell] == 0:
        count -= 1
        for place in range(count):
            if grid.shifted[place] == cell:
                grid.shifted[place] = grid.shifted[count]
    return count


@compiled(inline=True)
def _spread_change(prices: CellPrices, grid: Grid, box: Box) -> float:
    padding = grid.left.shape[1] - grid.served.shape[1]
    change = 0.0
    count = 0
    for period in range(box.first, box.end):
        count = _note_shifts(grid, box, period, count)
        for place in range(count):
            cell = grid.shifted[place]
            bay = np.uint64(cell - 1)
            old = grid.left[period, bay]
            new = prices.remaining[bay, np.uint64(grid.served[period, bay] + grid.shift[cell])]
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
        count = _note_shifts(grid, box, period, count)
        for place in range(count):
            bay = grid.shifted[place] - 1
            grid.served[period, bay] += grid.shift[bay + 1]
            grid.left[period, bay] = prices.remaining[bay, grid.served[period, bay]]
        grid.working[period] = _working_in_trial(grid, box, period)
    copy_box(grid.trial, grid.cells, box)


@compiled(inline=True)
def copy_box(source: Cells, target: Cells, box: Box) -> None:
    for crane in range(box.top, box.bottom):
        for period in range(box.first, box.end):
            target[np.uint64(crane), np.uint64(period)] = source[
                np.uint64(crane), np.uint64(period)
            ]
