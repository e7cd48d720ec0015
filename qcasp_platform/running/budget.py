"""How long a run may go on, and with what."""

import os
from typing import Annotated, Literal

import attrs
from annotated_types import Ge, Gt, Le

from qcasp_platform.schema import Checked

BudgetKind = Literal["time", "evaluations"]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@attrs.frozen(kw_only=True)
class Budget(Checked):
    """The limits of one run. It ends at the first that is reached."""

    time_limit: Annotated[float | None, Gt(0), Le(10**9)] = None
    max_evaluations: Annotated[int | None, Ge(1)] = None
    threads: Annotated[int, Ge(1), Le(1024)] = attrs.field(factory=available_cores)
