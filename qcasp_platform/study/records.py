"""What a study folder holds."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

RunStatus = Literal[
    "optimal", "feasible", "infeasible", "unknown", "refused", "error", "timeout", "crashed"
]
FAILURES = ("refused", "error", "timeout", "crashed")


@attrs.frozen
class StudiedInstance:
    name: str
    data: Mapping[str, Any]
    """As in an instance file."""
    best_known: float | None
    proved: bool
    base: str
    """The instance's name before a sweep."""
    value: float | None
    """Of the swept parameter."""


@attrs.frozen(kw_only=True)
class Variant:
    """A solver with all its options fixed."""

    label: str
    use: str
    encoding: str | None
    options: Mapping[str, Any]
    time_limit: float | None
    max_evaluations: int | None
    tuned: str | None
    """The entrant whose Taguchi design it belongs to."""
    setting: Mapping[str, Any]
    """The options that came from a grid."""


@attrs.frozen
class PlannedRun:
    instance: str
    solver: str
    seed: int
    key: str


@attrs.frozen(kw_only=True)
class Layout:
    """The content of study.json."""

    name: str
    instances: Sequence[StudiedInstance]
    variants: Sequence[Variant]
    runs: Sequence[PlannedRun]
    swept: str | None


@attrs.frozen(kw_only=True)
class RunRecord:
    """One finished run. `solver` is the label in the study."""

    instance: str
    solver: str
    seed: int
    key: str
    status: RunStatus
    objective: float | None = None
    bound: float | None = None
    evaluations: int = 0
    seconds: float = 0.0
    reason: str | None = None
    trace: Sequence[tuple[float, int, float]] = ()
    """(seconds, evaluations, objective) at each improvement."""
    contractors: Sequence[str] = ()
    completions: Sequence[int] = ()
    environment: Mapping[str, Any] = attrs.field(factory=dict)


@attrs.frozen
class StudyResults:
    """A study folder's finished runs, in the study's order."""

    layout: Layout
    runs: Sequence[RunRecord]

    @property
    def missing(self) -> int:
        return len(self.layout.runs) - len(self.runs)
