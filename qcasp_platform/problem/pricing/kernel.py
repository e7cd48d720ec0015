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
    if stints.shape[1] != 4 or len(pair.shifts) < pair.periods:
        raise ValueError("price_stints takes a pair's arrays, a tariff, and rows of four numbers")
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
def _is_free(table: FloatArray) -> bool:
    return bool(table.size == 1 and table[0, 0] == 0)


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
    now: int,
    end: int,
) -> float:
    """From one change in the number of cranes to the next. It uses up rows[crane], their firsts."""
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
def _work_by_sample(stints: Stints, first: int, stride: int, bays: int, worked: IntArray) -> None:
    """worked[k * bays + bay]: since the sample before. Sample k is at `first + k * stride`."""
    worked[:] = 0
    for row in range(len(stints)):
        now, end = stints[row, BEGIN], stints[row, END]
        sample = max(0, (now - first) // stride + 1)
        while now < end:
            until = min(end, first + sample * stride)
            worked[sample * bays + stints[row, BAY]] += until - now
            now, sample = until, sample + 1


@compiled(allocates=True, inline=True)
def _unevenness(pair: PairArrays, stints: Stints, begin: int, end: int) -> float:
    """The spread, summed over the periods, for work from `begin` up to `end`."""
    stride, (bays, levels) = pair.imbalance_stride, pair.remaining.shape
    first = pair.first_period + (stride + 1) // 2
    waited = max(0, (begin - first) // stride + 1) * stride
    first += waited
    last = max(0, (end - first + stride - 1) // stride)
    served, left = np.empty((last + 1) * bays, np.int64), np.empty(bays)
    _work_by_sample(stints, first, stride, bays, served)
    for bay in range(bays):
        left[bay] = pair.remaining[bay, 0]
    total = waited * spread(left) if waited else 0.0
    for sample in range(last + 1):
        for bay in range(bays):
            if sample:
                served[bay] += served[sample * bays + bay]
            left[bay] = pair.remaining[bay, min(served[bay], levels - 1)]
        # Work that is never done stays uneven to the end of the horizon.
        periods = stride if sample < last else max(0, pair.periods - first - last * stride + 1)
        total += periods * spread(left)
    return total


@compiled(allocates=True)
def price_stints(pair: PairArrays, tariff: PairTariff, stints: Stints) -> float:
    """The cost of rows of (crane, bay, begin, end), valid or not. `pair` is a `Pair.arrays`.

    Each crane's stints must come in the order of time. It is inf if they pay a forbidden price or
    overrun the horizon, and 0 if there are none.
    """
    scratch = np.empty(pair.cranes + len(stints), np.int64)
    firsts, following = scratch[: pair.cranes], scratch[pair.cranes :]
    end = _link(pair, stints, firsts, following)
    if end == 0 or end > pair.periods:
        return FORBIDDEN if end else 0.0
    begin = end
    for row in firsts:
        if row != _NONE:
            begin = min(begin, stints[row, BEGIN])
    cost = _cranes_cost(pair, tariff, stints, firsts, following)
    if _is_free(tariff.gangs) and _is_free(tariff.shift_gangs):
        cost += _price_gangs(pair, tariff, begin, end, 0, 0, True)
    else:
        cost += _vessel_cost(pair, tariff, stints, firsts, following, begin, end)
    if tariff.imbalance:
        cost += tariff.imbalance * _unevenness(pair, stints, begin, end)
    return cost
