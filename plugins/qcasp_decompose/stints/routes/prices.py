"""What a timetable is priced by. Periods count from the vessel's first, as they do in it."""

from typing import NamedTuple

import numpy as np

from qcasp_decompose.stints.ship import Ship, within_stay
from qcasp_decompose.tariffs import most_gangs, only_the_end_counts, softened, tables_of
from qcasp_platform import FORBIDDEN, FloatArray, Pair, PairArrays, PairTariff

_IMBALANCE_SAMPLES = 40


class StintPrices(NamedTuple):
    pair: PairArrays
    tariff: PairTariff
    """It forbids nothing, and has no completion."""
    completion: FloatArray
    """[stay]"""
    constant: float
    """What all else costs, if that is the same in every schedule; or else NaN."""


def stint_prices(pair: Pair, tariff: PairTariff, ship: Ship, penalty: float) -> StintPrices:
    """`penalty` stands in for what is forbidden, but for what no timetable does."""
    work, gangs = (_cut(pair, ship, table) for table in (tariff.work, tariff.gangs.T))
    if penalty < FORBIDDEN:
        gangs = gangs + np.zeros((pair.cranes + 1, 1))
        gangs[np.arange(pair.cranes + 1)[:, None] > most_gangs(gangs.T)] = 0
        # The usual price, so that a break leaves the same price for all work.
        work = np.minimum(work, work.max(initial=0, where=work < FORBIDDEN))
    hire, ends = np.nan_to_num(tariff.hire, posinf=0), within_stay(pair, ship, tariff.completion)
    tariff = tariff.with_tables(work=work, gangs=gangs.T, hire=hire, completion=ends)
    tariff = softened(tariff, penalty)
    arrays = pair.arrays._replace(
        periods=ship.periods,
        first_period=0,
        shifts=pair.shifts[pair.first_period :],
        imbalance_stride=-(-pair.shortest_stay // _IMBALANCE_SAMPLES),
    )
    constant = tariff.fixed + tariff.work.flat[0] * pair.need.sum()
    return StintPrices(
        pair=arrays,
        tariff=tariff.with_tables(completion=[0]),
        completion=np.append(0, tariff.completion),
        constant=float(constant) if only_the_end_counts(tariff) else np.nan,
    )


def waiting_may_pay(prices: StintPrices) -> bool:
    falls = any((np.diff(table) < 0).any() for table in (prices.tariff.work, prices.completion[1:]))
    timeless = ("work", "move_across_idle", "hire", "imbalance")
    return falls or any(table.any() for table in tables_of(prices.tariff, *timeless).values())


def _cut(pair: Pair, ship: Ship, table: FloatArray) -> FloatArray:
    return within_stay(pair, ship, table) if table.shape[-1] > 1 else table
