"""Random changes to a schedule that keep it valid and keep each bay's work.

A move writes to `grid.trial`, and returns the box that it touched and whether the trial is worth
pricing. Moves mostly cut at the ends of runs, where they add no travel.
"""

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState, below
from qcasp_decompose.periods.annealing.grid import REST, Box, CellPrices, Cells, Grid
from qcasp_platform import IntArray, compiled

SPAN = 32
"""The most periods that one move reaches over, so that its cost does not grow with the stay."""

_SHIFT, _SWAP, _REVERSE, _WITH_ITSELF, _WITH_NEIGHBOUR, _WITH_ANY, _HAND_OVER = range(7)
# Results hardly depend on the shares, so the cheap moves get more.
_MIX = np.repeat(np.arange(7), [2, 1, 1, 4, 3, 2, 3])


@compiled(inline=True)
def _run_around(row: Cells, period: int) -> tuple[int, int]:
    first, end = period, period + 1
    while first > max(0, period - SPAN) and row[np.uint64(first - 1)] == row[np.uint64(period)]:
        first -= 1
    while end < min(len(row), period + SPAN) and row[np.uint64(end)] == row[np.uint64(period)]:
        end += 1
    return first, end


@compiled(inline=True)
def _period_near(state: RandomState, period: int, periods: int) -> int:
    reach = 2 + below(state, min(SPAN, periods))
    first = max(0, period - reach)
    return first + below(state, min(periods, period + reach + 1) - first)


@compiled(inline=True)
def _clash(cells: Cells, clearance: IntArray, period: int, crane: int, side: int) -> int:
    """The next working crane to one side of a working crane, if it is too close; or else -1."""
    other = crane + side
    while 0 <= other < len(cells) and cells[np.uint64(other), np.uint64(period)] == REST:
        other += side
    if not 0 <= other < len(cells):
        return -1
    here, there = (
        cells[np.uint64(crane), np.uint64(period)],
        cells[np.uint64(other), np.uint64(period)],
    )
    distance = (np.int64(there) - np.int64(here)) * side
    return other if distance < clearance[np.uint64((other - crane) * side)] else -1


@compiled(inline=True)
def _reorder(
    grid: Grid, clearance: IntArray, crane: int, first: int, end: int, order: IntArray
) -> Box:
    """Reorder a crane's periods, taking along each neighbour that would be in the way."""
    for period in range(first, end):
        grid.trial[crane, period] = grid.cells[crane, order[period - first]]
    top = bottom = crane
    for side in (-1, 1):
        edge, period = crane, first
        while period < end:
            # The outermost working crane among those reordered meets the others.
            outer = edge
            while outer != (bottom if side < 0 else top) and grid.trial[outer, period] == REST:
                outer -= side
            working = grid.trial[outer, period] != REST
            if not working or _clash(grid.trial, clearance, period, outer, side) < 0:
                period += 1
                continue
            edge += side
            for each in range(first, end):
                grid.trial[edge, each] = grid.cells[edge, order[each - first]]
            period = first
        top, bottom = min(top, edge), max(bottom, edge)
    return Box(top, bottom + 1, first, end)


@compiled(inline=True)
def _columns_valid(cells: Cells, clearance: IntArray, first: int, end: int) -> bool:
    valid = True
    for period in range(first, end):
        last_crane, last_cell = 0, -(2**40)
        for crane in range(len(cells)):
            cell = int(np.int64(cells[np.uint64(crane), np.uint64(period)]))
            valid &= (cell == REST) | (cell - last_cell >= clearance[np.uint64(crane - last_crane)])
            last_crane, last_cell = (crane, cell) if cell else (last_crane, last_cell)
    return valid


@compiled(inline=True)
def _pin(closed: NDArray[np.bool_], order: IntArray, first: int, length: int) -> None:
    """Keep each break in its place, and reorder the other periods around it."""
    moving = 0
    for place in range(length):
        order[moving] = order[place]
        moving += not closed[order[place]]
    for place in range(length - 1, -1, -1):
        moving -= not closed[first + place]
        order[place] = first + place if closed[first + place] else order[moving]


@compiled(inline=True)
def _permute(
    grid: Grid, prices: CellPrices, state: RandomState, order: IntArray, kind: int
) -> tuple[Box, bool]:
    """Move a piece of a run, swap two runs, or reverse the stretch between two runs."""
    cranes, periods = grid.cells.shape
    crane, period = below(state, cranes), below(state, periods)
    row = grid.cells[crane]
    first, first_end = _run_around(row, period)
    second, end = _run_around(row, _period_near(state, period, periods))
    if first_end > second and end > first:
        return Box(0, 0, 0, 0), False
    backwards = second < first
    if backwards:
        first, first_end, second, end = second, end, first, first_end
    cut = below(state, 8)  # bits: cut the first run; cut the second; anywhere, or to one period
    if cut & 1:
        first += below(state, first_end - first) if cut & 4 else first_end - first - 1
    if cut & 2:
        end -= below(state, end - second) if cut & 4 else end - second - 1
    length = end - first
    if kind == _SHIFT:  # one end's piece goes to the other end
        turn = second - first if backwards else first_end - first
        if below(state, 2):
            turn = length - 1 if backwards else 1
        for place in range(length):
            order[place] = first + place + turn - (length if place + turn >= length else 0)
    elif kind == _SWAP:
        tail, between = end - second, second - first_end
        for place in range(length):
            start = second if place < tail else first_end - tail
            order[place] = place + (start if place < tail + between else first - tail - between)
    else:
        for place in range(length):
            order[place] = end - 1 - place
    if len(prices.closed):
        _pin(prices.closed, order, first, length)
    clearance = prices.pair.clearance
    box = _reorder(grid, clearance, crane, first, end, order)
    # Taking cranes along on one side can bring a clash on the other.
    return box, box.bottom - box.top == 1 or _columns_valid(grid.trial, clearance, first, end)


