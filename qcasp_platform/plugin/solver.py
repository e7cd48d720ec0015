"""The contract of solvers."""

from abc import ABC, abstractmethod
from typing import ClassVar

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.problem.problem import Problem
from qcasp_platform.running.budget import Budget, BudgetKind
from qcasp_platform.running.run import Run
from qcasp_platform.schema import Checked
from qcasp_platform.text import show


@attrs.frozen
class Solver(Checked, ABC):
    """Searches for plans, and hands them to the run. The fields are its options."""

    name: ClassVar[str]
    budgets: ClassVar[tuple[BudgetKind, ...]] = ("time", "evaluations")
    """The budgets that it takes. Giving it another is an error."""
    honours: ClassVar[tuple[str, ...]] = ()
    """The rules beyond the paper's that it keeps: "travel" (with setup and starts), "whole_lots",
    "forbidden", "shift_prices", "berths" and "past".

    It is refused on an instance that uses another. With an encoding, it has what that has.
    """
    default_encoding: ClassVar[str | None] = None
    """The encoding behind `run.evaluate` unless the user names one. None: it takes no encoding."""
    refines_start: ClassVar[bool] = False
    """Whether a brief search from a good start plan is worth it. After a proof, `replan` then asks
    once more, for the plan of that cost which is nearest to the old one."""

    @property
    def default_time_limit(self) -> float | None:
        """Seconds, when no budget is given. None if its own options end the search."""
        return 10.0

    def prepare(self, problem: Problem) -> None:
        """Import and compile, off the clock. Raise `UnsupportedError` to refuse the problem."""

    @abstractmethod
    def solve(self, problem: Problem, run: Run) -> None:
        """Search until `run.should_stop`. Without `problem.additions`, a valid plan exists."""


def budget_for(solver: Solver, budget: Budget) -> Budget:
    """Refuse a limit that the solver does not take; with none, use the solver's default."""
    given: dict[BudgetKind, float | None] = {
        "time": budget.time_limit,
        "evaluations": budget.max_evaluations,
    }
    for kind, limit in given.items():
        if limit is not None and kind not in solver.budgets:
            takes = " or ".join(solver.budgets) or "its own options"
            raise InputError(
                f"solver {show(solver.name)} takes no limit on {kind} ({limit:,}); "
                f"limit it by {takes}"
            )
    if budget.time_limit is None and budget.max_evaluations is None:
        return attrs.evolve(budget, time_limit=solver.default_time_limit)
    return budget
