"""Rules that a plan must keep, whatever it would save by breaking them."""

from collections.abc import Sequence
from typing import Annotated

import attrs
import numpy as np
from annotated_types import Ge, Le

from qcasp_platform import Measure, Pair, Tariff, TariffTerm, forbid
from qcasp_terms.paper import periods_past_due


@attrs.frozen
class NoWork(TariffTerm):
    """No work by some cranes, on some bays, or at some times: breaks, wind, repairs, reach."""

    name = "no_work"
    periods: Sequence[int] | None = None
    cranes: Sequence[int] | None = None
    bays: Sequence[int] | None = None

    def tariff(self, pair: Pair) -> Tariff:
        when = np.isin(pair.period_numbers, self.periods) if self.periods else np.ones(1, bool)
        cranes = np.isin(np.arange(1, pair.cranes + 1), self.cranes) if self.cranes else [True]
        bays = np.isin(pair.vessel.bay_labels, self.bays) if self.bays else [True]
        return Tariff(work=forbid(np.logical_and.outer(cranes, bays)[:, :, None] & when))


@attrs.frozen
class MaxGangs(TariffTerm):
    """The most cranes that may work on a vessel at once."""

    name = "max_gangs"
    gangs: Annotated[int, Ge(0), Le(10**6), Measure.TIMELESS, "The most at once."]
    periods: Sequence[int] | None = None

    def tariff(self, pair: Pair) -> Tariff:
        when = np.isin(pair.period_numbers, self.periods) if self.periods else np.ones(1, bool)
        return Tariff(gangs=forbid(when[:, None] & (np.arange(pair.cranes + 1) > self.gangs)))


@attrs.frozen
class Deadline(TariffTerm):
    """A vessel must be finished when it is due. One without a due time is free."""

    name = "deadline"
    grace: Annotated[int, Ge(0), Le(10**9), Measure.ALLOWANCE, "How late it may be."] = 0

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(completion=forbid(periods_past_due(pair) > self.grace))
