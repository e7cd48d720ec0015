"""A study, as its file states it."""

import glob
import os
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs
from annotated_types import Ge, Gt, Le, MaxLen, MinLen

from qcasp_platform.display import brief_repr
from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.disk.bundled import bundled_paths, locate
from qcasp_platform.formats.disk.files import LOCK_PREFIX, PathLike
from qcasp_platform.formats.instances.instance_file import load_instance
from qcasp_platform.formats.text.documents import read_document, without_format
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.schema import Checked, Count, Name, reader
from qcasp_platform.text import show

FORMAT = "qcasp-study/1"

Seeds = Annotated[Count, Le(10**6)] | Annotated[Sequence[Annotated[int, Ge(0)]], MinLen(1)]
_Levels = Annotated[Sequence[Any], MinLen(1), MaxLen(200)]
Seconds = Annotated[float | None, Gt(0), Le(10**6)]


def _as_text(path: Any) -> Any:
    return os.fspath(path) if isinstance(path, os.PathLike) else path


@attrs.frozen
class Entrant(Checked):
    """A solver in a study. With a `grid`, each combination of options is an entrant of its own.

    In place of `use`, `results` names a file of runs that were made elsewhere.
    """

    use: Name | None = None
    results: str | None = attrs.field(default=None, kw_only=True, converter=_as_text)
    label: Name | None = attrs.field(default=None, kw_only=True)
    encoding: Name | None = attrs.field(default=None, kw_only=True)
    options: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    grid: Annotated[Mapping[str, _Levels], MaxLen(20)] = attrs.field(factory=dict, kw_only=True)
    design: Literal["full", "taguchi"] = attrs.field(default="full", kw_only=True)
    seeds: Seeds | None = attrs.field(default=None, kw_only=True)
    time_limit: Seconds = attrs.field(default=None, kw_only=True)
    max_evaluations: Count | None = attrs.field(default=None, kw_only=True)

    def validate(self) -> None:
        if self.results is not None:
            self._check_outside()
        elif self.use is None:
            raise InputError("missing; name a solver, or give results and a label", "use")
        for key, levels in self.grid.items():
            if key in self.options:
                raise InputError(f"{show(key)} is in options too; keep one", "grid")
            if len(set(map(show, levels))) < len(levels):
                raise InputError(f"{show(levels)} repeats a value; list each once", "grid", key)
        if self.design == "taguchi" and not self.grid:
            raise InputError("missing; list the levels of the options to tune", "grid")

    def _check_outside(self) -> None:
        if self.label is None:
            raise InputError("missing; give these results a name", "label")
        for key in ("use", "encoding", "options", "grid", "seeds", "time_limit", "max_evaluations"):
            if getattr(self, key):
                raise InputError("does not go with results, which are not run; remove one", key)


@attrs.frozen
class Sweep(Checked):
    """Each instance once for each value of a parameter."""

    parameter: Name
    """`workload` or `rate` (factors), `due` (periods added), `CONTRACTOR.cranes` or everyone's
    `cranes` (their number), or a term's `LABEL.OPTION`."""
    values: Annotated[Sequence[float], MinLen(1)]


@attrs.frozen(kw_only=True)
class Study(Checked):
    """Instances x solvers x seeds, on one budget."""

    name: str = "study"
    instances: Annotated[Sequence[Instance], MinLen(1)]
    solvers: Annotated[Sequence[Entrant], MinLen(1)]
    seeds: Seeds = 10
    """A count, meaning the seeds from 0, or a list."""
    time_limit: Seconds = None
    max_evaluations: Count | None = None
    threads: Count = 1
    """For each run."""
    patience: Seconds = None
    """How long a run may overrun its time limit, or without one show no progress."""
    prepare_limit: Seconds = None
    """How long a solver may take to start and compile. Without it, five minutes."""
    sets: Mapping[str, Annotated[Sequence[str], MinLen(1)]] = attrs.field(factory=dict)
    """By a set's name: its instances' names, which may hold wildcards."""
    sweep: Sweep | None = None
    best_known: Mapping[str, float] = attrs.field(factory=dict)
    source: str | None = attrs.field(default=None, eq=False, metadata={"internal": True})

    __repr__ = brief_repr


def load_study(source: PathLike) -> Study:
    """Read a study file, or a bundled study by its name."""
    with located(source=str(source)):
        path = locate(source, "study")
        data = {"name": path.stem, **without_format(read_document(path), FORMAT, optional=True)}
        if "instances" in data:
            with located("instances"):
                data["instances"] = find_instances(
                    reader(Sequence[str])(data["instances"]), path.parent
                )
        study = Study.from_data(data)
        solvers = [
            attrs.evolve(each, results=path.parent / each.results) if each.results else each
            for each in study.solvers
        ]
        return attrs.evolve(study, solvers=solvers, source=str(source))


def find_instances(patterns: Sequence[str], folder: Path) -> list[Instance]:
    """Each pattern is a path from `folder` or a bundled name, and may hold wildcards."""
    sources: dict[PathLike, None] = {}
    # A shell expands wildcards itself, and passes the lock files on.
    for pattern in [each for each in patterns if not _is_lock(each)] or patterns:
        path = folder / pattern
        exists = os.path.exists(path)
        if exists or not glob.has_magic(pattern):
            is_name = not exists and not path.suffix and len(Path(pattern).parts) == 1
            sources[pattern if is_name else path] = None
            continue
        matches = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        files = [folder / each for each in sorted(matches) if not _is_lock(each)]
        # Plans are often kept beside their instances.
        found: list[PathLike] = [each for each in files if not each.name.endswith(".plan.json")]
        found = found or [name for name in bundled_paths("instance") if fnmatchcase(name, pattern)]
        if not found:
            raise InputError(
                f"{show(pattern)} matches no file in {folder}, and no bundled instance"
            )
        sources |= dict.fromkeys(found)
    return [load_instance(each) for each in sources]


def _is_lock(path: str) -> bool:
    return Path(path).name.startswith(LOCK_PREFIX)
