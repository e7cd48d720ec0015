"""Forbidden prices, kept apart from money so that neither swamps the other."""

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, FloatArray, PairTariff, read_only
from qcasp_platform.problem.data.rules import HARD_RULES, SHIFT_PRICES

_BY_NEARNESS = ("completion", "gangs", "shift_gangs")


def forbids(tariff: PairTariff) -> bool:
    return FORBIDDEN in map(_highest, tariff)


def additions_in(tariff: PairTariff) -> set[str]:
    used = {HARD_RULES: forbids(tariff), SHIFT_PRICES: tariff.shift_gangs.any()}
    return {name for name in used if used[name]}


def money_of(tariff: PairTariff) -> PairTariff:
    """With nothing to pay for what is forbidden."""
    if not forbids(tariff):
        return tariff
    return _tariff([np.where(np.equal(table, FORBIDDEN), 0.0, table) for table in tariff])


def breaches_of(tariff: PairTariff) -> PairTariff:
    """A tariff that counts what is forbidden.

    A completion or a number of gangs counts for its distance from the nearest that is allowed.
    """
    counts = []
    for name, table in tariff._asdict().items():
        banned = np.equal(table, FORBIDDEN)
        counts.append(_distances(~banned) if name in _BY_NEARNESS else banned.astype(np.float64))
    return _tariff(counts)


def _highest(table: object) -> object:
    """Most tables have one entry, which is much quicker to read than to reduce."""
    if isinstance(table, np.ndarray):
        return table.item() if table.size == 1 else table.max()
    return table


def _distances(allowed: np.ndarray) -> FloatArray:
    """Along the last axis; 1 where nothing is allowed."""
    places = np.arange(allowed.shape[-1], dtype=np.float64)
    before = np.maximum.accumulate(np.where(allowed, places, -np.inf), axis=-1)
    after = np.minimum.accumulate(np.where(allowed, places, np.inf)[..., ::-1], axis=-1)[..., ::-1]
    return np.array(np.nan_to_num(np.minimum(places - before, after - places), posinf=1))


def _tariff(tables: list[FloatArray]) -> PairTariff:
    return PairTariff._make(
        read_only(np.ascontiguousarray(table)) if np.ndim(table) else float(table)
        for table in tables
    )
