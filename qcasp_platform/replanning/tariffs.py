"""A term's tariff for the work that is left, with what is done in its fixed price."""

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, FloatArray, PairTariff, read_only
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import gangs_by_shift
from qcasp_platform.problem.pricing.forbidden import money_of
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.replanning.past import Begun


def is_overdue(tariff: PairTariff, now: int) -> bool:
    """Whether its deadline has passed."""
    ends = tariff.completion[min(now, len(tariff.completion) - 1) :]
    return bool(now and (ends == FORBIDDEN).all())


def remaining_tariff(pair: Pair, tariff: PairTariff, begun: Begun | None, now: int) -> PairTariff:
    """`pair` is of the whole instance. A forbidden price that the past has paid is forgiven."""
    fixed = tariff.fixed
    if begun:
        so_far = money_of(tariff)._replace(completion=read_only(np.zeros(1)), imbalance=0.0)
        fixed = price_schedule(pair, so_far, begun.past)
        tariff = tariff._replace(
            work=_with_direct_moves(begun, tariff, now),
            hire=_without_hired(begun, tariff.hire),
            shift_gangs=_beyond_the_peak(begun, tariff.shift_gangs, now),
        )
    if tariff.imbalance:
        fixed += tariff.imbalance * _unevenness(pair, begun, now)
    return tariff._replace(fixed=fixed)


def _with_direct_moves(begun: Begun, tariff: PairTariff, now: int) -> FloatArray:
    """Another bay in the very next period is a move."""
    pair, latest = begun.pair, begun.past[:, now - 1]
    if not tariff.move.any() or (latest == IDLE).all():
        return tariff.work
    cranes = np.flatnonzero(latest != IDLE)
    moves = np.broadcast_to(tariff.move, (pair.cranes, pair.bays, pair.bays))[
        cranes, latest[cranes]
    ]
    moves[np.arange(len(cranes)), latest[cranes]] = 0
    work = tariff.work + np.zeros((pair.cranes, pair.bays, pair.periods))
    work[cranes, :, now] += moves
    return work


def _without_hired(begun: Begun, hire: FloatArray) -> FloatArray:
    """A crane that may not be hired does no more."""
    is_paid = (np.array(begun.last_bays) != IDLE) & (hire < FORBIDDEN)
    return np.where(is_paid, 0.0, hire) if hire.any() else hire


def _beyond_the_peak(begun: Begun, prices: FloatArray, now: int) -> FloatArray:
    pair, shift = begun.pair, begun.pair.shifts[now]
    if not prices.any() or not (peak := gangs_by_shift(pair, begun.past)[shift]):
        return prices
    prices = prices + np.zeros((pair.shifts[-1] + 1, pair.cranes + 1))
    prices[shift] -= np.nan_to_num(prices[shift, peak], posinf=0)
    prices[shift, : peak + 1] = 0
    return prices


def _unevenness(pair: Pair, begun: Begun | None, now: int) -> float:
    """Summed over the periods that have passed since the vessel was ready."""
    periods = slice(pair.vessel.ready - 1, now)
    served = np.zeros((len(range(now)[periods]), pair.bays))
    if begun:
        served = (begun.past[:, periods, None] == np.arange(pair.bays)).any(axis=0).cumsum(axis=0)
    left = np.sort((np.array(pair.vessel.workload) - pair.contractor.rate * served).clip(min=0))
    return float(2 * (left @ np.arange(1 - pair.bays, pair.bays, 2)).sum())
