"""Each berth plans alone, and pays for its contractors' time. See docs/decompose.md."""

from typing import NamedTuple

import numpy as np

from qcasp_decompose.lineup.master.table import (
    NONE,
    CallTable,
    Periods,
    first_allowed_end,
    least_cost,
    next_end,
)
from qcasp_platform import FloatArray, IntArray, compiled


class Multipliers(NamedTuple):
    block: int
    """The periods that share a multiplier."""
    rates: FloatArray
    """[block, berth, contractor]: for each period."""
    sums: FloatArray
    """[berth, contractor, period]: over the periods before."""
    refunds: FloatArray
    """[block]: the most that vessels side by side can pay in all periods from its first on."""
    chain: FloatArray
    """[berth + 1, contractor + 1]: scratch."""


class CostToGo(NamedTuple):
    """The least cost, with multipliers, of a vessel and those after it at its berth."""

    stride: int
    """Above 1, only some starts are tried, and the result is no bound."""
    steps: IntArray
    """[vessel]: how many starts are tried, from its release."""
    least: FloatArray
    """[vessel, step]: beginning then or later."""
    through: FloatArray
    """[pair, step]: the same with that contractor. Empty where no bound is wanted."""


@compiled(inline=True)
def charge(
    table: CallTable, multipliers: Multipliers, berth: int, contractor: int, start: int, end: int
) -> float:
    sums = multipliers.sums[berth, contractor]
    paid: float = sums[min(end + table.changeover, table.periods)] - sums[start]
    return paid


@compiled(inline=True)
def _step_of(table: CallTable, to_go: CostToGo, vessel: int, start: int) -> int:
    waited = max(0, start - table.release[vessel])
    if len(to_go.through) and start < table.periods:
        return int(min(waited, to_go.steps[vessel] - 1))
    step = waited if to_go.stride == 1 else (waited + to_go.stride // 2) // to_go.stride
    return int(min(step, to_go.steps[vessel]))


@compiled(inline=True)
def after(table: CallTable, to_go: CostToGo, vessel: int, end: int) -> float:
    """What the vessels that follow one at its berth cost at least."""
    following = table.following[vessel]
    if following == NONE:
        return 0.0
    return float(to_go.least[following, _step_of(table, to_go, following, end + table.changeover)])


@compiled(inline=True)
def _best_end(
    table: CallTable,
    multipliers: Multipliers,
    to_go: CostToGo,
    vessel: int,
    contractor: int,
    start: int,
) -> tuple[float, int]:
    pair = table.pair[vessel, contractor]
    end = first_allowed_end(table, pair, start)
    least, best = np.inf, end
    # The last column holds for all later starts, and one of those may be charged nothing.
    stands_for_later = start - table.origin[pair] >= table.costs.shape[1] - 1
    while end <= table.periods:
        cost = least_cost(table, pair, start, end) + after(table, to_go, vessel, end)
        if not stands_for_later:
            cost += charge(table, multipliers, table.berth[vessel], contractor, start, end)
        if cost < least:
            least, best = cost, end
        end = next_end(table, pair, start, end)
    return least, best


@compiled(inline=True)
def dearest_chain(rates: FloatArray, free: Periods, by: int, chain: FloatArray) -> float:
    """The most that vessels side by side can pay in a period, if each is free before `by`."""
    for berth in range(rates.shape[0]):
        for contractor in range(rates.shape[1]):
            own = rates[berth, contractor] if free[berth, contractor] < by else 0.0
            without = max(chain[berth, contractor + 1], chain[berth + 1, contractor])
            chain[berth + 1, contractor + 1] = max(without, chain[berth, contractor] + own)
    return float(chain[-1, -1])


@compiled(inline=True)
def _add_up(table: CallTable, multipliers: Multipliers, always: Periods, slope: FloatArray) -> None:
    blocks, berths, contractors = multipliers.rates.shape
    for block in range(blocks - 1, -1, -1):
        length = min(multipliers.block, table.periods - block * multipliers.block)
        most = dearest_chain(multipliers.rates[block], always, 1, multipliers.chain)
        multipliers.refunds[block] = multipliers.refunds[block + 1] + length * most
        berth, contractor = berths, contractors
        while multipliers.chain[berth, contractor] > 0:
            if multipliers.chain[berth, contractor] == multipliers.chain[berth - 1, contractor]:
                berth -= 1
            elif multipliers.chain[berth, contractor] == multipliers.chain[berth, contractor - 1]:
                contractor -= 1
            else:
                berth, contractor = berth - 1, contractor - 1
                slope[block, berth, contractor] -= length
    for berth in range(berths):
        for contractor in range(contractors):
            sums = multipliers.sums[berth, contractor]
            for block in range(blocks):
                rate, first = multipliers.rates[block, berth, contractor], block * multipliers.block
                for period in range(first, min(first + multipliers.block, table.periods)):
                    sums[period + 1] = sums[period] + rate


@compiled(inline=True)
def _fill_cost_to_go(
    table: CallTable, multipliers: Multipliers, to_go: CostToGo, vessel: int
) -> None:
    least, steps = to_go.least[vessel], to_go.steps[vessel]
    for step in range(steps + 1):
        least[step] = np.inf
    for contractor in range(table.pair.shape[1]):
        pair, best = table.pair[vessel, contractor], np.inf
        for step in range(steps - 1 if pair != NONE else -1, -1, -1):
            start = table.release[vessel] + step * to_go.stride
            best = min(best, _best_end(table, multipliers, to_go, vessel, contractor, start)[0])
            least[step] = min(least[step], best)
            if len(to_go.through):
                to_go.through[pair, step] = best


@compiled(inline=True)
def _follow(
    table: CallTable, multipliers: Multipliers, to_go: CostToGo, berth: int, slope: FloatArray
) -> None:
    vessel, start = table.first[berth], 0
    while vessel != NONE:
        step = _step_of(table, to_go, vessel, start)
        while to_go.least[vessel, step + 1] == to_go.least[vessel, step]:
            step += 1
        start, least, chosen, end = table.release[vessel] + step * to_go.stride, np.inf, 0, 0
        for contractor in range(table.pair.shape[1]):
            if table.pair[vessel, contractor] != NONE:
                cost, own_end = _best_end(table, multipliers, to_go, vessel, contractor, start)
                if cost < least:
                    least, chosen, end = cost, contractor, own_end
        until = min(end + table.changeover, table.periods)
        for block in range(start // multipliers.block, (until - 1) // multipliers.block + 1):
            held = min(until, (block + 1) * multipliers.block) - max(
                start, block * multipliers.block
            )
            slope[block, berth, chosen] += held
        vessel, start = table.following[vessel], end + table.changeover


@compiled()
def relax(
    table: CallTable, multipliers: Multipliers, to_go: CostToGo, always: Periods, slope: FloatArray
) -> float:
    """Bring the multipliers' sums and the costs to go up to date, and return the bound.

    How it changes with each rate is added to `slope`. `always` is [berth, contractor], all 0.
    """
    _add_up(table, multipliers, always, slope)
    for vessel in range(len(table.berth) - 1, -1, -1):
        _fill_cost_to_go(table, multipliers, to_go, vessel)
    bound: float = -multipliers.refunds[0]
    for berth in range(len(table.first)):
        bound += to_go.least[table.first[berth], 0]
        if bound < np.inf:
            _follow(table, multipliers, to_go, berth, slope)
    return bound
