"""A quick valid schedule under travel, whole lots and forbidden work: all cranes sweep one way."""

from typing import NamedTuple

import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, BayArray, PairRail
from qcasp_platform.problem.data.openings import Openings
from qcasp_platform.problem.data.rail import hold_back

_Share = tuple[int, int, int]
"""Crane, bay and periods."""


class Piece(NamedTuple):
    """Unbroken work. All count from 0, and `end` is the period after it."""

    crane: int
    bay: int
    begin: int
    end: int


def quickest_sweep(rail: PairRail, reach: int, openings: Openings | None = None) -> list[Piece]:
    """`reach` is the least distance in bays between two working cranes."""
    cranes = len(rail.starts)
    # Where moves are slow, fewer cranes get in each other's way less.
    crews = sorted({cranes, -(-cranes // 2), 1}, reverse=True)
    sweeps = [
        _sweep(rail, reach, _shares(rail, crew, direction), direction, openings)
        for crew in crews
        for direction in (1, -1)
    ]
    return min(sweeps, key=lambda sweep: max(piece.end for piece in sweep))


def in_order(rail: PairRail, wanted: list[Piece], openings: Openings | None) -> list[Piece]:
    """Time pieces one after another, none before it is wanted. Held lots must come first.

    Work that its crane may not do goes to the nearest that may.
    """
    earliest, pieces = rail.earliest.copy(), list[Piece]()
    room, held = _Room(openings, rail) if openings else None, np.count_nonzero(rail.held != IDLE)
    for number, (crane, bay, begin, end) in enumerate(wanted):
        crane = room.able_crane(crane, bay) if room and number >= held else crane
        wait = max(0, int(earliest[crane, bay]) - begin)
        piece = Piece(crane, bay, begin + wait, end + wait)
        pieces += room.take(piece) if room else [piece]
        hold_back(earliest, rail.gaps, crane, bay, pieces[-1].end)
    return pieces


def schedule_of(pieces: list[Piece], cranes: int, periods: int) -> BayArray | None:
    """None if they overrun the horizon."""
    schedule = np.full((cranes, periods), IDLE, np.int16)
    for crane, bay, begin, end in pieces:
        if end > periods:
            return None
        schedule[crane, begin:end] = bay
    return schedule


def _sweep(
    rail: PairRail, reach: int, shares: list[_Share], direction: int, openings: Openings | None
) -> list[Piece]:
    held = [
        (c, b, int(rail.lot_periods[rail.first_lot[b]]))
        for c, b in enumerate(rail.held.tolist())
        if b != IDLE
    ]
    if openings:
        room = _Room(openings, rail)
        shares = [(room.able_crane(crane, bay), bay, periods) for crane, bay, periods in shares]
    # A crane is in its neighbour's way exactly when it has made less headway by this measure.
    shares = held + sorted(shares, key=lambda s: direction * (s[1] - reach * s[0]))
    return in_order(
        rail, [Piece(crane, bay, 0, periods) for crane, bay, periods in shares], openings
    )


class _Room:
    """The openings that one sweep has not used up yet."""

    def __init__(self, openings: Openings, rail: PairRail) -> None:
        self._gangs_left = openings.most_gangs
        self._open = np.broadcast_to(openings.work, (*rail.earliest.shape, len(openings.gangs)))
        # Being out for a while must not rule a crane out, but being out for most of the time does.
        first = int(rail.earliest.min())
        periods = np.broadcast_to(openings.work, (*openings.work.shape[:2], len(openings.gangs)))
        counts = np.broadcast_to(periods[..., first:].sum(axis=2), rail.earliest.shape)
        self._able = 2 * counts >= counts.max(axis=0)

    def able_crane(self, crane: int, bay: int) -> int:
        able = np.flatnonzero(self._able[:, bay])
        return int(able[np.abs(able - crane).argmin()])

    def take(self, wanted: Piece) -> list[Piece]:
        """The same work in the first periods that allow it. The rest goes beyond the horizon."""
        crane, bay, begin, end = wanted
        is_free = self._open[crane, bay, begin:] & (self._gangs_left[begin:] > 0)
        periods = begin + np.flatnonzero(is_free)[: end - begin]
        self._gangs_left[periods] -= 1
        runs = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
        pieces = [Piece(crane, bay, int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]
        if rest := end - begin - len(periods):
            beyond = max(begin, len(self._gangs_left))
            pieces.append(Piece(crane, bay, beyond, beyond + rest))
        return pieces


def _shares(rail: PairRail, crew: int, direction: int) -> list[_Share]:
    """The work from the far end, cut into an equal run for each crane.

    The crane ahead comes to a shared bay first, so it has the bay's first lots.
    """
    cranes, bays = rail.earliest.shape
    members = np.linspace(0, cranes - 1, crew).round().astype(int).tolist()[::-direction]
    share = -(-int(rail.lot_periods.sum()) // crew)
    done, shares = 0, []
    for bay in range(bays)[::-direction]:
        first = rail.first_lot[bay] + (bay in rail.held)
        for periods in rail.lot_periods[first : rail.first_lot[bay + 1]].tolist():
            while periods:
                part = periods if rail.whole_lots else min(periods, share - done % share)
                shares.append((members[(done + part // 2) // share], bay, part))
                done, periods = done + part, periods - part
    return shares
