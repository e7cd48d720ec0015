"""The contract of solvers."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, Literal

import attrs

from qcasp_platform.problem.problem import Problem
from qcasp_platform.schema import Checked

if TYPE_CHECKING:
    from qcasp_platform.running.run import Run

BudgetKind = Literal["time", "evaluations"]


@attrs.frozen
class Solver(Checked, ABC):
    """Searches for plans, and hands them to the run. The fields are its options."""

    name: ClassVar[str]
    budgets: ClassVar[tuple[BudgetKind, ...]] = ("time", "evaluations")
    """The budgets that it takes. Giving it another is an error."""
    default_encoding: ClassVar[str | None] = None
    """The encoding behind `run.evaluate` unless the user names one. None: it takes no encoding."""

    @property
    def default_time_limit(self) -> float | None:
        """Seconds, when no budget is given. None if its own options end the search."""
        return 10.0

    def prepare(self, problem: Problem) -> None:
        """Import and compile, off the clock. Raise `UnsupportedError` to refuse the problem."""

    @abstractmethod
    def solve(self, problem: Problem, run: "Run") -> None:
        """Search until `run.should_stop`. The problem is known to have a valid plan."""
