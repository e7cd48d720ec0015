"""The tariff of a narrowed pair: its schedules cost what they would with what is done before."""

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, ZEROS, FloatArray, PairTariff
from qcasp_platform.problem.data.pair import Pair, with_bans
from qcasp_platform.problem.data.stints import BAY, CRANE, END, Stints, peaks_by_shift
from qcasp_platform.problem.pricing.forbidden import money_of


def narrowed_tariff(pair: Pair, tariff: PairTariff) -> PairTariff:
    """`tariff` is for the pair before it was narrowed. What is done pays no forbidden price."""
    from qcasp_platform.problem.pricing.kernel import price_stints
    from qcasp_platform.problem.toolkit.compiled_helpers import spread

    if pair._narrowing is None:
        return tariff
    whole, begin, _, _, done = pair._narrowing
    if len(done):
        so_far = money_of(tariff).with_tables(completion=ZEROS[1])
        tariff = tariff.with_tables(
            fixed=price_stints(
                whole.arrays._replace(periods=min(begin, pair.periods)), so_far, done
            ),
            work=_with_direct_moves(pair, tariff, done),
            hire=_without_hired(pair, tariff.hire, done),
            shift_gangs=_beyond_the_peak(pair, tariff.shift_gangs, done),
        )
    elif tariff.imbalance:
        waited = begin - whole.first_period
        unevenness = waited * spread(whole.arrays.remaining[:, 0])
        tariff = tariff.with_tables(fixed=tariff.fixed + tariff.imbalance * unevenness)
    return with_bans(pair, tariff)


def _with_direct_moves(pair: Pair, tariff: PairTariff, done: Stints) -> FloatArray:
    """Another bay in the very next period is a move."""
    latest = done[done[:, END] == pair.first_period]
    if not (len(latest) and tariff.move.any() and pair.first_period < pair.periods):
        return tariff.work
    cranes, bays = latest[:, CRANE], latest[:, BAY]
    moves = np.broadcast_to(tariff.move, (pair.cranes, pair.bays, pair.bays))[cranes, bays]
    moves[np.arange(len(cranes)), bays] = 0
    work = tariff.work + np.zeros((pair.cranes, pair.bays, pair.periods))
    work[cranes, :, pair.first_period] += moves
    return work


def _without_hired(pair: Pair, hire: FloatArray, done: Stints) -> FloatArray:
    """A crane that may not be hired does no more."""
    is_paid = np.isin(np.arange(pair.cranes), done[:, CRANE]) & (hire < FORBIDDEN)
    return np.where(is_paid, 0.0, hire) if hire.any() else hire


def _beyond_the_peak(pair: Pair, prices: FloatArray, done: Stints) -> FloatArray:
    shift = pair.shifts[min(pair.first_period, pair.periods - 1)]
    if not prices.any() or not (peak := peaks_by_shift(done, pair.shifts)[shift]):
        return prices
    prices = prices + np.zeros((pair.shifts[-1] + 1, pair.cranes + 1))
    prices[shift] -= np.nan_to_num(prices[shift, peak], posinf=0)
    prices[shift, : peak + 1] = 0
    return prices
