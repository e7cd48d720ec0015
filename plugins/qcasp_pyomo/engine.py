"""What the strategies need of a MILP solver."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from qcasp_platform import Plan, Problem, Run
from qcasp_pyomo.model import Model

_NO_PLAN_FITS = (
    "No plan ends within the horizon once the cranes' moves and whole lots are allowed for. "
    "Lengthen the horizon."
)
_NO_ORDER_FITS = (
    "No plan ends within the horizon once vessels wait for berths and contractors. "
    "Lengthen the horizon."
)
_NO_PLAN_KEEPS_THE_RULES = "No plan keeps the hard rules and ends within the horizon."

# MILP solvers work to about this.
_TOLERANCE = 1e-6


class Request(NamedTuple):
    start: Plan | None
    seconds: float


class Finding(NamedTuple):
    plan: Plan | None = None
    bound: float = -math.inf
    """inf if the model is proved to have no solution."""
    closed: bool = False
    """Whether the solver has nothing left to search."""

    def true_bound(self, cost: float) -> float:
        """The bound, allowing for the solver's tolerance, given the best exact cost known."""
        if math.isinf(self.bound):
            return self.bound
        slack = _TOLERANCE * max(1.0, abs(self.bound))
        if not self.closed:
            return self.bound - slack
        return cost if abs(cost - self.bound) <= slack else self.bound


def report_bound(problem: Problem, run: Run, bound: float) -> None:
    """A bound of inf is a proof that there is no plan."""
    if bound < math.inf:
        run.report_bound(bound)
    elif "forbidden" in problem.additions:
        run.report_infeasible(_NO_PLAN_KEEPS_THE_RULES)
    elif "berths" in problem.additions:
        run.report_infeasible(_NO_ORDER_FITS)
    else:
        run.report_infeasible(_NO_PLAN_FITS)


class Engine(Protocol):
    concurrent: bool
    """Whether it may run in a thread, and can be cancelled from another."""

    def solve(self, model: Model, request: Request, report: Callable[[Finding], None]) -> None:
        """Report plans and bounds as they are found."""

    def cancel(self) -> None: ...
