"""The default solver: decomposition by vessel and contractor."""

from typing import Annotated

import attrs
from annotated_types import Ge, Le

from qcasp_platform import Count, Problem, Run, Solver, hookimpl

QCASP_API_VERSION = 3


@attrs.frozen
class Decompose(Solver):
    """Schedules each vessel with each contractor that can still win, and proves a bound."""

    name = "decompose"
    budgets = ("time",)
    honours = ("travel", "whole_lots", "forbidden", "shift_prices", "berths", "past")
    refines_start = True

    iterations: Annotated[
        Count | None, "Rounds of work, in place of a time limit. A seed then fixes the result."
    ] = None
    memory: Annotated[int, Ge(1), Le(10**6), "Megabytes for exact search."] = 400

    @property
    def default_time_limit(self) -> float | None:
        return None if self.iterations else 10.0

    def prepare(self, problem: Problem) -> None:
        from qcasp_decompose.methods import Methods
        from qcasp_decompose.warm_up import warm_up

        warm_up(Methods(problem).kernels)

    def solve(self, problem: Problem, run: Run) -> None:
        from qcasp_decompose.phases import solve

        solve(problem, run, self.iterations, self.memory * 2**20)


@hookimpl
def qcasp_solvers() -> list[type[Solver]]:
    return [Decompose]
