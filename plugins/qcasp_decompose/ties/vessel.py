"""One vessel's tidiest plan so far, among those that cost no more."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcasp_decompose.outcome import BAY, BEGIN, CRANE, END, cost_of
from qcasp_platform import IDLE, IntArray, Pair, PairTariff, VesselPlan


class Untidiness(NamedTuple):
    """Plans of one cost are ranked by these, in this order."""

    completion: int
    changes: int
    """Of bay."""
    breaks: int
    """Stints, and waits in mid-work."""
    lateness: int
    """It grows with the sum of the periods that are worked."""


def untidiness(pair: Pair, stints: IntArray) -> Untidiness:
    last_bays, last_ends = pair.arrays.last_bays.tolist(), [None] * pair.cranes
    changes, breaks = 0, len(stints)
    for crane, bay, begin, end in stints.tolist():
        changes += last_bays[crane] not in (IDLE, bay)
        if (last_end := last_ends[crane]) is not None:
            breaks += begin > last_end + travel(pair, last_bays[crane], bay)
        last_bays[crane], last_ends[crane] = bay, end
    return Untidiness(int(stints[:, END].max()), changes, breaks, lateness(stints))


def lateness(stints: IntArray) -> int:
    return int((stints[:, END] ** 2 - stints[:, BEGIN] ** 2).sum())


def travel(pair: Pair, origin: int, bay: int) -> int:
    """The periods that a crane loses on its way."""
    return int(pair.rail.gaps[pair.cranes - 1, bay - origin + pair.bays - 1])


class Tidiest:
    """`allows` has the last word on a plan. Of `anchor`, no less is to be kept than now."""

    def __init__(
        self,
        pair: Pair,
        tariff: PairTariff,
        plan: VesselPlan,
        noise: float,
        anchor: VesselPlan | None,
        allows: Callable[[VesselPlan], bool],
    ) -> None:
        self.pair, self.tariff, self.plan = pair, tariff, plan
        self.marks = untidiness(pair, plan.stints)
        self.most = cost_of(pair, tariff, plan) + noise
        """What a plan may cost."""
        self._anchor, self._allows = anchor, allows
        self._least_kept = self._kept(plan)

    def offer(self, plan: VesselPlan | None, *, goes_on: bool = False) -> bool:
        """Returns whether it is taken.

        With `goes_on`, it has a crane in mid-work go on sooner, which is worth stopping again for.
        """
        if plan is None or cost_of(self.pair, self.tariff, plan) > self.most:
            return False
        new, old = untidiness(self.pair, plan.stints), self.marks
        is_better = (new[:2], new.lateness) < (old[:2], old.lateness) if goes_on else new < old
        if not (is_better and self._kept(plan) >= self._least_kept and self._allows(plan)):
            return False
        self.plan, self.marks = plan, new
        return True

    def _kept(self, plan: VesselPlan) -> int:
        if self._anchor is None:
            return 0
        ours, theirs = plan.stints[:, None], self._anchor.stints
        alike = (ours[..., CRANE] == theirs[:, CRANE]) & (ours[..., BAY] == theirs[:, BAY])
        shared = np.minimum(ours[..., END], theirs[:, END])
        shared -= np.maximum(ours[..., BEGIN], theirs[:, BEGIN])
        return int(shared.sum(where=alike & (shared > 0)))
