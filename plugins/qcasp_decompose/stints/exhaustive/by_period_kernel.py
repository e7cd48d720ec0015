"""Every schedule, period by period, keeping the cheapest way into each state.

A state is a row: each bay's periods served, and then `LAST_BAY` and `IDLE_FOR` for each crane, and
last the shift's peak so far, if shifts are paid. A crane's older work needs no record, since
whoever respects its latest respects that too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.ship import Ship, gap, place_of
from qcasp_platform import IDLE, FloatArray, IntArray, PairArrays, PairTariff, compiled
from qcasp_platform.kernels import price_period, price_work

PAUSED, DONE, FULL = range(3)
LAST_BAY, IDLE_FOR, PER_CRANE = range(3)
NEXT, LAYER_END, SIZE, PERIOD, BEST = range(5)


class Space(NamedTuple):
    pair: PairArrays
    tariff: PairTariff
    held: IntArray
    """[crane]: the bay whose first lot it has begun in the past, or `IDLE`."""
    pays_by_shift: bool


class Floor(NamedTuple):
    """The least that the rest of a schedule can cost."""

    from_stay: FloatArray
    """[stay]: the fixed price, completion then or later, and every hire and shift that pays."""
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
def _note_open_lots(ship: Ship, space: Space, tree: Tree, state: NDArray[np.int32]) -> None:
    for crane in range(ship.cranes):
        own = ship.bays + PER_CRANE * crane
        bay = state[own + LAST_BAY]
        is_open = ship.whole_lots and bay != IDLE and state[own + IDLE_FOR] == 0
        for cut in range(ship.first_cut[bay], ship.first_cut[bay + 1] if is_open else 0):
            is_open &= ship.cuts[cut] != state[bay]
        tree.held[crane] = bay if is_open else IDLE
        if bay == IDLE:
            tree.held[crane] = space.held[crane]


@compiled(inline=True)
def _may_do(ship: Ship, tree: Tree, state: NDArray[np.int32], crane: int, bay: int) -> bool:
    """Given what the cranes on its left do in this period."""
    if bay == IDLE:
        return True
    if state[bay] == ship.need[bay] or (tree.held[crane] != IDLE and tree.held[crane] != bay):
        return False
    place = place_of(ship, crane, bay)
    if tree.cursor[PERIOD] < ship.earliest[place]:
        return False
    for other in range(ship.cranes):
        own = ship.bays + PER_CRANE * other
        last = state[own + LAST_BAY]
        if last != IDLE and state[own + IDLE_FOR] < gap(ship, place_of(ship, other, last), place):
            return False
        now = max(tree.held[other], tree.column[other] if other < crane else IDLE)
        if other != crane and now != IDLE and gap(ship, place_of(ship, other, now), place) >= 0:
            return False
    return True


@compiled(inline=True)
def _work(
    ship: Ship, space: Space, tree: Tree, state: NDArray[np.int32], now: int
) -> tuple[int, float]:
    """Apply the column to a state. Returns how many cranes work, and what they pay."""
    gangs, cost = 0, 0.0
    for crane in range(ship.cranes):
        own, bay = ship.bays + PER_CRANE * crane, tree.column[crane]
        last, idle_for = int(np.int64(state[own + LAST_BAY])), state[own + IDLE_FOR]
        if bay != IDLE:
            cost += price_work(
                space.pair, space.tariff, crane, bay, now, now + 1, last, now - idle_for
            )
            state[own + LAST_BAY], state[own + IDLE_FOR] = bay, 0
            state[bay] += 1
            gangs += 1
        elif tree.held[crane] == IDLE and last != IDLE:
            state[own + IDLE_FOR] = min(idle_for + 1, tree.longest_gap)
    return gangs, cost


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
def _try_column(ship: Ship, space: Space, floor: Floor, tree: Tree, node: int) -> None:
    state, period = tree.states[tree.cursor[SIZE]], tree.cursor[PERIOD]
    for field in range(len(state)):
        state[field] = tree.states[node, field]
    pair, now = space.pair, space.pair.first_period + period
    gangs, cost = _work(ship, space, tree, state, now)
    (periods, to_come), peak = _rest(ship, floor, state), max(state[-1], gangs)
    for bay in range(ship.bays if space.tariff.imbalance else 0):
        tree.left[bay] = pair.remaining[bay, state[bay]]
    cost += tree.costs[node]
    cost += price_period(pair, space.tariff, now, gangs, peak, tree.left, periods == 0)
    if periods:
        stay = period + 1 + periods
        if stay <= ship.periods and cost + to_come + floor.from_stay[stay] < tree.limit[0]:
            goes_on = space.pays_by_shift and pair.shifts[now + 1] == pair.shifts[now]
            state[-1] = peak if goes_on else 0
            _keep(tree, node, cost)
    elif cost < tree.limit[0]:
        tree.limit[0] = cost
        tree.cursor[BEST], tree.parents[-1] = period + 1, node
        for field in range(len(state)):
            tree.states[-1, field] = state[field]


@compiled()
def explore(ship: Ship, space: Space, floor: Floor, tree: Tree, effort: int) -> int:
    """The best schedule's last state is kept in the last row, and its stay in `cursor[BEST]`."""
    cursor = tree.cursor
    while effort > 0:
        if cursor[NEXT] == cursor[LAYER_END]:
            if cursor[SIZE] == cursor[LAYER_END]:
                return DONE
            cursor[LAYER_END], cursor[PERIOD] = cursor[SIZE], cursor[PERIOD] + 1
        node, crane = cursor[NEXT], 0
        _note_open_lots(ship, space, tree, tree.states[node])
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
                _try_column(ship, space, floor, tree, node)
        cursor[NEXT] += 1
    return PAUSED
