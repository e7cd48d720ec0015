"""Each berth plans alone, and pays tolls for its contractors' time. docs/decompose.md has why."""

from typing import NamedTuple

import numpy as np

from qcasp_decompose.lineup.master.menu import NONE, Menu, Periods, first_end
from qcasp_platform import FloatArray, IntArray, compiled


class Tolls(NamedTuple):
    block: int
    """The periods that share a toll."""
    rates: FloatArray
    """[block, berth, contractor]: for each period."""
    sums: FloatArray
    """[berth, contractor, period]: over the periods before."""
    refunds: FloatArray
    """[block]: the most that vessels side by side can pay in all periods from its first on."""
    chain: FloatArray
    """[berth + 1, contractor + 1]: scratch."""


class Outlook(NamedTuple):
    """The least cost, with tolls, of a vessel and those after it at its berth."""

    stride: int
    """Above 1, only some starts are tried, and the result is no bound."""
    steps: IntArray
    """[vessel]: how many starts are tried, from its release."""
    least: FloatArray
    """[vessel, step]: beginning then or later."""
    through: FloatArray
    """[pair, step]: the same with that contractor. It may be empty."""


@compiled(inline=True)
def toll(menu: Menu, tolls: Tolls, berth: int, contractor: int, start: int, end: int) -> float:
    sums = tolls.sums[berth, contractor]
    paid: float = sums[min(end + menu.changeover, menu.periods)] - sums[start]
    return paid


@compiled(inline=True)
def _step_of(menu: Menu, outlook: Outlook, vessel: int, start: int) -> int:
    waited = max(0, start - menu.release[vessel])
    step = waited if outlook.stride == 1 else (waited + outlook.stride // 2) // outlook.stride
    return int(min(step, outlook.steps[vessel]))


@compiled(inline=True)
def after(menu: Menu, outlook: Outlook, vessel: int, end: int) -> float:
    """What the vessels that follow one at its berth cost at least."""
    following = menu.following[vessel]
    if following == NONE:
        return 0.0
    return float(
        outlook.least[following, _step_of(menu, outlook, following, end + menu.changeover)]
    )


@compiled(inline=True)
def _best_end(
    menu: Menu, tolls: Tolls, outlook: Outlook, vessel: int, contractor: int, start: int
) -> tuple[float, int]:
    pair = menu.pair[vessel, contractor]
    row, end = menu.row[pair, start], first_end(menu, pair, start)
    least, best = np.inf, end
    while end <= menu.periods:
        cost = menu.cost[row, end] + after(menu, outlook, vessel, end)
        cost += toll(menu, tolls, menu.berth[vessel], contractor, start, end)
        if cost < least:
            least, best = cost, end
        end = menu.next_better[row, end]
    return least + menu.extra[pair], best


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
def _add_up(menu: Menu, tolls: Tolls, always: Periods, slope: FloatArray) -> None:
    blocks, berths, contractors = tolls.rates.shape
    for block in range(blocks - 1, -1, -1):
        length = min(tolls.block, menu.periods - block * tolls.block)
        most = dearest_chain(tolls.rates[block], always, 1, tolls.chain)
        tolls.refunds[block] = tolls.refunds[block + 1] + length * most
        berth, contractor = berths, contractors
        while tolls.chain[berth, contractor] > 0:
            if tolls.chain[berth, contractor] == tolls.chain[berth - 1, contractor]:
                berth -= 1
            elif tolls.chain[berth, contractor] == tolls.chain[berth, contractor - 1]:
                contractor -= 1
            else:
                berth, contractor = berth - 1, contractor - 1
                slope[block, berth, contractor] -= length
    for berth in range(berths):
        for contractor in range(contractors):
            sums = tolls.sums[berth, contractor]
            for block in range(blocks):
                rate, first = tolls.rates[block, berth, contractor], block * tolls.block
                for period in range(first, min(first + tolls.block, menu.periods)):
                    sums[period + 1] = sums[period] + rate


@compiled(inline=True)
def _look_out(menu: Menu, tolls: Tolls, outlook: Outlook, vessel: int) -> None:
    least, steps = outlook.least[vessel], outlook.steps[vessel]
    for step in range(steps + 1):
        least[step] = np.inf
    for contractor in range(menu.pair.shape[1]):
        pair, best = menu.pair[vessel, contractor], np.inf
        for step in range(steps - 1 if pair != NONE else -1, -1, -1):
            start = menu.release[vessel] + step * outlook.stride
            best = min(best, _best_end(menu, tolls, outlook, vessel, contractor, start)[0])
            least[step] = min(least[step], best)
            if len(outlook.through):
                outlook.through[pair, step] = best


@compiled(inline=True)
def _follow(menu: Menu, tolls: Tolls, outlook: Outlook, berth: int, slope: FloatArray) -> None:
    vessel, start = menu.first[berth], 0
    while vessel != NONE:
        step = _step_of(menu, outlook, vessel, start)
        while outlook.least[vessel, step + 1] == outlook.least[vessel, step]:
            step += 1
        start, least, chosen, end = menu.release[vessel] + step * outlook.stride, np.inf, 0, 0
        for contractor in range(menu.pair.shape[1]):
            if menu.pair[vessel, contractor] != NONE:
                cost, own_end = _best_end(menu, tolls, outlook, vessel, contractor, start)
                if cost < least:
                    least, chosen, end = cost, contractor, own_end
        until = min(end + menu.changeover, menu.periods)
        for block in range(start // tolls.block, (until - 1) // tolls.block + 1):
            held = min(until, (block + 1) * tolls.block) - max(start, block * tolls.block)
            slope[block, berth, chosen] += held
        vessel, start = menu.following[vessel], end + menu.changeover


@compiled()
def relax(menu: Menu, tolls: Tolls, outlook: Outlook, always: Periods, slope: FloatArray) -> float:
    """Bring the tolls' sums and the outlook up to date, and return the bound.

    How it changes with each rate is added to `slope`. `always` is [berth, contractor], all 0.
    """
    _add_up(menu, tolls, always, slope)
    for vessel in range(len(menu.berth) - 1, -1, -1):
        _look_out(menu, tolls, outlook, vessel)
    bound: float = -tolls.refunds[0]
    for berth in range(len(menu.first)):
        bound += outlook.least[menu.first[berth], 0]
        if bound < np.inf:
            _follow(menu, tolls, outlook, berth, slope)
    return bound
