"""What each table of a tariff charges. Plans and the searches' moves are all priced here.

`price_stints` prices a whole schedule. A search that goes period by period adds up `price_work`
for each crane and `price_period` for the vessel, and comes to the same.
"""

import numpy as np

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data.arrays import (
    FORBIDDEN,
    IDLE,
    FloatArray,
    IntArray,
    PairArrays,
    PairTariff,
)
from qcasp_platform.problem.data.stints import BAY, BEGIN, CRANE, END, Stints
from qcasp_platform.problem.data.tables import entry, entry_of_one, entry_of_two
from qcasp_platform.problem.toolkit.compiled_helpers import spread

_NONE = -1


@compiled(inline=True)
def _total(prices: FloatArray, begin: int, end: int) -> float:
    """Of prices[period]. Running sums would let a huge early price swallow small later ones."""
    if len(prices) == 1:
        return float(prices[0] * (end - begin))
    # Four sums, which the processor can add side by side.
    a = b = c = d = 0.0
    while begin + 4 <= end:
        a, b = a + prices[np.uint64(begin)], b + prices[np.uint64(begin + 1)]
        c, d = c + prices[np.uint64(begin + 2)], d + prices[np.uint64(begin + 3)]
        begin += 4
    for period in range(begin, end):
        a += prices[np.uint64(period)]
    return (a + b) + (c + d)


@compiled(inline=True)
def price_work(
    pair: PairArrays,
    tariff: PairTariff,
    crane: int,
    bay: int,
    begin: int,
    end: int,
    last_bay: int,
    last_end: int,
) -> float:
    """What a crane pays for working a bay from `begin` up to `end`: the work, hire and move.

    It last worked `last_bay`, up to `last_end`. For its first work in the schedule, that is `IDLE`.
    """
    cranes, bays, _ = tariff.work.shape
    cost = _total(tariff.work[min(crane, cranes - 1), min(bay, bays - 1)], begin, end)
    if last_bay == IDLE:
        cost += entry_of_one(tariff.hire, crane)
        last_bay, last_end = pair.last_bays[crane], _NONE
    if last_bay != IDLE and last_bay != bay:
        cost += entry(tariff.move_across_idle, crane, last_bay, bay)
        if last_end == begin:
            cost += entry(tariff.move, crane, last_bay, bay)
    return cost


@compiled(inline=True)
def _price_gangs(
    pair: PairArrays, tariff: PairTariff, begin: int, end: int, gangs: int, peak: int, is_last: bool
) -> float:
    """For periods of one shift in which that many cranes work. A shift is paid as it ends."""
    cost = 0.0
    if gangs:
        cost += _total(tariff.gangs[:, min(gangs, tariff.gangs.shape[1] - 1)], begin, end)
    if peak and (is_last or end == pair.periods or pair.shifts[end] != pair.shifts[begin]):
        cost += entry_of_two(tariff.shift_gangs, pair.shifts[begin], peak)
    if is_last:
        cost += tariff.fixed + entry_of_one(tariff.completion, end - 1)
    return cost


@compiled(inline=True)
def price_period(
    pair: PairArrays,
    tariff: PairTariff,
    period: int,
    gangs: int,
    peak: int,
    left: FloatArray,
    is_last: bool,
) -> float:
    """What the vessel pays for a period in which `gangs` cranes work, besides their `price_work`.

    `peak` is the most cranes at once in the shift so far, and left[bay] the containers, both with
    this period done. The vessel's last period also pays the fixed price and the completion.
    """
    cost = _price_gangs(pair, tariff, period, period + 1, gangs, peak, is_last)
    if tariff.imbalance:
        cost += tariff.imbalance * spread(left) * (pair.periods - period if is_last else 1)
    return cost


@compiled(inline=True)
def _link(pair: PairArrays, stints: Stints, firsts: IntArray, following: IntArray) -> int:
    """Chain each crane's stints, leaving out those without periods. Returns the completion."""
    firsts[:] = _NONE
    completion = 0
    for row in range(len(stints) - 1, -1, -1):
        crane, begin, end = stints[row, CRANE], stints[row, BEGIN], stints[row, END]
        if not (0 <= crane < pair.cranes and 0 <= stints[row, BAY] < len(pair.need)):
            raise ValueError("a schedule names a crane or a bay that its pair does not have")
        if begin == end:
            continue
        if not 0 <= begin < end or (firsts[crane] != _NONE and end > stints[firsts[crane], BEGIN]):
            raise ValueError("each crane's stints must come in the order of time")
        following[row], firsts[crane], completion = firsts[crane], row, max(completion, end)
    return completion


