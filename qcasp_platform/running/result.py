"""What a run came to."""

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from qcasp_platform.display import brief_repr, html_of
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.pricing.objective import AppliedTerm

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


class ResolvedTerms:
    """The terms that priced a result, from whatever registry, so that charts can show them."""

    def __init__(self, instance: Instance | None = None, terms: Sequence[AppliedTerm] = ()) -> None:
        self.instance, self.terms = instance, terms

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A pickled result leaves them behind, since their classes may not be there on loading."""
        return ResolvedTerms, ()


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
    change_cost: float | None = None
    """Of a replan: what departing from the old plan costs. `bound` and `status` include it."""
    replanned_from: int | None = None
    """Of a replan: the first period, from 1, that could be changed."""
    old_plan: Plan | None = attrs.field(default=None, repr=False)
    """Of a replan: the plan that it was given."""
    _old_objective: float | None = attrs.field(
        default=None, eq=False, repr=False, alias="_old_objective"
    )
    """Of a replan: the cost that the old plan's file states."""
    _prices_changes: bool = attrs.field(
        default=False, eq=False, repr=False, alias="_prices_changes"
    )
    """Of a replan: whether changes had a price, even if it made none."""
    _resolved: ResolvedTerms | None = attrs.field(
        default=None, eq=False, repr=False, alias="_resolved"
    )

    __repr__ = brief_repr

    def _repr_html_(self) -> str | None:
        return html_of(self)

    @property
    def gap(self) -> float | None:
        """(objective - bound) / |objective|: the most that a better plan could save."""
        total = None if self.objective is None else self.objective + (self.change_cost or 0)
        return relative_gap(total, self.bound)
