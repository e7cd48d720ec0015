"""Exact search, period by period, over (periods served on each bay, the cranes' places).

Where shifts are paid, the places also hold the most cranes that have worked in the shift.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.periods.annealing.grid import REST
from qcasp_decompose.periods.exact.columns import Columns
from qcasp_decompose.periods.lagrangian.ascent import Guide
from qcasp_decompose.periods.lagrangian.by_bay import ALONE, HELD, WORKED
from qcasp_decompose.periods.lagrangian.relaxed import Relaxed
from qcasp_platform import FloatArray, IntArray, PairArrays, PairTariff, compiled
from qcasp_platform.kernels import price_period, price_work

PAUSED, FINISHED, FULL = range(3)
SERVED, PLACES, PARENT, COLUMN = range(4)
NEXT, PERIOD, LAYER_END, COUNT, BEST_PARENT, BEST_COLUMN = range(6)


class Space(NamedTuple):
    """What is searched. Its bays are the worked ones."""

    relaxed: Relaxed
    pair: PairArrays
    tariff: PairTariff
    least_work: FloatArray
    """[period, n]: the least that n cranes' work costs beyond `Relaxed.work`."""
    columns: Columns
    guide: Guide
    refunds: FloatArray
    """[period]: the multipliers that a valid schedule gets back from then on."""
    hires: FloatArray
    """[crane]"""
    has_steps: bool
    """Whether a price depends on a crane's bay in the period before."""
    has_leaps: bool
    """Whether one depends on its last bay, however long ago."""
    radix: IntArray
    """[bay]: its weight in a node's `SERVED`."""


class Tree(NamedTuple):
    nodes: IntArray
    """[node, (SERVED, PLACES, PARENT, COLUMN)], in order of period."""
    costs: FloatArray
    """[node]"""
    slots: NDArray[np.int32]
    """A hash table of nodes. Those of earlier periods count as empty."""
    cursor: IntArray
    """(NEXT, PERIOD, LAYER_END, COUNT, BEST_PARENT, BEST_COLUMN)"""
    limit: FloatArray
    """[0]: only schedules that cost less are wanted. It falls as they are found."""


class Scratch(NamedTuple):
    """The node that is being expanded."""

    level: IntArray
    """[bay]"""
    left: FloatArray
    """[bay of the ship], after the period."""
    last: IntArray
    """[crane]: its last worked cell."""
    previous: IntArray
    """[crane]: its cell in the period before."""
    stranded: FloatArray
    """[cell]: what that bay costs more if no crane is there."""


@compiled(inline=True)
def _unpack(space: Space, tree: Tree, node: int, at: Scratch) -> tuple[int, int, int, int]:
    """Fill the scratch.

    Returns the work left, the bays that are open and that must work, and the shift's peak so far.
    """
    first_level, key = space.relaxed.first_level, tree.nodes[node, SERVED]
    periods_left = len(space.relaxed.completion) - tree.cursor[PERIOD]
    work = unfinished = urgent = 0
    for bay in range(len(at.level)):
        levels = first_level[bay + 1] - first_level[bay]
        at.level[bay] = first_level[bay] + key % levels
        need = levels - 1 - key % levels
        key //= levels
        work += need
        unfinished |= (need > 0) << bay
        urgent |= (need >= periods_left) << bay
    key, places = tree.nodes[node, PLACES], 2 * len(at.stranded)
    for crane in range(len(at.last) - 1, -1, -1):
        at.last[crane] = key % places >> 1
        at.previous[crane] = at.last[crane] if key & 1 else REST
        key //= places
    return work, unfinished, urgent, key


@compiled(inline=True)
def _work_set(space: Space, period: int, bays: int, at: Scratch) -> tuple[int, int, float]:
    """Work a set of bays: how many, the change of `SERVED`, and the bays' future."""
    relaxed, paths = space.relaxed, space.guide.paths[period + 1]
    gang = change = 0
    future = 0.0
    for bay in range(len(at.level)):
        worked = bays >> bay & 1
        level = np.uint64(at.level[bay] + worked)
        gang += worked
        change += worked * space.radix[bay]
        future += paths[level, WORKED if worked else HELD]
        at.stranded[relaxed.position[bay] + 1] = (
            0 if worked else paths[level, ALONE] - paths[level, HELD]
        )
        at.left[relaxed.position[bay]] = relaxed.left[level]
    return gang, change, future


@compiled(inline=True)
def _after_shift(space: Space, period: int, peak: int, work: int) -> tuple[int, float]:
    """With `work` left after the period: the peak to remember, and the periods' future."""
    prices, to_go = space.relaxed.shift_prices[period], space.guide.to_go[period + 1]
    if space.relaxed.new_shift[period + 1]:
        return 0, to_go[0, work]
    peak, future = min(peak, len(prices) - 1), np.inf
    for ordered in range(peak, len(prices)):
        future = min(future, prices[ordered] + to_go[ordered, work])
    return peak, future


