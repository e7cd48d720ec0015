"""How close cranes may work, and how long they take to move. Rule 2 is defined here."""

from typing import Annotated, Literal

import attrs
import numpy as np
from annotated_types import Ge, Le
from numpy.typing import ArrayLike

from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.arrays import IntArray
from qcasp_platform.problem.data.limits import MAX_BAYS, MAX_PERIODS
from qcasp_platform.schema import LARGEST_NUMBER, Amount, Checked, Measure, as_stated, described

TRAVEL, WHOLE_LOTS = "travel", "whole_lots"
HARD_RULES, SHIFT_PRICES, BERTHS = "forbidden", "shift_prices", "berths"
PAST = "past"
ADDITIONS = {
    TRAVEL: "travel and setup time",
    WHOLE_LOTS: "whole lots",
    HARD_RULES: "forbidden prices",
    SHIFT_PRICES: "shift prices",
    BERTHS: "berths",
    PAST: "a fixed past",
}
"""The rules beyond the paper's, by the name under which a plugin declares that it honours them."""

APART = -1
"""In place of a gap: the two are never in each other's way."""

_Time = Annotated[Amount, Le(MAX_PERIODS), Measure.DURATION]


@attrs.frozen(kw_only=True)
class Rules(Checked):
    """How close cranes may work, and how long they take to move."""

    safety_margin: Annotated[int, Ge(0), Le(MAX_BAYS)] = attrs.field(
        default=0, metadata=described("Free bays between two working cranes.")
    )
    """Free bays between two working cranes."""
    idle_cranes: Literal["ignored", "on_rail"] = attrs.field(
        default="ignored",
        metadata=described(
            "on_rail: idle cranes take room between working ones. ignored: they take none."
        ),
    )
    """On the rail, idle cranes take room between working ones."""
    travel_time: _Time = attrs.field(
        default=0,
        converter=as_stated,
        metadata=described("To gantry one bay, such as 20 s. A plain number is periods."),
    )
    """Periods to gantry one bay. It needs `idle_cranes = "on_rail"`."""
    setup_time: _Time = attrs.field(
        default=0,
        converter=as_stated,
        metadata=described("Lost at each change of bay, such as 4 min. A plain number is periods."),
    )
    """Periods lost at each change of bay."""
    whole_lots: bool = attrs.field(
        default=False,
        metadata=described("yes: one crane works each lot, and stays until it is done."),
    )
    """Whether one crane works each lot, and stays until it is done."""
    changeover: Annotated[int, Ge(0), Le(MAX_PERIODS), Measure.DURATION] = attrs.field(
        default=0,
        converter=as_stated,
        metadata=described(
            "With berths: between two vessels served in turn. A plain number is periods."
        ),
    )
    """With berths: the periods between two vessels that cannot be served at once."""

    def validate(self) -> None:
        is_settled = isinstance(self.travel_time, float)  # else "0 s" would count as travel
        if is_settled and self.travel_time and self.idle_cranes != "on_rail":
            raise InputError(
                "needs the cranes on one rail, where idle ones must make way too; "
                'set idle_cranes to "on_rail"',
                "travel_time",
            )

    def clearance(self, cranes_apart: int) -> int:
        """The least distance in bays between working cranes c and c + `cranes_apart`."""
        places = cranes_apart if self.idle_cranes == "on_rail" else min(cranes_apart, 1)
        return (1 + self.safety_margin) * places


def additions_of(rules: Rules) -> frozenset[str]:
    """Those that change how cranes may move. Terms bring others."""
    used = {TRAVEL: rules.travel_time or rules.setup_time, WHOLE_LOTS: rules.whole_lots}
    return frozenset(name for name in used if used[name])


def round_up(periods: ArrayLike) -> IntArray:
    """To whole periods, forgiving what division leaves behind."""
    return np.array(np.minimum(np.ceil(np.asarray(periods) - 1e-9), LARGEST_NUMBER), np.int64)


def least_gaps(rules: Rules, cranes_apart: ArrayLike, bays_apart: ArrayLike) -> IntArray:
    """The whole periods that must lie between crane a on bay j and crane b on bay k, or `APART`.

    The arguments are b - a and k - j.
    """
    cranes, bays = np.asarray(cranes_apart, np.int64), np.asarray(bays_apart, np.int64)
    clearances = np.array([rules.clearance(n) for n in range(np.abs(cranes).max(initial=0) + 1)])
    short = clearances[np.abs(cranes)] - np.sign(cranes) * bays
    making_way = np.where(short > 0, round_up(rules.travel_time * short), APART)
    moving = round_up(rules.setup_time + rules.travel_time * np.abs(bays)) * (bays != 0)
    return np.where(cranes == 0, moving, making_way)
