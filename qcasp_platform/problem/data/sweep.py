"""A quick valid schedule under travel, setup and whole lots: all cranes sweep one way."""

from typing import NamedTuple

import numpy as np

from qcasp_platform.problem.data.arrays import PairRail
from qcasp_platform.problem.data.rail import hold_back


class Piece(NamedTuple):
    """Unbroken work. All count from 0, and `end` is the period after it."""

    crane: int
    bay: int
    begin: int
    end: int


def quickest_sweep(rail: PairRail, reach: int) -> list[Piece]:
    """`reach` is the least distance in bays between two working cranes."""
    cranes = len(rail.starts)
    # Where moves are slow, fewer cranes get in each other's way less.
    crews = sorted({cranes, -(-cranes // 2), 1}, reverse=True)
    sweeps = [_sweep(rail, reach, crew, direction) for crew in crews for direction in (1, -1)]
    return min(sweeps, key=lambda sweep: max(piece.end for piece in sweep))


def _sweep(rail: PairRail, reach: int, crew: int, direction: int) -> list[Piece]:
    earliest, pieces = rail.earliest.copy(), []
    shares = _shares(rail, crew, direction)
    # A crane is in its neighbour's way exactly when it has made less headway by this measure.
    for crane, bay, periods in sorted(shares, key=lambda s: direction * (s[1] - reach * s[0])):
        begin = int(earliest[crane, bay])
        pieces.append(Piece(crane, bay, begin, begin + periods))
        hold_back(earliest, rail.gaps, crane, bay, begin + periods)
    return pieces


def _shares(rail: PairRail, crew: int, direction: int) -> list[tuple[int, int, int]]:
    """(crane, bay, periods): the work from the far end, cut into an equal run for each crane.

    The crane ahead comes to a shared bay first, so it has the bay's first lots.
    """
    cranes, bays = rail.earliest.shape
    members = np.linspace(0, cranes - 1, crew).round().astype(int).tolist()[::-direction]
    share = -(-int(rail.lot_periods.sum()) // crew)
    done, shares = 0, []
    for bay in range(bays)[::-direction]:
        for periods in rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]].tolist():
            while periods:
                part = periods if rail.whole_lots else min(periods, share - done % share)
                shares.append((members[(done + part // 2) // share], bay, part))
                done, periods = done + part, periods - part
    return shares
