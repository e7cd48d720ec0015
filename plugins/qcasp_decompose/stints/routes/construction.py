"""First routes: sweeps over one run of bays for each crane, or those of a given schedule."""

from collections.abc import Sequence

import numpy as np

from qcasp_decompose.stints.routes.routes import SPARE_STEPS, Routes, empty_routes
from qcasp_decompose.stints.ship import Ship
from qcasp_platform import IDLE, BayArray, IntArray


def sweeping(ship: Ship, crew: Sequence[int], directions: Sequence[int]) -> Routes:
    """Equal shares for the cranes of `crew`. A direction is 1 for rightwards, or -1."""
    so_far = np.append(0, ship.need.cumsum())
    edges = np.linspace(0, so_far[-1], len(crew) + 1).round().astype(np.int64)
    shares = np.zeros((ship.cranes, ship.bays), np.int64)
    shares[list(crew)] = np.diff(so_far.clip(edges[:-1, None], edges[1:, None]), axis=1)
    return _sweeping_shares(ship, shares, directions)


def routes_of(ship: Ship, schedule: BayArray) -> Routes | None:
    """The visits of schedule[crane, period from ready], at its times. None if they are too many."""
    routes, done = empty_routes(ship), [0] * ship.bays
    changes = (schedule != IDLE) & (np.diff(schedule, prepend=IDLE) != 0)
    ends = [np.append(np.flatnonzero(np.diff(row)) + 1, len(row)) for row in schedule]
    for begin, crane in np.argwhere(changes.T).tolist():
        bay, count = int(schedule[crane, begin]), routes.counts[crane]
        periods = int(ends[crane][ends[crane].searchsorted(begin, "right")]) - begin
        if (
            ship.whole_lots
            and done[bay] not in ship.cuts[ship.first_cut[bay] : ship.first_cut[bay + 1]]
        ):
            routes.visits["periods"][crane, count - 1] += periods
        elif count >= routes.visits.shape[1] - SPARE_STEPS:
            return None
        else:
            routes.visits[crane, count] = (bay, periods, done[bay], begin, 0, 0, begin)
            routes.counts[crane] += 1
        done[bay] += periods * ship.whole_lots
    return routes


def _sweeping_shares(ship: Ship, shares: IntArray, directions: Sequence[int]) -> Routes:
    """Each crane sweeps its shares[crane, bay] of periods, rounded to whole lots where need be."""
    headway = np.where(np.array(directions)[:, None] > 0, shares, 0).cumsum(axis=1)
    headway += np.where(np.array(directions)[:, None] < 0, shares, 0)[:, ::-1].cumsum(axis=1)[
        :, ::-1
    ]
    visits: list[list[tuple[int, int, int]]] = [[] for _ in range(ship.cranes)]
    one_way = len(set(directions)) == 1
    for bay in np.flatnonzero(ship.need).tolist():
        cranes = np.flatnonzero(shares[:, bay])
        arrivals = -directions[0] * cranes if one_way else (headway - shares)[cranes, bay]
        cranes = cranes[arrivals.argsort(kind="stable")]
        ends = shares[cranes, bay].cumsum()
        if ship.whole_lots:
            cuts = ship.cuts[ship.first_cut[bay] : ship.first_cut[bay + 1]]
            ends = cuts[np.abs(cuts - ends[:, None]).argmin(axis=1)]
        for crane, done, end in zip(cranes, [0, *ends], ends, strict=False):
            visits[crane] += [(bay, end - done, done * ship.whole_lots)] * int(end > done)
    routes = empty_routes(ship)
    for crane, (own, direction) in enumerate(zip(visits, directions, strict=True)):
        routes.counts[crane] = len(own)
        routes.visits[crane, : len(own)] = [
            (*each, 0, direction * one_way, 0, 0) for each in own[::direction]
        ]
    return routes
