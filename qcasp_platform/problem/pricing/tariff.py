"""Tariffs: the price tables through which a cost rule reaches every solver."""

from collections.abc import Hashable, Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.problem.data.arrays import (
    FORBIDDEN,
    FREE,
    ZEROS,
    FloatArray,
    PairTariff,
    read_only,
)
from qcasp_platform.problem.data.pair import Pair

# Keeps the cost of any plan far below the score of an unfinished one.
LARGEST_PRICE = 1e40
_USUAL_BYTES, _MOST_BYTES = 12 * 2**20, 112 * 2**20
"""For one generation of `KeptTariffs`."""


@attrs.frozen(kw_only=True, eq=False)
class Tariff:
    """What one term charges one vessel with one contractor.

    A table is a number or an array that numpy can broadcast to the axes named below, so a plain
    list given as `work` is a price per period. Any price but `imbalance` may be negative, or
    `FORBIDDEN`; see `forbid`. Indices count from 0.

    fixed: For choosing this contractor.
    work[crane, bay, period]: For a crane working.
    move[crane, from, to]: For working one bay, and another in the next period.
    move_across_idle[crane, from, to]: For working another bay than the last, however long the
        crane stood. It adds to `move`.
    completion[period]: For the vessel's last work being in that period.
    gangs[period, n]: For n cranes working at once, n = 0..cranes. Column 0 is never charged.
    hire[crane]: For a crane working at all.
    imbalance: Per container of difference in work left, for each ordered pair of bays, after
        each period from the vessel's first.
    shift_gangs[shift, n]: For a shift whose busiest period has n cranes working. Column 0 is never
        charged. `Pair.shifts` has each period's shift.
    """

    fixed: float = 0
    work: ArrayLike = 0
    move: ArrayLike = 0
    move_across_idle: ArrayLike = 0
    completion: ArrayLike = 0
    gangs: ArrayLike = 0
    hire: ArrayLike = 0
    imbalance: float = 0
    shift_gangs: ArrayLike = 0


def fit_tariff(tariff: Tariff, pair: Pair) -> PairTariff:
    """Check a term's tariff against a pair, and give each table all its axes."""
    if not isinstance(tariff, Tariff):
        raise TypeError(f"tariff() must return a Tariff, not {type(tariff).__name__}")
    cranes, bays, periods = pair.cranes, pair.bays, pair.periods
    fitted = PairTariff(
        fixed=float(_fit(tariff, "fixed")),
        work=_fit(tariff, "work", cranes, bays, periods),
        move=_fit(tariff, "move", cranes, bays, bays),
        move_across_idle=_fit(tariff, "move_across_idle", cranes, bays, bays),
        completion=_fit(tariff, "completion", periods),
        gangs=_fit(tariff, "gangs", periods, cranes + 1),
        hire=_fit(tariff, "hire", cranes),
        imbalance=float(_fit(tariff, "imbalance")),
        shift_gangs=_fit(tariff, "shift_gangs", int(pair.shifts[-1]) + 1, cranes + 1),
    )
    if fitted.imbalance < 0:
        raise ValueError(f"the tariff's imbalance is {fitted.imbalance}; it must be at least 0")
    return fitted


def _fit(tariff: Tariff, name: str, *shape: int) -> FloatArray:
    given = getattr(tariff, name)
    if type(given) is int and given == 0:
        return ZEROS[len(shape)]
    table = np.array(given, np.float64, ndmin=len(shape), order="C")
    if table.ndim != len(shape) or any(
        length not in (1, full) for length, full in zip(table.shape, shape, strict=True)
    ):
        raise ValueError(f"the tariff's {name} has shape {np.shape(given)}, not {shape}")
    if not (np.abs(table) <= LARGEST_PRICE).all():
        _check_unusual_prices(name, table)
        _lift_idle_bans(name, table, shape)
    if name == "shift_gangs" and table.shape[1] > 1:
        table[:, 0] = 0
    return read_only(table)


def _check_unusual_prices(name: str, table: FloatArray) -> None:
    if np.isnan(table).any():
        raise ValueError(
            f"the tariff's {name} must be finite, but has NaN, as FORBIDDEN * 0 gives; for a hard "
            "rule write forbid(condition)"
        )
    may_forbid = name != "imbalance"
    if not ((np.abs(table) <= LARGEST_PRICE) | ((table == FORBIDDEN) & may_forbid)).all():
        or_forbidden = ", or FORBIDDEN" if may_forbid else ""
        raise ValueError(
            f"the tariff's {name} must be finite, and within {LARGEST_PRICE:g}{or_forbidden}"
        )


def _lift_idle_bans(name: str, table: FloatArray, shape: tuple[int, ...]) -> None:
    """Having no gang and staying on a bay are never charged, so they cannot be forbidden."""
    if name == "gangs" and table.shape[1] > 1:
        table[:, 0] = 0
    elif name in ("move", "move_across_idle") and table.shape[1:] == shape[1:]:
        table[:, range(shape[1]), range(shape[1])] = 0


def sum_tariffs(tariffs: Iterable[PairTariff]) -> PairTariff:
    total: dict[str, Any] = {}
    for tariff in tariffs:
        for name, table, free in zip(PairTariff._fields, tariff, FREE, strict=True):
            if table is not free:
                total[name] = total.get(name, 0.0) + table
    return FREE.with_tables(**total)


def bytes_of(tariff: PairTariff) -> int:
    """Roughly what it takes to keep."""
    return 1000 + sum(table.nbytes for table in tariff if isinstance(table, np.ndarray))


class KeptTariffs:
    """Those used last. They come in two generations, so that threads need no lock to share them."""

    def __init__(self, vessels: int) -> None:
        self._young: dict[Hashable, PairTariff] = {}
        self._old: dict[Hashable, PairTariff] = {}
        self._vessels, self._young_bytes = vessels, 0

    def get(self, key: Hashable) -> PairTariff | None:
        if (tariff := self._young.get(key)) is None and (tariff := self._old.pop(key, None)):
            self.keep(key, tariff)
        return tariff

    def keep(self, key: Hashable, tariff: PairTariff) -> None:
        # Searches come back to the pairs of a plan, so a generation is made large enough for one.
        is_full = len(self._young) > self._vessels and self._young_bytes > _USUAL_BYTES
        if is_full or self._young_bytes > _MOST_BYTES:
            self._young, self._old, self._young_bytes = {}, self._young, 0
        self._young[key] = tariff
        self._young_bytes += bytes_of(tariff)
