"""What a tariff forbids, and finite stand-ins for it that steer local search but bound nothing."""

from typing import Any

import numpy as np

from qcasp_platform import FORBIDDEN, IDLE, FloatArray, IntArray, Pair, PairTariff


def forbids(tariff: PairTariff) -> bool:
    return any(np.max(table) == FORBIDDEN for table in tariff)


def penalty_of(pair: Pair, tariff: PairTariff) -> float:
    """More than any two schedules differ in money; inf where nothing is forbidden."""
    if not forbids(tariff):
        return FORBIDDEN
    work, stay = int(pair.need.sum()), pair.periods - pair.vessel.ready + 1
    charges = (
        *((table, work) for table in (tariff.work, tariff.move, tariff.move_across_idle)),
        *((table, min(work, stay)) for table in (tariff.gangs, tariff.shift_gangs)),
        (tariff.hire, pair.cranes),
        (tariff.completion, 1),
    )
    total = sum(np.abs(table).max(initial=0, where=table < FORBIDDEN) * n for table, n in charges)
    return float(
        1 + 2 * total + 2 * tariff.imbalance * stay * pair.bays * sum(pair.vessel.workload)
    )


def softened(tariff: PairTariff, penalty: float) -> PairTariff:
    """Each forbidden price becomes the penalty; that of too many gangs, once for each."""
    if penalty == FORBIDDEN or not forbids(tariff):
        return tariff
    tables: dict[str, Any] = {}
    for name, table in tariff._asdict().items():
        if isinstance(table, np.ndarray):
            banned = table == FORBIDDEN
            times = _in_a_row(banned) if name in ("gangs", "shift_gangs") else 1
            tables[name] = np.where(banned, penalty * times, table)
            tables[name].flags.writeable = False  # as the kernels were compiled for
    return tariff._replace(**tables)


def shift_prices(pair: Pair, tariff: PairTariff) -> FloatArray:
    """[shift, n] in full, with nothing to pay for no gang."""
    prices = tariff.shift_gangs + np.zeros((pair.shifts[-1] + 1, pair.cranes + 1))
    prices[:, 0] = 0
    return prices


def first_work_prices(pair: Pair, tariff: PairTariff) -> FloatArray:
    """[crane, bay]: the crane's hire, and in a replan the move from its last bay."""
    last = pair.rail.last_bays[:, None]
    moves = np.broadcast_to(tariff.move_across_idle, (pair.cranes, pair.bays, pair.bays))
    is_move = (last != IDLE) & (last != np.arange(pair.bays))
    return np.array(
        tariff.hire[:, None] + np.where(is_move, moves[range(pair.cranes), last[:, 0]], 0)
    )


def most_gangs(prices: FloatArray) -> IntArray:
    """For prices[..., n]: the largest n that is not forbidden."""
    sizes = np.arange(prices.shape[-1])
    return np.array(np.where(prices < FORBIDDEN, sizes, 0).max(axis=-1))


def _in_a_row(marks: np.ndarray) -> IntArray:
    places = np.arange(marks.shape[-1])
    return np.array(places - np.maximum.accumulate(np.where(marks, -1, places), axis=-1))
