"""A run's best plan, kept outside its process in case that hangs or dies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qcasp_platform.formats.plans.plan_file import plan_data
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.running.result import Progress


def trace_entry(at: Progress) -> list[float | None]:
    return [round(at.seconds, 6), at.evaluations, at.objective]


def packed(plan: Plan, trace: Sequence[Progress]) -> dict[str, Any]:
    """By stretches of equal cells, since this is on the solver's clock."""
    parts = []
    for part in plan.vessels:
        cells = part.schedule.ravel()
        firsts = np.append(0, np.flatnonzero(cells[1:] != cells[:-1]) + 1)
        stretches = firsts.tolist(), cells[firsts].tolist()
        parts.append([part.name, part.contractor, part.schedule.shape, *stretches])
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
        plan = plan_data(Plan(_unpacked(*part) for part in self._parts))
        return failure | plan | held | {"run": {"evaluations": evaluations} | failure["run"]}


def _unpacked(
    name: str, contractor: str, shape: list[int], firsts: list[int], bays: list[int]
) -> VesselPlan:
    lengths = np.diff([*firsts, np.prod(shape)])
    return VesselPlan(name, contractor, np.repeat(bays, lengths).reshape(shape))
