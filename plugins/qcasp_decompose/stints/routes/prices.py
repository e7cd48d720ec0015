"""A tariff as running sums, which price a stint in one step however long it is."""

from typing import NamedTuple

import numpy as np

from qcasp_decompose.penalties import first_work_prices, most_gangs, shift_prices, softened
from qcasp_decompose.stints.routes.timetable import Timetable
from qcasp_decompose.stints.ship import Ship, within_stay
from qcasp_platform import FORBIDDEN, FloatArray, IntArray, Pair, PairTariff, compiled
from qcasp_platform.kernels import entry, spread

_IMBALANCE_SAMPLES = 40


class StintPrices(NamedTuple):
    """Periods count from the vessel's first. Crane and bay axes may have length 1."""

    only_completion: bool
    """Whether all else costs the same in every schedule."""
    constant: float
    completion: FloatArray
    """[stay]"""
    work: FloatArray
    """[crane, bay, period]: the sum over the periods before."""
    move: FloatArray
    move_across_idle: FloatArray
    first_work: FloatArray
    """[crane, bay]: the hire, and in a replan the move from the crane's last bay."""
    gangs: FloatArray
    """[n, period]: the sum over the periods before. Empty if gangs and shifts cost nothing."""
    shift_gangs: FloatArray
    """[shift, n]"""
    shift_ends: IntArray
    imbalance: float
    stride: int
    """Imbalance is taken from one period in this many, so on a long stay it is an estimate."""
    workload: FloatArray
    rate: float


class Tally(NamedTuple):
    """Room for going through a timetable in the order of time."""

    next_stint: IntArray
    """[crane]"""
    served: IntArray
    left: FloatArray
    """[bay]"""


def steering_tariff(pair: Pair, tariff: PairTariff, penalty: float) -> PairTariff:
    """With the penalty for what is forbidden, but for what no timetable does."""
    if penalty == FORBIDDEN:
        return tariff
    gangs = tariff.gangs + np.zeros(pair.cranes + 1)
    gangs[np.arange(pair.cranes + 1) > most_gangs(gangs)[:, None]] = 0
    # The usual price, so that a break leaves the same price for all work.
    work = np.minimum(tariff.work, tariff.work.max(initial=0, where=tariff.work < FORBIDDEN))
    hire = np.where(tariff.hire < FORBIDDEN, tariff.hire, 0)
    return softened(tariff._replace(work=work, hire=hire, gangs=gangs), penalty)


