"""Extra pay for work at certain times."""

from typing import Annotated

import attrs

from qcasp_platform import Amount, InputError, Measure, Pair, Tariff
from qcasp_terms.when import From, Hours, Periods, TimedTerm, To, Weekdays


@attrs.frozen
class Surcharge(TimedTerm):
    """Extra pay for work at certain times, such as nights, weekends and holidays."""

    name = "surcharge"
    may_bring_additions = False
    caption = "Surcharge on working hours"
    cost: Annotated[
        Amount, Measure.PER_PERIOD, "Per crane and period; in proportion for a part of a period."
    ]
    periods: Periods = None
    hours: Hours = None
    weekdays: Weekdays = None
    from_: From = None
    to: To = None

    def validate(self) -> None:
        if not self.is_timed:
            raise InputError("missing; add periods, hours or weekdays, or from and to", "periods")
        super().validate()

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(work=self.cost * self.shares(pair.instance))
