"""The cost of a crane changing bay."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import attrs
import numpy as np

from qcasp_platform import (
    Amount,
    FloatArray,
    InputError,
    Instance,
    Measure,
    Pair,
    Tariff,
    TariffTerm,
    require_known,
)

Table = Sequence[Sequence[Sequence[Amount]]]


@attrs.frozen
class Travel(TariffTerm):
    """A crane changing bay. Its first bay is free."""

    name = "travel"
    may_bring_additions = False
    caption = "Crane travel"
    cost: Annotated[
        Amount | None, Measure.TIMELESS, "Per change of bay. Needed where no table applies."
    ] = None
    per_bay: Annotated[Amount, Measure.TIMELESS, "Added for each bay of distance."] = 0
    across_idle: Annotated[bool, "Also charge a change after the crane stood idle."] = False
    table: Annotated[
        Mapping[str, Mapping[str, Table]] | None,
        Measure.TIMELESS,
        "In place of cost: by vessel and contractor, prices [crane][from bay][to bay].",
    ] = None

    def check(self, instance: Instance) -> None:
        if self.cost is None and not self.table:
            raise InputError("missing; add it as a number, or give a table", "cost")
        bays = {vessel.name: len(vessel.workload) for vessel in instance.vessels}
        cranes = {contractor.name: contractor.cranes for contractor in instance.contractors}
        for vessel, tables in (self.table or {}).items():
            require_known("vessel", vessel, bays, "table")
            for contractor, table in tables.items():
                require_known("contractor", contractor, cranes, "table", vessel)
                sides = {len(side) for square in table for side in (square, *square)}
                if len(table) != cranes[contractor] or sides != {bays[vessel]}:
                    shape = f"{cranes[contractor]} x {bays[vessel]} x {bays[vessel]}"
                    message = f"has the wrong size; it must be {shape} (cranes x bays x bays)"
                    raise InputError(message, "table", vessel, contractor)

    def tariff(self, pair: Pair) -> Tariff:
        prices = self._price_per_change(pair)
        if self.per_bay:
            bays = np.arange(pair.bays)
            prices = prices + self.per_bay * np.abs(bays[:, None] - bays)
        return Tariff(move_across_idle=prices) if self.across_idle else Tariff(move=prices)

    def _price_per_change(self, pair: Pair) -> FloatArray:
        vessel, contractor = pair.vessel.name, pair.contractor.name
        prices = (self.table or {}).get(vessel, {}).get(contractor, self.cost)
        if prices is None:
            message = f"has no prices for {vessel} with {contractor}; add them, or give a cost"
            raise InputError(message, "table")
        return np.array(prices, np.float64)
