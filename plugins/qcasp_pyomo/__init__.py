"""Exact solving with Pyomo."""

from collections.abc import Mapping
from typing import Annotated, Literal

import attrs

from qcasp_platform import Problem, Run, Solver, hookimpl

QCASP_API_VERSION = 3


@attrs.frozen
class PyomoSolver(Solver):
    """Mixed-integer programming with Pyomo, by default on HiGHS."""

    name = "pyomo"
    budgets = ("time",)
    honours = ("travel", "whole_lots", "forbidden", "shift_prices", "berths", "past")

    formulation: Annotated[Literal["tight", "paper"], "Ours, or the paper's equations."] = "tight"
    solver: Annotated[str, "Any solver that Pyomo knows, such as scip_direct."] = "highs"
    solver_options: Annotated[Mapping[str, bool | int | float | str] | None, "Passed on to it."] = (
        None
    )
    warm_start: Annotated[bool, "Begin from the start plan, or else from the fastest one."] = True
    export: Annotated[str | None, "Also write the whole model to this .lp or .mps file."] = None

    def validate(self) -> None:
        if self.solver_options:
            from qcasp_pyomo.options import warn_of_options

            warn_of_options(self.solver, self.solver_options)

    @property
    def default_time_limit(self) -> float:
        return 60.0

    def prepare(self, problem: Problem) -> None:
        from qcasp_pyomo.strategy import prepare

        prepare(self, problem)

    def solve(self, problem: Problem, run: Run) -> None:
        from qcasp_pyomo.strategy import solve

        solve(self, problem, run)


@hookimpl
def qcasp_solvers() -> list[type[Solver]]:
    return [PyomoSolver]
