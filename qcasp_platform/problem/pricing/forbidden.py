"""Forbidden prices, kept apart from money so that neither swamps the other."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcasp_platform.problem.data.arrays import FORBIDDEN, FloatArray, PairTariff, forbid
from qcasp_platform.problem.data.rules import HARD_RULES, SHIFT_PRICES

_BY_NEARNESS = ("completion", "gangs", "shift_gangs")


def additions_in(tariff: PairTariff) -> set[str]:
    used = {HARD_RULES: tariff.forbids, SHIFT_PRICES: tariff.shift_gangs.any()}
    return {name for name in used if used[name]}


def money_of(tariff: PairTariff) -> PairTariff:
    """With nothing to pay for what is forbidden."""
    if not tariff.forbids:
        return tariff
    return _by_table(tariff, lambda name, banned: np.where(banned, 0.0, getattr(tariff, name)))


def bans_of(tariff: PairTariff) -> PairTariff:
    """With nothing to pay for what is allowed."""
    return _by_table(tariff, lambda _, banned: forbid(banned))


def breaches_of(tariff: PairTariff) -> PairTariff:
    """A tariff that counts what is forbidden.

    A completion or a number of gangs counts for its distance from the nearest that is allowed.
    """
    return _by_table(
        tariff, lambda name, banned: _distances(~banned) if name in _BY_NEARNESS else banned
    )


def _by_table(
    tariff: PairTariff, anew: Callable[[str, NDArray[np.bool_]], ArrayLike]
) -> PairTariff:
    """`anew` makes each table from its name and from where it is forbidden."""
    tables = tariff._asdict().items()
    return tariff.with_tables(**{name: anew(name, np.equal(t, FORBIDDEN)) for name, t in tables})


def _distances(allowed: np.ndarray) -> FloatArray:
    """Along the last axis; 1 where nothing is allowed."""
    places = np.arange(allowed.shape[-1], dtype=np.float64)
    before = np.maximum.accumulate(np.where(allowed, places, -np.inf), axis=-1)
    after = np.minimum.accumulate(np.where(allowed, places, np.inf)[..., ::-1], axis=-1)[..., ::-1]
    return np.array(np.nan_to_num(np.minimum(places - before, after - places), posinf=1))
