"""How long a run may go on, and with what."""

import os
from typing import Annotated

import attrs
from annotated_types import Ge, Gt, Le

from qcasp_platform.errors import InputError
from qcasp_platform.plugin.solver import BudgetKind, Solver
from qcasp_platform.schema import Checked
from qcasp_platform.text import show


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

    def for_solver(self, solver: Solver) -> "Budget":
        """Refuse a limit that the solver does not take; with none, use the solver's default."""
        given: dict[BudgetKind, float | None] = {
            "time": self.time_limit,
            "evaluations": self.max_evaluations,
        }
        for kind, limit in given.items():
            if limit is not None and kind not in solver.budgets:
                takes = " or ".join(solver.budgets) or "its own options"
                raise InputError(
                    f"solver {show(solver.name)} takes no limit on {kind} ({limit:,}); "
                    f"limit it by {takes}"
                )
        if self.time_limit is None and self.max_evaluations is None:
            return attrs.evolve(self, time_limit=solver.default_time_limit)
        return self