def stint_prices(pair: Pair, tariff: PairTariff, ship: Ship) -> StintPrices:
    """`tariff` forbids nothing."""
    work, gangs = (within_stay(pair, ship, table) for table in (tariff.work, tariff.gangs.T))
    gangs = np.array(np.broadcast_to(gangs, (pair.cranes + 1, gangs.shape[1])))
    gangs[0] = 0
    shifts = within_stay(pair, ship, pair.shifts)
    by_shift = shift_prices(pair, tariff)[shifts[0] : shifts[-1] + 1]
    others = (tariff.move, tariff.move_across_idle, tariff.hire, gangs, by_shift, tariff.imbalance)
    only_completion = np.ptp(work) == 0 and not any(np.any(each) for each in others)
    return StintPrices(
        only_completion=bool(only_completion),
        constant=float(tariff.fixed + (work.flat[0] * pair.need.sum() if only_completion else 0)),
        completion=np.append(0, within_stay(pair, ship, tariff.completion)),
        work=_running_sums(work),
        move=tariff.move.copy(),
        move_across_idle=tariff.move_across_idle.copy(),
        first_work=first_work_prices(pair, tariff),
        gangs=_running_sums(gangs if gangs.any() or by_shift.any() else gangs[:0]),
        shift_gangs=by_shift if by_shift.any() else np.zeros((1, pair.cranes + 1)),
        shift_ends=np.flatnonzero(np.diff(shifts * by_shift.any(), append=-1)) + 1,
        imbalance=float(tariff.imbalance),
        stride=-(-pair.shortest_stay // _IMBALANCE_SAMPLES),
        workload=pair.arrays.remaining[:, 0].copy(),
        rate=float(pair.contractor.rate),
    )


def waiting_may_pay(tariff: PairTariff) -> bool:
    """`tariff` forbids nothing."""
    falls = any((np.diff(table) < 0).any() for table in (tariff.work, tariff.completion))
    return bool(falls or tariff.gangs.any() or tariff.shift_gangs.any() or tariff.move.any())


def empty_tally(ship: Ship) -> Tally:
    return Tally(
        np.zeros(ship.cranes, np.int64), np.zeros(ship.bays, np.int64), np.zeros(ship.bays)
    )


def _running_sums(table: FloatArray) -> FloatArray:
    sums = np.zeros((*table.shape[:-1], table.shape[-1] + 1))
    np.cumsum(table, axis=-1, out=sums[..., 1:])
    return sums


@compiled(inline=True)
def _crane_cost(prices: StintPrices, table: Timetable, crane: int) -> float:
    cost, bay, end = 0.0, 0, 0
    for number in range(table.counts[crane]):
        stint = table.stints[crane, number]
        if not number:
            cost += prices.first_work[crane, stint["bay"]]
        elif stint["bay"] != bay:
            cost += entry(prices.move_across_idle, crane, bay, stint["bay"])
            if stint["begin"] == end:
                cost += entry(prices.move, crane, bay, stint["bay"])
        bay, end = stint["bay"], stint["end"]
        cost += entry(prices.work, crane, bay, end) - entry(prices.work, crane, bay, stint["begin"])
    return cost


@compiled(inline=True)
def _set_left(left: FloatArray, bay: int, containers: float) -> float:
    """Returns the change in the spread."""
    before, change = left[bay], 0.0
    for other in range(len(left)):
        change += abs(containers - left[other]) - abs(before - left[other])
    left[bay] = containers
    return float(2 * (change - abs(containers - before)))


@compiled(inline=True)
def _imbalance(ship: Ship, prices: StintPrices, table: Timetable, tally: Tally, stay: int) -> float:
    for bay in range(ship.bays):
        tally.served[bay], tally.left[bay] = 0, prices.workload[bay]
    for crane in range(ship.cranes):
        tally.next_stint[crane] = 0
    current, total, before = spread(tally.left), 0.0, 0
    for now in range((prices.stride + 1) // 2, min(stay, ship.periods), prices.stride):
        for crane in range(ship.cranes):
            for number in range(tally.next_stint[crane], table.counts[crane]):
                stint = table.stints[crane, number]
                if stint["begin"] >= now:
                    break
                bay = stint["bay"]
                tally.served[bay] += min(now, stint["end"]) - max(before, stint["begin"])
                left = max(0.0, prices.workload[bay] - prices.rate * tally.served[bay])
                current += _set_left(tally.left, bay, left)
                tally.next_stint[crane] += stint["end"] <= now
        total, before = total + current, now
    return total * prices.stride


@compiled(inline=True)
def _gang_cost(ship: Ship, prices: StintPrices, table: Timetable, tally: Tally, stay: int) -> float:
    for crane in range(ship.cranes):
        tally.next_stint[crane] = 0
    cost, now, shift, peak = 0.0, 0, 0, 0
    while now < min(stay, ship.periods):
        working, change = 0, prices.shift_ends[shift]
        for crane in range(ship.cranes):
            number = tally.next_stint[crane]
            if number < table.counts[crane] and table.stints[crane, number]["end"] <= now:
                tally.next_stint[crane] = number = number + 1
            if number < table.counts[crane]:
                stint = table.stints[crane, number]
                working += stint["begin"] <= now
                change = min(change, stint["end"] if stint["begin"] <= now else stint["begin"])
        cost += prices.gangs[working, change] - prices.gangs[working, now]
        now, peak = change, max(peak, working)
        if now == prices.shift_ends[shift] or now == stay:
            cost, shift, peak = cost + prices.shift_gangs[shift, peak], shift + 1, 0
    return cost


@compiled()
def cost_but_completion(
    ship: Ship, prices: StintPrices, table: Timetable, tally: Tally, stay: int
) -> float:
    """Work beyond the horizon is free."""
    cost = prices.constant
    for crane in range(ship.cranes):
        cost += _crane_cost(prices, table, crane)
    if len(prices.gangs):
        cost += _gang_cost(ship, prices, table, tally, stay)
    if prices.imbalance:
        cost += prices.imbalance * _imbalance(ship, prices, table, tally, stay)
    return cost