@compiled(inline=True)
def _cranes_cost(
    pair: PairArrays, tariff: PairTariff, stints: Stints, firsts: IntArray, following: IntArray
) -> float:
    cost = 0.0
    for crane in range(pair.cranes):
        row, last_bay, last_end = firsts[crane], IDLE, _NONE
        while row != _NONE:
            bay, begin, end = stints[row, BAY], stints[row, BEGIN], stints[row, END]
            cost += price_work(pair, tariff, crane, bay, begin, end, last_bay, last_end)
            row, last_bay, last_end = following[row], bay, end
    return cost


@compiled(inline=True)
def _shift_end(pair: PairArrays, period: int) -> int:
    low, high = period + 1, pair.periods
    while low < high:
        middle = (low + high) // 2
        if pair.shifts[middle] == pair.shifts[period]:
            low = middle + 1
        else:
            high = middle
    return low


@compiled(inline=True)
def _vessel_cost(
    pair: PairArrays,
    tariff: PairTariff,
    stints: Stints,
    rows: IntArray,
    following: IntArray,
    end: int,
) -> float:
    """From one change in the number of cranes to the next. It uses up rows[crane], their firsts."""
    now = end
    for row in rows:
        if row != _NONE:
            now = min(now, stints[row, BEGIN])
    cost, peak, shift_end = 0.0, 0, now
    while now < end:
        if now == shift_end:
            peak, shift_end = 0, _shift_end(pair, now)
        gangs, change = 0, min(shift_end, end)
        for crane in range(pair.cranes):
            if rows[crane] != _NONE and stints[rows[crane], END] <= now:
                rows[crane] = following[rows[crane]]
            if rows[crane] != _NONE:
                is_working = stints[rows[crane], BEGIN] <= now
                gangs += is_working
                change = min(change, stints[rows[crane], END if is_working else BEGIN])
        peak = max(peak, gangs)
        cost += _price_gangs(pair, tariff, now, change, gangs, peak, change == end)
        now = change
    return cost


@compiled(inline=True)
def _unevenness(
    pair: PairArrays,
    stints: Stints,
    rows: IntArray,
    following: IntArray,
    end: int,
    served: IntArray,
    left: FloatArray,
) -> float:
    """The spread, summed over the periods. It uses up rows[crane], their first stints."""
    for bay in range(len(left)):
        served[bay], left[bay] = 0, pair.remaining[bay, 0]
    stride, most_served = pair.imbalance_stride, pair.remaining.shape[1] - 1
    total, current, before, now = 0.0, spread(left), 0, pair.first_period + (stride + 1) // 2
    while True:
        has_changed = False
        for crane in range(pair.cranes):
            while rows[crane] != _NONE and stints[rows[crane], BEGIN] < now:
                row, has_changed = rows[crane], True
                bay = stints[row, BAY]
                served[bay] += min(now, stints[row, END]) - max(before, stints[row, BEGIN])
                left[bay] = pair.remaining[bay, min(served[bay], most_served)]
                if stints[row, END] > now:
                    break
                rows[crane] = following[row]
        if has_changed:
            current = spread(left)
        if now >= end:
            # Work that is never done stays uneven to the end of the horizon.
            return total + current * max(0, pair.periods - now + 1)
        total, before, now = total + current * stride, now, now + stride


@compiled(allocates=True)
def price_stints(pair: PairArrays, tariff: PairTariff, stints: Stints) -> float:
    """The cost of rows of (crane, bay, begin, end), valid or not. `pair` is a `Pair.arrays`.

    Each crane's stints must come in the order of time. It is inf if they pay a forbidden price or
    overrun the horizon, and 0 if there are none.
    """
    scratch = np.empty(pair.cranes + len(stints) + len(pair.need), np.int64)
    firsts, following = scratch[: pair.cranes], scratch[pair.cranes :]
    end = _link(pair, stints, firsts, following)
    if end == 0 or end > pair.periods:
        return FORBIDDEN if end else 0.0
    cost = _cranes_cost(pair, tariff, stints, firsts, following)
    cost += _vessel_cost(pair, tariff, stints, firsts, following, end)
    if tariff.imbalance:
        _link(pair, stints, firsts, following)
        served, left = following[len(stints) :], np.empty(len(pair.need))
        cost += tariff.imbalance * _unevenness(pair, stints, firsts, following, end, served, left)
    return cost
