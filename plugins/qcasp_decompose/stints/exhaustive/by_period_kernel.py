"""Every schedule, period by period, keeping the cheapest way into each state.

A state is a row: each bay's periods served, and then `BAY`, `IDLE_FOR` and `HAS_WORKED` for each
crane, and last the shift's peak so far, if shifts are paid. A crane's older work needs no record,
since whoever respects its latest respects that too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.ship import Ship, gap, place_of
from qcasp_platform import IDLE, FloatArray, IntArray, PairTariff, compiled
from qcasp_platform.kernels import entry, spread

PAUSED, DONE, FULL = range(3)
BAY, IDLE_FOR, HAS_WORKED, PER_CRANE = range(4)
NEXT, LAYER_END, SIZE, PERIOD, BEST = range(5)


class PeriodPrices(NamedTuple):
    """A tariff as it is. Running sums would let a huge early price swallow small later ones."""

    tariff: PairTariff
    first_period: int
    remaining: FloatArray
    completion: FloatArray
    """[stay]"""
    first_work: FloatArray
    """[crane, bay]"""
    held: IntArray
    """[crane]: the bay whose first lot it has begun in the past, or `IDLE`."""
    shifts: IntArray
    """[period]"""
    shift_gangs: FloatArray
    """[shift, n]. One column where shifts cost nothing."""


class Floor(NamedTuple):
    """The least that the rest of a schedule can cost."""

    from_stay: FloatArray
    """[stay]: completion then or later, with every hire and shift that is a reward."""
    per_period: FloatArray
    """[bay]"""


class Tree(NamedTuple):
    states: NDArray[np.int32]
    parents: NDArray[np.int32]
    costs: FloatArray
    slots: NDArray[np.int32]
    """A hash table of the nodes of the layer in hand."""
    cursor: IntArray
    limit: FloatArray
    """Only schedules that cost less are wanted."""
    longest_gap: int
    column: IntArray
    """[crane]: the bay that it works, or `IDLE`."""
    held: IntArray
    """[crane]: the bay of a lot that it has begun, or `IDLE`."""
    left: FloatArray


@compiled(inline=True)
def _note_open_lots(ship: Ship, prices: PeriodPrices, tree: Tree, state: NDArray[np.int32]) -> None:
    for crane in range(ship.cranes):
        own = ship.bays + PER_CRANE * crane
        bay = state[own + BAY]
        is_open = ship.whole_lots and state[own + HAS_WORKED] > 0 and state[own + IDLE_FOR] == 0
        for cut in range(ship.first_cut[bay], ship.first_cut[bay + 1] if is_open else 0):
            is_open &= ship.cuts[cut] != state[bay]
        tree.held[crane] = bay if is_open else IDLE
        if not state[own + HAS_WORKED]:
            tree.held[crane] = prices.held[crane]


@compiled(inline=True)
def _may_do(ship: Ship, tree: Tree, state: NDArray[np.int32], crane: int, bay: int) -> bool:
    """Given what the cranes on its left do in this period."""
    if bay == IDLE:
        return True
    if state[bay] == ship.need[bay] or (tree.held[crane] != IDLE and tree.held[crane] != bay):
        return False
    place = place_of(ship, crane, bay)
    for other in range(ship.cranes):
        own = ship.bays + PER_CRANE * other
        last = state[own + BAY]
        if last != IDLE and state[own + IDLE_FOR] < gap(ship, place_of(ship, other, last), place):
            return False
        now = max(tree.held[other], tree.column[other] if other < crane else IDLE)
        if other != crane and now != IDLE and gap(ship, place_of(ship, other, now), place) >= 0:
            return False
    return True


@compiled(inline=True)
def _step(
    ship: Ship, prices: PeriodPrices, tree: Tree, state: NDArray[np.int32], period: int
) -> float:
    """Apply the column to a state, and return what the period costs."""
    tariff, cost, working = prices.tariff, 0.0, 0
    period += prices.first_period
    for crane in range(ship.cranes):
        own, bay = ship.bays + PER_CRANE * crane, tree.column[crane]
        last = state[own + BAY]
        if bay == IDLE:
            is_resting = tree.held[crane] == IDLE and last != IDLE
            state[own + IDLE_FOR] = min(state[own + IDLE_FOR] + is_resting, tree.longest_gap)
            continue
        cost += entry(tariff.work, crane, bay, period)
        if not state[own + HAS_WORKED]:
            cost += prices.first_work[crane, bay]
        elif last != bay:
            cost += entry(tariff.move_across_idle, crane, last, bay)
            cost += 0.0 if state[own + IDLE_FOR] else entry(tariff.move, crane, last, bay)
        state[own + BAY], state[own + IDLE_FOR], state[own + HAS_WORKED] = bay, 0, 1
        state[bay] += 1
        working += 1
    state[-1] = min(max(state[-1], working), prices.shift_gangs.shape[1] - 1)
    if working:
        rows, columns = tariff.gangs.shape
        cost += tariff.gangs[min(period, rows - 1), min(working, columns - 1)]
    if tariff.imbalance:
        for bay in range(ship.bays):
            tree.left[bay] = prices.remaining[bay, state[bay]]
        cost += tariff.imbalance * spread(tree.left)
    return cost


@compiled(inline=True)
def _rest(ship: Ship, floor: Floor, state: NDArray[np.int32]) -> tuple[int, float]:
    """The fewest periods, and the least cost, of the work that is left."""
    total = in_turn = periods = 0
    cost = 0.0
    for bay in range(ship.bays):
        left = ship.need[bay] - state[bay]
        total, in_turn, cost = total + left, in_turn + left, cost + left * floor.per_period[bay]
        if bay >= ship.reach:
            in_turn -= ship.need[bay - ship.reach] - state[bay - ship.reach]
        periods = max(periods, in_turn)
    return max(periods, -(-total // ship.cranes)), cost


@compiled(inline=True)
def _keep(tree: Tree, parent: int, cost: float) -> None:
    """The state after the last node becomes a node, unless its layer has it already."""
    size, mixed = tree.cursor[SIZE], 0
    for field in range(tree.states.shape[1]):
        mixed = (mixed * 48_271 + tree.states[size, field] + 1) % 2_147_483_647
    slot = mixed % len(tree.slots)
    while tree.slots[slot] >= tree.cursor[LAYER_END]:
        node, same = tree.slots[slot], True
        for field in range(tree.states.shape[1]):
            same &= tree.states[node, field] == tree.states[size, field]
        if same:
            if cost < tree.costs[node]:
                tree.costs[node], tree.parents[node] = cost, parent
            return
        slot = (slot + 1) % len(tree.slots)
    tree.slots[slot], tree.costs[size], tree.parents[size] = size, cost, parent
    tree.cursor[SIZE] += 1


@compiled(inline=True)
def _try_column(ship: Ship, prices: PeriodPrices, floor: Floor, tree: Tree, node: int) -> None:
    state, period = tree.states[tree.cursor[SIZE]], tree.cursor[PERIOD]
    for field in range(len(state)):
        state[field] = tree.states[node, field]
    cost = tree.costs[node] + _step(ship, prices, tree, state, period)
    periods, to_come = _rest(ship, floor, state)
    now = prices.first_period + period
    if not periods or prices.shifts[min(now + 1, len(prices.shifts) - 1)] != prices.shifts[now]:
        cost, state[-1] = cost + prices.shift_gangs[prices.shifts[now], state[-1]], 0
    if periods:
        stay = period + 1 + periods
        if stay <= ship.periods and cost + to_come + floor.from_stay[stay] < tree.limit[0]:
            _keep(tree, node, cost)
    elif cost + prices.completion[period + 1] < tree.limit[0]:
        tree.limit[0] = cost + prices.completion[period + 1]
        tree.cursor[BEST], tree.parents[-1] = period + 1, node
        for field in range(len(state)):
            tree.states[-1, field] = state[field]


@compiled()
def explore(ship: Ship, prices: PeriodPrices, floor: Floor, tree: Tree, effort: int) -> int:
    """The best schedule's last state is kept in the last row, and its stay in `cursor[BEST]`."""
    cursor = tree.cursor
    while effort > 0:
        if cursor[NEXT] == cursor[LAYER_END]:
            if cursor[SIZE] == cursor[LAYER_END]:
                return DONE
            cursor[LAYER_END], cursor[PERIOD] = cursor[SIZE], cursor[PERIOD] + 1
        node, crane = cursor[NEXT], 0
        _note_open_lots(ship, prices, tree, tree.states[node])
        tree.column[0] = IDLE - 1
        while crane >= 0:
            tree.column[crane] += 1
            effort -= 1
            if tree.column[crane] == ship.bays:
                crane -= 1
            elif not _may_do(ship, tree, tree.states[node], crane, tree.column[crane]):
                continue
            elif crane + 1 < ship.cranes:
                crane += 1
                tree.column[crane] = IDLE - 1
            elif cursor[SIZE] + 2 >= len(tree.costs):
                return FULL
            else:
                _try_column(ship, prices, floor, tree, node)
        cursor[NEXT] += 1
    return PAUSED
