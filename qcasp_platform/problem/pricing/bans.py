"""A tariff's forbidden prices in the shapes that people think in, for charts and pages."""

from collections.abc import Iterator, Sequence
from typing import Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.arrays import FORBIDDEN, PairTariff
from qcasp_platform.problem.data.pair import Pair

Mask = NDArray[np.bool_]
Span = tuple[int, int]
"""The first and the last period, from 1."""

# The axes of `work` that a ban covers whole: a stop, a reach, an outage, closed bays, the rest.
_BROADEST_FIRST = ((0, 1), (1, 2), (2,), (1,), (0,), ())


@attrs.frozen
class Ban:
    """Something that one term forbids one pair. Cranes and bays count from 0; None is all."""

    label: str
    kind: Literal["work", "gangs", "finish", "deadline", "moves"]
    spans: Sequence[Span] | None = None
    """When. A deadline has one span, from the first period that is too late."""
    cranes: Sequence[int] | None = None
    bays: Sequence[int] | None = None
    gangs: Sequence[int] = ()
    """The numbers of gangs that are forbidden."""

    def touching(self, first: int, last: int) -> list[Span]:
        """Its spans, whole, that have a part in these periods."""
        return [(a, b) for a, b in self.spans or [(first, last)] if a <= last and b >= first]

    def within(self, first: int, last: int) -> list[Span]:
        return [(max(a, first), min(b, last)) for a, b in self.touching(first, last)]

    @property
    def is_reach(self) -> bool:
        return bool(self.kind == "work" and self.cranes and self.bays and self.spans is None)

    @property
    def stops_all_cranes(self) -> bool:
        return self.kind == "work" and self.cranes is None


def bans_in(pair: Pair, tariff: PairTariff, label: str) -> list[Ban]:
    """`tariff` is that of the term with this label."""
    work = (tariff.work == FORBIDDEN) | (tariff.hire == FORBIDDEN)[:, None, None]
    by_shift = tariff.shift_gangs == FORBIDDEN
    gangs = (tariff.gangs == FORBIDDEN) | by_shift[pair.shifts if len(by_shift) > 1 else [0]]
    gangs = np.broadcast_to(gangs, (len(gangs), pair.cranes + 1))[:, 1:]
    stops = np.asarray(gangs.all(axis=1))
    bans = [*_work(work | stops, label), *_gangs(gangs & ~stops[:, None], label)]
    ends = runs_of(np.broadcast_to(tariff.completion == FORBIDDEN, pair.periods))
    if ends and ends[-1][1] == pair.periods:
        bans.append(Ban(label, "deadline", [ends.pop()]))
    if ends:
        bans.append(Ban(label, "finish", ends))
    moves = (tariff.move == FORBIDDEN) | (tariff.move_across_idle == FORBIDDEN)
    if moves.any():
        bans.append(Ban(label, "moves", cranes=_some(moves.any(axis=(1, 2)))))
    return bans


def runs_of(mask: Mask) -> list[Span]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [(begin + 1, end) for begin, end in edges.tolist()]


def _work(banned: Mask, label: str) -> Iterator[Ban]:
    untold = banned.copy()
    for axes in _BROADEST_FIRST:
        if not untold.any():
            return
        part = banned.all(axis=axes, keepdims=True) & untold.any(axis=axes, keepdims=True)
        untold &= ~part
        for when, cells in _alike(part.reshape(-1, part.shape[2])):
            for bays, cranes in _alike(cells.reshape(part.shape[:2])):
                yield Ban(label, "work", _spans(when), _some(cranes), _some(bays))


def _gangs(banned: Mask, label: str) -> Iterator[Ban]:
    for counts, when in _alike(banned):
        yield Ban(label, "gangs", _spans(when), gangs=(np.flatnonzero(counts) + 1).tolist())


def _alike(rows: Mask) -> Iterator[tuple[Mask, Mask]]:
    """Each distinct row that bans something, and where it occurs."""
    places: dict[bytes, list[int]] = {}
    for place in np.flatnonzero(rows.any(axis=1)).tolist():
        places.setdefault(rows[place].tobytes(), []).append(place)
    for found in places.values():
        yield rows[found[0]], np.bincount(found, minlength=len(rows)) > 0


def _spans(when: Mask) -> list[Span] | None:
    return None if when.all() else runs_of(when)


def _some(chosen: Mask) -> list[int] | None:
    return None if chosen.all() else np.flatnonzero(chosen).tolist()
