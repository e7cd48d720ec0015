"""What a study folder holds."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, Literal

import attrs
from annotated_types import Ge, Gt, Le, MinLen

from qcasp_platform.display import BriefList, brief_repr, html_of
from qcasp_platform.errors import InputError, require_known
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.running.result import Progress
from qcasp_platform.schema import LARGEST_NUMBER, Checked
from qcasp_platform.text import counted, show

RunStatus = Literal[
    "optimal",
    "feasible",
    "infeasible",
    "unknown",
    "refused",
    "error",
    "timeout",
    "crashed",
    "refuted",
    "unchecked",
]
MAX_RUNS = 200_000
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
    reached: float | None = None
    """The cost of a bundled plan. A `best_known` that a study states has no plan to show."""

    def as_instance(self) -> Instance:
        return Instance.from_data({k: v for k, v in self.data.items() if k != "format"})


@attrs.frozen(kw_only=True)
class Variant:
    """A solver with all its options fixed."""

    label: str
    use: str
    encoding: str | None
    """Several, with commas, if the instances call for different ones."""
    options: Mapping[str, Any]
    time_limit: Annotated[float | None, Gt(0)]
    max_evaluations: Annotated[int | None, Ge(1), Le(LARGEST_NUMBER)]
    tuned: str | None
    """The entrant whose Taguchi design it belongs to."""
    setting: Mapping[str, Any]
    """The options that came from a grid."""
    results: str | None = None
    """The file of runs that were made elsewhere, and so are not checked."""


@attrs.frozen
class PlannedRun:
    instance: str
    solver: str
    seed: int
    key: str
    encoding: str | None = None
    """The first release did not write it: there, it is the variant's."""


@attrs.frozen(kw_only=True)
class Layout(Checked):
    """The content of study.json."""

    name: str
    instances: Annotated[Sequence[StudiedInstance], MinLen(1)]
    variants: Annotated[Sequence[Variant], MinLen(1)]
    runs: Sequence[PlannedRun]
    swept: str | None
    sets: Mapping[str, Sequence[str]] = attrs.field(factory=dict)

    def validate(self) -> None:
        instances = _each_once([each.name for each in self.instances], "instances", "name")
        solvers = _each_once([each.label for each in self.variants], "solvers", "label")
        for run in self.runs:
            require_known("instance", run.instance, instances, "runs")
            require_known("solver", run.solver, solvers, "runs")
        for name in (name for members in self.sets.values() for name in members):
            require_known("instance", name, instances, "sets")


def _each_once(names: Sequence[str], section: str, field: str) -> Collection[str]:
    counts = Counter(names)
    if twice := [name for name in counts if counts[name] > 1]:
        raise InputError(f"two are called {show(twice[0])}; give each its own {field}", section)
    return counts


@attrs.frozen(kw_only=True)
class RunRecord:
    """One finished run, by what it held at its time limit. `solver` is its label in the study.

    `options` are those that the study gives, and `all_options` has the defaults too. A run that
    was made elsewhere has the status `unchecked`, no plan, and perhaps NaN for `seconds`.
    """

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
    trace: Sequence[Progress] = ()
    """The state after each improvement, without the bound."""
    use: str = ""
    """The solver's own name."""
    encoding: str | None = None
    options: Mapping[str, Any] = attrs.field(factory=dict)
    """As the study gives them, with those from a grid."""
    contractors: Sequence[str] = ()
    completions: Sequence[int] = ()
    environment: Mapping[str, Any] = attrs.field(factory=dict)
    all_options: Mapping[str, Any] = attrs.field(factory=dict)
    _late_objective: float | None = attrs.field(default=None, repr=False, alias="_late_objective")
    """Of a plan that came too late to count for the run."""

    __repr__ = brief_repr


def _listed_briefly(runs: Sequence[RunRecord]) -> Sequence[RunRecord]:
    return BriefList(runs)


@attrs.frozen
class StudyResults:
    """A study folder's finished runs, in the study's order."""

    _layout: Layout = attrs.field(repr=False)
    runs: Sequence[RunRecord] = attrs.field(converter=_listed_briefly)

    def __repr__(self) -> str:
        runs = counted(len(self.runs), "run")
        return f"<StudyResults of {show(self._layout.name)}: {runs}, {self.missing:,} missing>"

    def _repr_html_(self) -> str | None:
        return html_of(self)

    @property
    def missing(self) -> int:
        """How many runs are still to do."""
        return len(self._layout.runs) - len(self.runs)


def layout_of(results: StudyResults) -> Layout:
    """Kept off the public class, so that the layout can change."""
    return results._layout