@compiled(inline=True)
def _put(cells: Cells, crane: int, period: int, cell: int) -> int:
    """Set a cell, and pass it along the working cranes until the column is in order."""
    for side in (-1, 1):
        other = crane + side
        while cell != REST and 0 <= other < len(cells):
            there = cells[other, period]
            if there != REST:
                if (np.int64(there) - np.int64(cell)) * side >= 0:
                    break
                cells[crane, period] = there
                crane = other
            other += side
    cells[crane, period] = cell
    return crane


@compiled(inline=True)
def _exchange(grid: Grid, clearance: IntArray, state: RandomState, kind: int) -> tuple[Box, bool]:
    """Swap pieces of two runs, of one crane or of two, between periods."""
    cranes, periods = grid.cells.shape
    crane, period = below(state, cranes), below(state, periods)
    other = crane
    if kind == _WITH_NEIGHBOUR:
        other = min(max(crane + 2 * below(state, 2) - 1, 0), cranes - 1)
    elif kind == _WITH_ANY:
        other = below(state, cranes)
    here, here_end = _run_around(grid.cells[crane], period)
    there, there_end = _run_around(grid.cells[other], _period_near(state, period, periods))
    mine, theirs = grid.cells[crane, here], grid.cells[other, there]
    length, cut = min(here_end - here, there_end - there), below(state, 16)
    # The bits of `cut`: the end of this run; the end of that one; shorten; not just to one.
    if cut & 4:
        length = 1 + below(state, length) if cut & 8 else 1
    here = here_end - length if cut & 1 else here
    there = there_end - length if cut & 2 else there
    if mine == theirs or abs(here - there) < length:
        return Box(0, 0, 0, 0), False
    top, bottom = min(crane, other), max(crane, other)
    for step in range(length):
        a = _put(grid.trial, crane, here + step, theirs)
        b = _put(grid.trial, other, there + step, mine)
        top, bottom = min(top, a, b), max(bottom, a, b)
    valid = _columns_valid(grid.trial, clearance, here, here + length)
    valid = valid and _columns_valid(grid.trial, clearance, there, there + length)
    return Box(top, bottom + 1, min(here, there), max(here, there) + length), valid


@compiled(inline=True)
def _hand_over(grid: Grid, clearance: IntArray, state: RandomState) -> tuple[Box, bool]:
    """While a crane rests, let the cranes from it to another each take their neighbour's bay."""
    cranes, periods = grid.cells.shape
    crane, period = below(state, cranes), below(state, periods)
    for _ in range(cranes):
        if grid.cells[crane, period] == REST:
            break
        crane = crane + 1 if crane + 1 < cranes else 0
    side = 2 * below(state, 2) - 1
    giver = crane + side if below(state, 2) else below(state, cranes)
    if (
        grid.cells[crane, period] != REST
        or not 0 <= giver < cranes
        or grid.cells[giver, period] == REST
    ):
        return Box(0, 0, 0, 0), False
    first, end = _run_around(grid.cells[crane], period)
    run, run_end = _run_around(grid.cells[giver], period)
    cut = below(state, 4)
    first, end = (
        period if cut == 1 else max(first, run),
        period + 1 if cut == 2 else min(end, run_end),
    )
    side = 1 if giver > crane else -1
    for each in range(first, end):
        for taker in range(crane, giver, side):
            grid.trial[taker, each] = grid.cells[taker + side, each]
        grid.trial[giver, each] = REST
    box = Box(min(crane, giver), max(crane, giver) + 1, first, end)
    return box, _columns_valid(grid.trial, clearance, first, end)


@compiled(inline=True)
def propose(
    grid: Grid, prices: CellPrices, state: RandomState, order: IntArray
) -> tuple[Box, bool]:
    """Make one random move. `order` is scratch for 3 * SPAN + 2 periods."""
    kind = _MIX[below(state, len(_MIX))]
    if kind <= _REVERSE:
        return _permute(grid, prices, state, order, kind)
    if kind == _HAND_OVER:
        return _hand_over(grid, prices.pair.clearance, state)
    return _exchange(grid, prices.pair.clearance, state, kind)
