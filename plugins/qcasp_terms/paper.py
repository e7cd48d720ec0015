"""The cost terms of Safaeian, Etebari and Vahdani (2021), but for travel."""

from typing import Annotated

import attrs
import numpy as np

from qcasp_platform import Amount, Instance, IntArray, Measure, Pair, Tariff, TariffTerm
from qcasp_terms.when import warn


def periods_past_due(pair: Pair) -> IntArray:
    """For each completion period; negative if early, and 0 for a vessel with no due period."""
    due = pair.vessel.due
    return np.zeros(1, np.int64) if due is None else pair.period_numbers - due


@attrs.frozen
class Imbalance(TariffTerm):
    """Unequal work left on a vessel's bays."""

    name = "imbalance"
    may_bring_additions = False
    caption = "Imbalance between bays"
    cost: Annotated[
        Amount, Measure.PER_PERIOD, "Per container of difference, ordered pair of bays and period."
    ]

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(imbalance=self.cost)


@attrs.frozen
class CraneUse(TariffTerm):
    """Each crane at work."""

    name = "crane_use"
    may_bring_additions = False
    caption = "Crane working time"
    cost: Annotated[Amount, Measure.PER_PERIOD, "Per crane and period."]
    time_weighted: Annotated[bool, "Multiply by the period's number, so late work costs more."] = (
        True
    )

    def check(self, instance: Instance) -> None:
        if self.time_weighted and self.cost and (instance.period_hours or 1) < 1:
            warn(
                "crane_use multiplies its cost by the period's number, which with periods this "
                "short soon outweighs all other costs; set its time_weighted to false"
            )

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(work=self.cost * pair.period_numbers if self.time_weighted else self.cost)


@attrs.frozen
class Contract(TariffTerm):
    """The chosen contractor's offer, from the vessel's contract_cost."""

    name = "contract"
    may_bring_additions = False
    caption = "Contract price"
    reads = ("contract_cost",)

    def tariff(self, pair: Pair) -> Tariff:
        offers = pair.vessel.contract_cost
        return Tariff(fixed=0 if offers is None else offers[pair.contractor.name])


@attrs.frozen
class Tardiness(TariffTerm):
    """The vessel's tardiness_cost for each period after it is due."""

    name = "tardiness"
    may_bring_additions = False
    caption = "Finishing late"
    reads = ("tardiness_cost",)

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(completion=pair.vessel.tardiness_cost * periods_past_due(pair).clip(min=0))


@attrs.frozen
class Earliness(TariffTerm):
    """The vessel's earliness_income for each period before it is due, as a negative cost."""

    name = "earliness"
    may_bring_additions = False
    caption = "Finishing early"
    reads = ("earliness_income",)

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(completion=pair.vessel.earliness_income * periods_past_due(pair).clip(max=0))


@attrs.frozen
class BerthTime(TariffTerm):
    """The vessel's berth_cost for each period from ready to completion."""

    name = "berth_time"
    may_bring_additions = False
    caption = "Time at berth"
    reads = ("berth_cost",)

    def tariff(self, pair: Pair) -> Tariff:
        stay = pair.period_numbers - pair.first_period
        return Tariff(completion=pair.vessel.berth_cost * stay)
