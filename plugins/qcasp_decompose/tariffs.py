"""What the searches ask of a tariff, and finite stand-ins for what it forbids.

Tables that are not named here are all treated alike, so a new one needs no line in this file.
"""

import numpy as np

from qcasp_platform import FORBIDDEN, FloatArray, IntArray, Pair, PairTariff

_BY_GANGS = ("gangs", "shift_gangs")


def tables_of(tariff: PairTariff, *but: str) -> dict[str, FloatArray]:
    tables = tariff._asdict().items()
    return {name: np.asarray(table) for name, table in tables if name not in ("fixed", *but)}


def only_the_end_counts(tariff: PairTariff) -> bool:
    """Whether all schedules that end in one period cost the same."""
    others = tables_of(tariff, "work", "completion").values()
    return tariff.work.min() == tariff.work.max() and not any(table.any() for table in others)


def is_plain(pair: Pair, tariff: PairTariff) -> bool:
    """Whether the fastest schedule is the best one, whenever it begins."""
    rules, ends = pair.instance.rules, tariff.completion
    if rules.travel_time or rules.setup_time or rules.whole_lots:
        return False
    return only_the_end_counts(tariff) and not (ends[1:] < ends[:-1]).any()


def pays_by_shift(tariff: PairTariff) -> bool:
    return bool(tariff.shift_gangs.any())


def shift_prices(pair: Pair, tariff: PairTariff) -> FloatArray:
    """[shift, n] in full, with nothing to pay for no gang."""
    prices = tariff.shift_gangs + np.zeros((pair.shifts[-1] + 1, pair.cranes + 1))
    prices[:, 0] = 0
    return prices


def most_gangs(prices: FloatArray) -> IntArray:
    """For prices[..., n]: the largest n that is not forbidden."""
    sizes = np.arange(prices.shape[-1])
    return np.array(np.where(prices < FORBIDDEN, sizes, 0).max(axis=-1))


def penalty_of(pair: Pair, tariff: PairTariff) -> float:
    """More than any two schedules differ in money; inf where nothing is forbidden."""
    if not tariff.forbids:
        return FORBIDDEN
    dearest = {
        name: np.abs(table).max(initial=0, where=table < FORBIDDEN)
        for name, table in tables_of(tariff, "imbalance").items()
    }
    # No table is charged more often than once for each period of work.
    total = dearest.pop("completion") + sum(dearest.values()) * pair.need.sum()
    stay = pair.periods - pair.first_period
    return float(1 + 2 * (total + tariff.imbalance * stay * pair.bays * sum(pair.vessel.workload)))


def softened(tariff: PairTariff, penalty: float) -> PairTariff:
    """Each forbidden price becomes the penalty, which steers local search but bounds nothing.

    Too many gangs pay it once for each.
    """
    if penalty == FORBIDDEN:
        return tariff
    tables = {}
    for name, table in tables_of(tariff).items():
        if (banned := table == FORBIDDEN).any():
            times = _in_a_row(banned) if name in _BY_GANGS else 1
            tables[name] = np.where(banned, penalty * times, table)
    return tariff.with_tables(**tables)


def _in_a_row(marks: np.ndarray) -> IntArray:
    places = np.arange(marks.shape[-1])
    return np.array(places - np.maximum.accumulate(np.where(marks, -1, places), axis=-1))
