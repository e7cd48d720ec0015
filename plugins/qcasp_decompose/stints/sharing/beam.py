"""Beam search for a schedule of whole lots within a given stay, crane by crane."""

from collections.abc import Generator

import numpy as np

from qcasp_decompose.chance import new_state
from qcasp_decompose.stints.routes.routes import Routes, empty_routes
from qcasp_decompose.stints.sharing.beam_kernel import STEP, Beam, extend
from qcasp_decompose.stints.sharing.frontier import SHARE, new_frontier
from qcasp_decompose.stints.sharing.routing import TURN
from qcasp_decompose.stints.ship import Ship, mirrored, own_gaps

_STEPS_AT_ONCE = 20_000
# By the share of the bays that are open: the overlaps that can be afforded.
_OVERLAPS = {0.0: (4, 4, 6, 6, 9, 20), 0.3: (2, 3, 3, 4, 4, 6), 1.0: (2, 2, 2, 3, 3, 4)}
_DETOURS = (1, 2)
_NOISES = (0, 0, 0.01)
_MOST_STEPS_PER_PARENT = 100_000
_MOST_SHARES = 2_000_000


def beam_search(
    ship: Ship, stay: int, width: int, rng: np.random.Generator
) -> Generator[int, None, Routes | None]:
    """Yields its effort as it goes, and returns the routes that it has found.

    The side from which it works, the cranes' directions and what it leaves untried are random.
    """
    from_the_right = rng.random() < 0.5
    view = mirrored(ship) if from_the_right else ship
    beam, entries = _new_beam(view, stay, width, rng), np.zeros(1, np.int64)
    front = new_frontier(view, stay)
    for crane in range(ship.cranes):
        beam.scores[:], beam.seen[:] = -np.inf, -1
        while len(entries):
            done, steps = extend(view, beam, front, crane, entries, _STEPS_AT_ONCE)
            entries = entries[done:]
            yield steps * (10 + ship.bays // 2)
        entries = np.argsort(-beam.scores)[: np.count_nonzero(beam.scores > -np.inf)]
        if not len(entries):
            return None
    routes, entry = empty_routes(ship), int(rng.choice(entries))
    for crane in reversed(range(ship.cranes)):
        shares = np.sort(beam.shares[crane, entry, : beam.counts[crane, entry]], order="begin")
        own = ship.cranes - 1 - crane if from_the_right else crane
        routes.counts[own], visits = len(shares), routes.visits[own, : len(shares)]
        visits["bay"] = ship.bays - 1 - shares["bay"] if from_the_right else shares["bay"]
        visits["periods"], visits["done"] = shares["periods"], view.cuts[shares["lot"]]
        visits["not_before"] = visits["begin"] = shares["begin"]
        entry = beam.parents[crane, entry]
    return routes


def _new_beam(ship: Ship, stay: int, width: int, rng: np.random.Generator) -> Beam:
    divisible = rng.permutation(np.flatnonzero(np.diff(ship.first_cut) > 2))
    share = float(rng.choice(list(_OVERLAPS)))
    opened = divisible[: round(share * len(divisible))]
    most_shares = np.count_nonzero(ship.need) + int(np.diff(ship.first_cut)[opened].sum())
    width = max(1, min(width, _MOST_SHARES // (ship.cranes * int(most_shares))))
    heads = np.minimum.accumulate(ship.earliest.reshape(ship.cranes, -1)[::-1])[::-1]
    return Beam(
        overlap=int(rng.choice(_OVERLAPS[share])),
        open_bays=np.isin(np.arange(ship.bays), opened),
        exceptions=int(rng.choice([1, 2, 2])),
        detour=float(rng.choice(_DETOURS) * own_gaps(ship)[: ship.reach + 1].max()),
        noise=1 + stay * float(rng.choice(_NOISES)),
        heads=np.vstack([heads[1:], heads[-1:]]),
        most_steps=_MOST_STEPS_PER_PARENT,
        directions=np.full(ship.cranes, rng.integers(-1, 2)),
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
