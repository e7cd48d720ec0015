"""Beam search for a schedule of whole lots within a given stay, crane by crane."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from qcasp_decompose.chance import new_state
from qcasp_decompose.stints.routes.routes import Routes, empty_routes
from qcasp_decompose.stints.sharing.beam_kernel import extend
from qcasp_decompose.stints.sharing.entries import STEP, Beam
from qcasp_decompose.stints.sharing.frontier import SHARE, new_frontier
from qcasp_decompose.stints.sharing.routing import TURN
from qcasp_decompose.stints.ship import Ship, mirrored, own_gaps

_STEPS_AT_ONCE = 30_000
_STEPS_PER_ENTRY, _MOST_STEPS_PER_PARENT = 400, 150_000
_EFFORT_PER_CALL = 20_000
_MOST_SHARES = 2_000_000
# By the share of the bays that are open: the overlaps that can be afforded.
_OVERLAPS = {0.0: (4, 4, 6, 6, 9, 20), 0.3: (2, 3, 3, 4, 4, 6), 1.0: (2, 2, 2, 3, 3, 4)}


class Style(NamedTuple):
    """What a search tries, and leaves untried. No one style suits every ship."""

    from_the_right: bool
    direction: int
    breadth: tuple[float, int]
    """The share of the bays that are open, and the overlap."""
    exceptions: int
    detours: int
    noise: float
    """As a part of the time that the cranes have beyond the work."""


def random_style(rng: np.random.Generator, like: Style | None = None) -> Style:
    """`like` keeps most of an earlier style."""
    open_share = float(rng.choice(list(_OVERLAPS)))
    style = Style(
        from_the_right=rng.random() < 0.5,
        direction=int(rng.integers(-1, 2)),
        breadth=(open_share, int(rng.choice(_OVERLAPS[open_share]))),
        exceptions=int(rng.choice([1, 2, 2])),
        detours=int(rng.choice([1, 2])),
        noise=float(rng.choice([0, 0, 0, 0.2, 0.6])),
    )
    both = zip(like or style, style, strict=True)
    return Style._make(old if rng.random() < 0.7 else new for old, new in both)


def beam_search(
    ship: Ship, stay: int, width: int, style: Style, rng: np.random.Generator
) -> Generator[int, None, Routes | None]:
    """Yields its effort as it goes, and returns the routes that it has found."""
    view = mirrored(ship) if style.from_the_right else ship
    beam, front = _new_beam(view, stay, width, style, rng), new_frontier(view, stay)
    entries = np.zeros(1, np.int64)
    for crane in range(ship.cranes):
        beam.scores[:], beam.seen[:] = -np.inf, -1
        while len(entries):
            done, steps = extend(view, beam, front, crane, entries, _STEPS_AT_ONCE)
            entries = entries[done:]
            yield _EFFORT_PER_CALL + steps * (10 + ship.bays // 2)
        entries = np.argsort(-beam.scores)[: np.count_nonzero(beam.scores > -np.inf)]
        if not len(entries):
            return None
    return _routes(view, beam, int(rng.choice(entries)), style.from_the_right)


def _routes(view: Ship, beam: Beam, entry: int, is_mirrored: bool) -> Routes:
    routes = empty_routes(view)
    for crane in reversed(range(view.cranes)):
        shares = np.sort(beam.shares[crane, entry, : beam.counts[crane, entry]], order="begin")
        own = view.cranes - 1 - crane if is_mirrored else crane
        routes.counts[own], visits = len(shares), routes.visits[own, : len(shares)]
        visits["bay"] = view.bays - 1 - shares["bay"] if is_mirrored else shares["bay"]
        visits["periods"], visits["done"] = shares["periods"], view.cuts[shares["lot"]]
        visits["not_before"] = visits["begin"] = shares["begin"]
        entry = beam.parents[crane, entry]
    return routes


def _new_beam(ship: Ship, stay: int, width: int, style: Style, rng: np.random.Generator) -> Beam:
    lots, (open_share, overlap) = np.diff(ship.first_cut) - 1, style.breadth
    divisible = rng.permutation(np.flatnonzero(lots > 1))
    opened = divisible[: round(open_share * len(divisible))]
    # An exception can part a bay's lots once more for each later crane.
    most_shares = int(np.count_nonzero(lots)) + 2 * ship.cranes * style.exceptions
    most_shares = min(most_shares, int(lots.sum()))
    width = max(1, min(width, _MOST_SHARES // (ship.cranes * most_shares)))
    heads = np.minimum.accumulate(ship.earliest.reshape(ship.cranes, -1)[::-1])[::-1]
    return Beam(
        overlap=overlap,
        open_bays=np.isin(np.arange(ship.bays), opened),
        exceptions=style.exceptions,
        detour=float(style.detours * own_gaps(ship)[: ship.reach + 1].max()),
        noise=1 + style.noise * max(0, ship.cranes * stay - int(ship.need.sum())),
        most_steps=min(_STEPS_PER_ENTRY * width, _MOST_STEPS_PER_PARENT),
        directions=np.full(ship.cranes, style.direction),
        heads=np.vstack([heads[1:], heads[-1:]]),
        shares=np.zeros((ship.cranes, width, most_shares), SHARE),
        counts=np.zeros((ship.cranes, width), np.int64),
        parents=np.zeros((ship.cranes, width), np.int64),
        scores=np.zeros(width),
        heap=np.arange(width),
        seen=np.zeros(32 * width + 1, np.int64),
        steps=np.zeros(ship.bays + 1, STEP),
        draft=np.zeros(len(ship.cuts), SHARE),
        turns=np.zeros(len(ship.cuts) + 1, TURN),
        scratch=np.zeros(ship.bays + ship.cranes, np.int64),
        random=new_state(rng),
    )
