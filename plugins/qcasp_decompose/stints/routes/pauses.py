"""When a visit has to pause, and when it may choose to. Periods count from the first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.ship import Ship, within_stay
from qcasp_decompose.tariffs import pays_by_shift
from qcasp_platform import FORBIDDEN, IDLE, IntArray, Pair, PairTariff

# By pause level, from 1: a period is dear if a later one saves this share of the most saved.
_PAUSE_LEVELS = (0.5, 1e-9)


class Pauses(NamedTuple):
    next_open: NDArray[np.int32]
    """[pause level, crane, bay, period]; the horizon if there is none. Axes may have length 1."""
    next_closed: NDArray[np.int32]
    has_bans: bool
    """Whether a visit at pause level 0 may have to pause for forbidden work."""
    most_gangs: IntArray
    """[period]. Empty if the gangs are neither limited nor paid by the shift."""
    shifts: IntArray
    next_limit: NDArray[np.int32]
    """[period]: when the shift or `most_gangs` next changes."""
    most_pauses: int
    """About how often one crane has to pause at most, but for other cranes."""
    held: IntArray
    """Rows of (crane, bay) for the lots that the past has left open. They are worked first."""


def pauses_of(pair: Pair, tariff: PairTariff, ship: Ship) -> Pauses:
    openings, shifts = pair.openings(tariff), within_stay(pair, ship, pair.shifts)
    most, banned = np.full(ship.periods, pair.cranes), np.zeros((1, 1, ship.periods), np.bool_)
    if openings:
        most = within_stay(pair, ship, openings.most_gangs).copy()
        banned = ~within_stay(pair, ship, openings.work) | (most == 0)
    is_limited = pays_by_shift(tariff) or (most < pair.cranes).any()
    changes = np.append(False, (np.diff(most) != 0) | (np.diff(shifts) != 0)) & is_limited
    work = within_stay(pair, ship, tariff.work)
    closed = np.stack(np.broadcast_arrays(banned, *(banned | dear for dear in _dear_periods(work))))
    return Pauses(
        next_open=_next_where(~closed),
        next_closed=_next_where(closed),
        has_bans=bool(banned.any()),
        most_gangs=most if is_limited else most[:0],
        shifts=shifts - shifts[0],
        next_limit=np.append(_next_where(changes)[1:], np.int32(ship.periods)),
        most_pauses=int(np.diff(banned).sum(axis=-1).max() + changes.sum()),
        held=open_lots(pair),
    )


def open_lots(pair: Pair) -> IntArray:
    cranes = np.flatnonzero(pair.rail.held != IDLE)
    return np.column_stack([cranes, pair.rail.held[cranes]]).astype(np.int64)


def _dear_periods(work: np.ndarray) -> list[NDArray[np.bool_]]:
    later = np.minimum.accumulate(work[..., ::-1], axis=-1)[..., ::-1]
    saving = np.subtract(work, later, out=np.zeros(work.shape), where=work < FORBIDDEN)
    return [saving > share * saving.max() for share in _PAUSE_LEVELS] if saving.any() else []


def _next_where(wanted: NDArray[np.bool_]) -> NDArray[np.int32]:
    periods = wanted.shape[-1]
    found = np.where(wanted, np.arange(periods, dtype=np.int32), np.int32(periods))
    return np.ascontiguousarray(np.minimum.accumulate(found[..., ::-1], axis=-1)[..., ::-1])
