"""Lay a pair's work out at its earliest: in a given order, or as a quick sweep of all cranes."""

from typing import TYPE_CHECKING

import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, IntArray, PairRail, PairTariff, read_only
from qcasp_platform.problem.data.rail import lots_of
from qcasp_platform.problem.data.rules import additions_of
from qcasp_platform.problem.data.stints import BAY, CRANE, Stints, as_rows, completion_of

if TYPE_CHECKING:
    from qcasp_platform.problem.data.pair import Pair


def laid_out(pair: "Pair", work: Stints, tariff: PairTariff) -> Stints:
    """As `Pair.lay_out`. It may change `work`."""
    from qcasp_platform.problem.data.layout_kernel import lay_out

    if pair.is_begun:
        work = _open_lots_first(pair.rail, work)
    ends, room = np.empty(len(work), np.int64), 2 * len(work)
    while True:
        working, stints = np.zeros(pair.periods, np.int8), np.empty((room, 4), np.int64)
        room = lay_out(pair.arrays, pair.rail, tariff, work, ends, working, stints)
        if room <= len(stints):
            return read_only(stints[:room])


def quickest_sweep(pair: "Pair", tariff: PairTariff) -> Stints:
    """All cranes go one way, each over an equal run of the work."""
    able = able_cranes(pair, tariff)
    if able is None and not additions_of(pair.instance.rules):
        return _without_a_wait(pair)
    # Where moves are slow, fewer cranes get in each other's way less.
    crews = sorted({pair.cranes, -(-pair.cranes // 2), 1}, reverse=True)
    sweeps = (_sweep(pair, crew, direction, able) for crew in crews for direction in (1, -1))
    return min((laid_out(pair, each, tariff) for each in sweeps), key=completion_of)


def able_cranes(pair: "Pair", tariff: PairTariff) -> IntArray | None:
    """[crane, bay]: the nearest that may work there. None if no work or gang is forbidden.

    Being out for a while must not rule a crane out, but being out for most of the time does.
    """
    if (openings := pair.openings(tariff)) is None:
        return None
    is_open = np.broadcast_to(openings.work, (*openings.work.shape[:2], pair.periods))
    counts = np.broadcast_to(
        is_open[..., pair.first_period :].sum(axis=2), pair.rail.earliest.shape
    )
    cranes = np.arange(pair.cranes)
    distances = np.abs(cranes[:, None] - cranes)[:, :, None]
    return np.array(np.where(2 * counts >= counts.max(axis=0), distances, np.inf).argmin(axis=1))


def _open_lots_first(rail: PairRail, work: Stints) -> Stints:
    """The first work on a bay whose lot is begun is that lot, and stays with its crane."""
    is_first = np.zeros(len(work), np.bool_)
    for crane in np.flatnonzero(rail.held != IDLE).tolist():
        piece = np.flatnonzero(work[:, BAY] == rail.held[crane])[:1]
        work[piece, CRANE], is_first[piece] = crane, True
    return np.concatenate([work[is_first], work[~is_first]])


def _without_a_wait(pair: "Pair") -> Stints:
    """The shortest stay under the paper's rules: the work in bay order, cut into one run a crane.

    Neighbouring cranes are then always a whole stay apart in that list, which is more than the
    bays within a safety margin can hold.
    """
    stay, bay_ends = pair.shortest_stay, pair.need.cumsum()
    cuts = np.union1d(bay_ends, np.arange(0, bay_ends[-1], stay))
    cranes, begins = np.divmod(cuts[:-1], stay)
    begins += pair.first_period
    bays = bay_ends.searchsorted(cuts[:-1], "right")
    return read_only(as_rows(np.column_stack([cranes, bays, begins, begins + np.diff(cuts)])))


def _sweep(pair: "Pair", crew: int, direction: int, able: IntArray | None) -> Stints:
    """The work from the far end, cut into an equal run for each of the crew.

    The crane ahead comes to a shared bay first, so it has the bay's first lots.
    """
    rail, held = pair.rail, pair.rail.held.tolist()
    members = np.linspace(0, pair.cranes - 1, crew).round().astype(int).tolist()[::-direction]
    share, done, work = -(-int(pair.need.sum()) // crew), 0, []
    for bay in range(pair.bays)[::-direction]:
        for periods in lots_of(rail, bay)[int(bay in held) :].tolist():
            while periods:
                part = periods if rail.whole_lots else min(periods, share - done % share)
                crane = members[(done + part // 2) // share]
                work.append((crane if able is None else able[crane, bay], bay, 0, part))
                done, periods = done + part, periods - part
    # A crane is in its neighbour's way exactly when it has made less headway by this measure.
    reach = pair.instance.rules.clearance(1)
    work.sort(key=lambda piece: direction * (piece[BAY] - reach * piece[CRANE]))
    open_lots = [(c, bay, 0, lots_of(rail, bay)[0]) for c, bay in enumerate(held) if bay != IDLE]
    return as_rows(open_lots + work)
