"""What the old plan meant to do after the moment of replanning, and the price of a change."""

from typing import Any

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.stints import BAY, CRANE, Stints, lengths_of, schedule_of, within
from qcasp_platform.problem.pricing.tariff import Tariff
from qcasp_platform.problem.pricing.term import TariffTerm


class Intent:
    """A cancelled vessel's rows are dropped."""

    def __init__(self, instance: Instance, plan: Plan, now: int) -> None:
        names = {each.name for each in instance.vessels}
        self._parts, self._now = {p.name: p for p in plan.vessels if p.name in names}, now

    def cells(self, vessel: str) -> int:
        """The crane-periods that it would have been worked."""
        part = self._parts.get(vessel)
        return int(lengths_of(within(part.stints, self._now)).sum()) if part else 0

    def of(self, pair: Pair) -> Stints | None:
        """As far as they fit the pair; None if the vessel was not to have this contractor."""
        part = self._parts.get(pair.vessel.name)
        if part is None or part.contractor != pair.contractor.name:
            return None
        old = within(part.stints, self._now, pair.periods)
        return old[(old[:, CRANE] < pair.cranes) & (old[:, BAY] >= 0) & (old[:, BAY] < pair.bays)]

    def departures(self, pair: Pair, stints: Stints) -> int:
        """The crane-periods that the old plan worked, and these stints do not work alike."""
        old, kept = self.of(pair), 0
        if old is not None:
            was, now = (schedule_of(each, pair.cranes, pair.periods) for each in (old, stints))
            kept = int(((was == now) & (was != IDLE)).sum())
        return self.cells(pair.vessel.name) - kept


@attrs.frozen
class ChangeCost(TariffTerm):
    """All of a vessel's old work is charged, and what is kept is paid back."""

    name = "change cost"
    may_bring_additions = False
    intent: Any
    cost: float
    of_finished: Any
    """The crane-periods that were meant for vessels which need no more."""

    def tariff(self, pair: Pair) -> Tariff:
        cells = self.intent.cells(pair.vessel.name) + (0 if pair.vessel_index else self.of_finished)
        if (old := self.intent.of(pair)) is None:
            return Tariff(fixed=self.cost * cells)
        is_kept = (
            schedule_of(old, pair.cranes, pair.periods)[:, None] == np.arange(pair.bays)[:, None]
        )
        return Tariff(fixed=self.cost * cells, work=-self.cost * is_kept)