@compiled(inline=True)
def _place_cranes(
    space: Space, period: int, column: int, peak: int, at: Scratch
) -> tuple[int, float, float]:
    """Stand as in a column: the new `PLACES`, the cranes' cost, and what they add to the future."""
    key, now = peak, space.pair.first_period + period
    cost = rewards = spared = 0.0
    all_hired = True
    for crane in range(len(at.last)):
        cell = int(np.int64(space.columns.cells[column, crane]))
        if cell != REST:
            # A node knows only whether the crane worked in the period before, which is enough.
            before = at.last[crane] - 1, now if at.previous[crane] != REST else now - 1
            cost += price_work(space.pair, space.tariff, crane, cell - 1, now, now + 1, *before)
        last = cell if cell else at.last[crane]
        if last == REST:
            all_hired = False
            rewards += min(0.0, space.hires[crane])
        spared += at.stranded[last]
        # What no price depends on is left out, so that more nodes merge.
        remembered = last if space.has_leaps else cell * space.has_steps
        key = key * 2 * len(at.stranded) + 2 * remembered + (space.has_steps and cell != REST)
    if not (space.has_leaps and all_hired):
        return key, cost, rewards
    stranded = 0.0
    for cell in range(len(at.stranded)):
        stranded += at.stranded[cell]
    return key, cost, max(0.0, stranded - spared)


@compiled(inline=True)
def _store(tree: Tree, served: int, places: int, parent: int, column: int, cost: float) -> None:
    mixed = (np.uint64(served) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(places)) * np.uint64(
        0xD6E8FEB86659FD93
    )
    slot = int(np.int64((mixed >> np.uint64(32)) * np.uint64(len(tree.slots)) >> np.uint64(32)))
    node = int(np.int64(tree.slots[slot]))
    while node >= tree.cursor[LAYER_END]:
        if tree.nodes[node, SERVED] == served and tree.nodes[node, PLACES] == places:
            break
        slot = (slot + 1) % len(tree.slots)
        node = int(np.int64(tree.slots[slot]))
    if node < tree.cursor[LAYER_END]:
        node = tree.slots[slot] = tree.cursor[COUNT]
        tree.cursor[COUNT] += 1
    elif tree.costs[node] <= cost:
        return
    tree.nodes[node, SERVED], tree.nodes[node, PLACES] = served, places
    tree.nodes[node, PARENT], tree.nodes[node, COLUMN] = parent, column
    tree.costs[node] = cost


@compiled(inline=True)
def _expand(space: Space, tree: Tree, node: int, at: Scratch) -> int:
    """Store a node's children that can still beat the limit. Returns the effort."""
    relaxed, columns, period = space.relaxed, space.columns, tree.cursor[PERIOD]
    work, unfinished, urgent, peak_before = _unpack(space, tree, node, at)
    hire_rewards = 0.0
    for crane in range(len(at.last)):
        if at.last[crane] == REST:
            hire_rewards += min(0.0, space.hires[crane])
    effort, now = 0, space.pair.first_period + period
    for group, bays in enumerate(columns.sets):
        if bays & ~unfinished or urgent & ~bays:
            continue
        gang, change, future = _work_set(space, period, bays, at)
        effort += 1
        peak, is_last = max(peak_before, gang), gang == work
        cost = tree.costs[node]
        cost += price_period(space.pair, space.tariff, now, gang, peak, at.left, is_last)
        if is_last:
            future = 0.0 if relaxed.completion[period] < np.inf else np.inf
        else:
            peak, to_go = _after_shift(space, period, peak, work - gang)
            future += space.tariff.fixed + to_go - space.refunds[period + 1]
            future += space.guide.multipliers.start[period + 1] * gang
        least = space.least_work[period, gang] + hire_rewards
        for bay in range(len(at.level)):
            least += relaxed.work[period, bay] if bays >> bay & 1 else 0.0
        if not cost + least + future < tree.limit[0]:
            continue
        for column in range(columns.first[group], columns.first[group + 1]):
            places, cranes_cost, more = _place_cranes(space, period, column, peak, at)
            effort += 1
            if not is_last:
                if cost + cranes_cost + future + more < tree.limit[0]:
                    served = tree.nodes[node, SERVED] + change
                    _store(tree, served, places, node, column, cost + cranes_cost)
            elif cost + cranes_cost + future < tree.limit[0]:
                tree.limit[0] = cost + cranes_cost + future
                tree.cursor[BEST_PARENT], tree.cursor[BEST_COLUMN] = node, column
    return effort


@compiled()
def explore(space: Space, tree: Tree, at: Scratch, effort: int) -> tuple[int, int]:
    """Go on for about that much effort. Returns how it ended, and the effort that is left."""
    cursor = tree.cursor
    while cursor[NEXT] < cursor[COUNT]:
        if effort <= 0:
            return PAUSED, 0
        if cursor[COUNT] + len(space.columns.cells) > len(tree.nodes):
            return FULL, effort
        if cursor[NEXT] == cursor[LAYER_END]:
            cursor[PERIOD], cursor[LAYER_END] = cursor[PERIOD] + 1, cursor[COUNT]
        effort -= 1 + _expand(space, tree, cursor[NEXT], at)
        cursor[NEXT] += 1
    return FINISHED, effort
