"""First routes: sweeps over one run of bays for each crane, or those of a given schedule."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from qcasp_decompose.stints.routes.routes import (
    SPARE_STEPS,
    Routes,
    copy_of,
    drop_step,
    empty_routes,
    open_step,
)
from qcasp_decompose.stints.ship import Ship
from qcasp_platform import FloatArray, IntArray, VesselPlan


def sweeping(ship: Ship, parts: ArrayLike, directions: Sequence[int], passes: int = 1) -> Routes:
    """The work is shared in proportion to parts[crane]. A direction is 1 for rightwards, or -1.

    In several passes the cranes go to and fro, and each pass takes the top off the fullest bays.
    """
    routes, ways = empty_routes(ship), np.array(directions)
    in_step = passes == 1 and len(set(directions)) == 1
    visits: list[list[tuple[int, ...]]] = [[] for _ in range(ship.cranes)]
    for done, goal in itertools.pairwise(_done_after_each_pass(ship, passes)):
        added = list(_visits(ship, _shares(np.asarray(parts), goal - done), done, ways))
        for crane, bay, before, periods in sorted(added, key=lambda each: ways[each[0]] * each[1]):
            yields_to, after = ways[crane] if in_step else 0, before if ship.whole_lots else 0
            visits[crane].append((bay, periods, after, 0, yields_to, 0, 0))
        ways = -ways
    if max(map(len, visits)) > routes.visits.shape[1] - SPARE_STEPS:
        return sweeping(ship, parts, directions, passes // 2)
    for crane, own in enumerate(visits):
        routes.counts[crane], routes.visits[crane, : len(own)] = len(own), own
    return routes


def with_open_lots(ship: Ship, routes: Routes, held: IntArray) -> Routes:
    """Each (crane, bay) of `held` begins its route with that bay's first lot."""
    if not len(held):
        return routes
    routes = copy_of(routes)
    for crane, bay in held.tolist():
        periods, in_use = (
            ship.cuts[ship.first_cut[bay] + 1],
            np.arange(routes.visits.shape[1]) < routes.counts[:, None],
        )
        owner, step = np.argwhere(
            in_use & (routes.visits["bay"] == bay) & (routes.visits["done"] == 0)
        )[0]
        visit = routes.visits[owner, step]
        visit["done"], visit["periods"] = periods, visit["periods"] - periods
        if not visit["periods"]:
            drop_step(routes, owner, step)
        open_step(routes, crane, 0)
        routes.visits[crane, 0] = (bay, periods, 0, 0, 0, 0, 0)
    return routes


def routes_of(ship: Ship, plan: VesselPlan, first_period: int) -> Routes | None:
    """Its stints as visits, at their times. None if they are too many."""
    routes, done = empty_routes(ship), [0] * ship.bays
    for crane, bay, at, end in plan.stints.tolist():
        begin, periods, count = at - first_period, end - at, routes.counts[crane]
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
        if ship.whole_lots:
            done[bay] += periods
    return routes


def _done_after_each_pass(ship: Ship, passes: int) -> list[IntArray]:
    levels = np.arange(ship.need.max() + 1)
    above = np.count_nonzero(ship.need) - np.sort(ship.need[ship.need > 0]).searchsorted(
        levels, "right"
    )
    to_level = above[::-1].cumsum()
    wanted = np.linspace(0, to_level[-1], passes + 1)
    chosen = levels[::-1][to_level.searchsorted(wanted - 1e-6)]
    done = (ship.need - chosen[:, None]).clip(min=0)
    return list(np.column_stack([_at_cuts(ship, bay, each) for bay, each in enumerate(done.T)]))


def _shares(parts: FloatArray, work: IntArray) -> IntArray:
    """[crane, bay]: periods."""
    so_far = np.append(0, work.cumsum())
    edges = (np.append(0, parts.cumsum()) * so_far[-1] / parts.sum()).round().astype(np.int64)
    return np.diff(so_far.clip(edges[:-1, None], edges[1:, None]), axis=1)


def _visits(
    ship: Ship, shares: IntArray, done: IntArray, ways: IntArray
) -> Iterator[tuple[int, ...]]:
    """(crane, bay, periods done before, periods). A bay's cranes take turns as they arrive."""
    on_the_left = shares.cumsum(axis=1) - shares
    on_the_right = shares.sum(axis=1, keepdims=True) - shares - on_the_left
    arrivals = np.where(ways[:, None] > 0, on_the_left, on_the_right)
    for bay in np.flatnonzero(shares.any(axis=0)).tolist():
        cranes = np.flatnonzero(shares[:, bay])
        turns = -ways[0] * cranes if (ways == ways[0]).all() else arrivals[cranes, bay]
        cranes = cranes[turns.argsort(kind="stable")]
        ends = _at_cuts(ship, bay, done[bay] + shares[cranes, bay].cumsum())
        for crane, before, end in zip(cranes, [done[bay], *ends], ends, strict=False):
            if end > before:
                yield crane, bay, before, end - before


def _at_cuts(ship: Ship, bay: int, periods: IntArray) -> IntArray:
    """With whole lots, the nearest points between them."""
    cuts = ship.cuts[ship.first_cut[bay] : ship.first_cut[bay + 1]]
    return cuts[np.abs(cuts - periods[:, None]).argmin(axis=1)] if ship.whole_lots else periods
