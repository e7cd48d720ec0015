"""A run's best plan, kept outside its process in case that hangs or dies."""

from collections.abc import Sequence
from typing import Any

from qcasp_platform.formats.plans.plan_file import plan_data
from qcasp_platform.problem.data.plan import Plan, shape_of, vessel_plan
from qcasp_platform.running.result import Progress


def trace_entry(at: Progress) -> list[float | None]:
    return [round(at.seconds, 6), at.evaluations, at.objective]


def packed(plan: Plan, trace: Sequence[Progress]) -> dict[str, Any]:
    """As stints, since this is on the solver's clock."""
    parts = [[p.name, p.contractor, p.stints.tolist(), shape_of(p)] for p in plan.vessels]
    return {"trace": list(map(trace_entry, trace)), "parts": parts}


class HeldPlan:
    def __init__(self) -> None:
        self._trace: list[list[float]] = []
        self._parts: list[Any] = []

    def improve(self, message: dict[str, Any]) -> None:
        self._trace += message["trace"]
        self._parts = message["parts"]

    def added_to(self, failure: dict[str, Any]) -> dict[str, Any]:
        if not self._trace:
            return failure
        _, evaluations, objective = self._trace[-1]
        held = {"objective": objective, "trace": self._trace}
        plan = plan_data(Plan(vessel_plan(*part) for part in self._parts))
        return failure | plan | held | {"run": {"evaluations": evaluations} | failure["run"]}
