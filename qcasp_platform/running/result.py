"""What a run came to."""

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def tolerance(objective: float) -> float:
    """How near a bound must come to an objective to prove it optimal."""
    return 1e-9 * max(1.0, abs(objective))


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    if objective - bound <= tolerance(objective):
        return 0.0
    return (objective - bound) / abs(objective) if objective else None


@attrs.frozen
class Progress:
    """A run at one moment."""

    seconds: float
    evaluations: int
    objective: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@attrs.frozen(kw_only=True)
class Result:
    """The best plan of a run, as the core checked and priced it."""

    instance: Instance = attrs.field(repr=False)
    status: Status
    """`optimal` and `infeasible` are proved. `unknown`: no valid plan was found."""
    plan: Plan | None = attrs.field(default=None, repr=False)
    objective: float | None = None
    bound: float | None = None
    costs: Mapping[str, float] = attrs.field(factory=dict)
    """By term label."""
    reason: str | None = None
    """Why there is no plan."""
    solver: str
    encoding: str | None = None
    seed: int
    evaluations: int = 0
    seconds: float = 0.0
    """Solver time, without importing and compiling."""
    interrupted: bool = False
    trace: Sequence[Progress] = attrs.field(default=(), repr=False)
    """The state after each improvement of the best plan."""

    @property
    def gap(self) -> float | None:
        """(objective - bound) / |objective|: the most that a better plan could save."""
        return relative_gap(self.objective, self.bound)
