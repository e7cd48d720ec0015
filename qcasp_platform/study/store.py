"""A study folder: study.json, and in runs/ one plan file for each finished run."""

import json
import math
import os
import re
from pathlib import Path
from typing import Any

import attrs

from qcasp_platform.errors import InputError, Key, located
from qcasp_platform.formats.disk.files import (
    PathLike,
    check_size,
    check_writable,
    make_folder,
    read_bytes,
    write_file,
)
from qcasp_platform.formats.plans.plan_file import FORMAT as PLAN_FORMAT
from qcasp_platform.formats.text.decoding import decode
from qcasp_platform.formats.text.documents import (
    INSTANCE_FORMAT,
    json_text,
    parse_document,
    without_format,
)
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.running.result import Progress
from qcasp_platform.running.scoring import UNFINISHED_SCORE
from qcasp_platform.schema import reader, require_mapping
from qcasp_platform.study.judging import at_the_limit, with_refutations
from qcasp_platform.study.records import (
    Layout,
    PlannedRun,
    RunRecord,
    RunStatus,
    StudyResults,
    Variant,
)

FORMAT = "qcasp-results/1"
_MAX_LAYOUT_BYTES = 2**30  # it holds every instance and every run
# What a report may write into figures/ and tables/. Other files there are the user's.
_OWN_FILES = re.compile(
    r"(tuning-\d+|sensitivity-\d+|gaps|convergence|critical-difference|objectives(-boxes)?)"
    r"\.(svg|pdf)|(ranking|results|sets|pairwise|instances|best-runs|no-plan|tuning|sensitivity|solvers)"
    r"\.(csv|tex)"
)

_read_status, _read_reason = reader(RunStatus), reader(str | None)


class Store:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def begin(self, layout: Layout) -> None:
        path = self.folder / "study.json"
        if os.path.exists(path):
            self.layout()  # refuses to replace another program's file, or a newer release's
        make_folder(self.folder / "runs")
        check_writable(self.folder / "runs" / "first.json")
        self.check_report_writable()
        content = json_text({"format": FORMAT, **attrs.asdict(layout)}).encode()
        with located(source=str(path)):
            check_size(content, _MAX_LAYOUT_BYTES)
        write_file(path, content)

    def check_report_writable(self) -> None:
        for name in ("runs.csv", "report.html"):
            check_writable(self.folder / name)
        for path in self.figures_and_tables():
            check_writable(path)

    def figures_and_tables(self) -> list[Path]:
        """Those of an earlier report."""
        found = [*self.folder.glob("figures/*"), *self.folder.glob("tables/*")]
        return [path for path in found if _OWN_FILES.fullmatch(path.name)]

    def layout(self) -> Layout:
        path = self.folder / "study.json"
        with located(source=str(path)):
            text = decode(read_bytes(path, _MAX_LAYOUT_BYTES), str(path))
            layout = Layout.from_data(without_format(parse_document(text, ".json"), FORMAT))
            for each in layout.instances:
                with located("instances", Key(each.name), "data"):
                    Instance.from_data(without_format(each.data, INSTANCE_FORMAT))
        return layout

    def save(self, key: str, document: dict[str, Any]) -> None:
        write_file(self._path(key), json.dumps({"format": PLAN_FORMAT, **document}).encode())

    def records(self, layout: Layout) -> dict[PlannedRun, RunRecord]:
        """Without the runs that are missing, or whose files are damaged."""
        vessels = {each.name: len(each.data["vessels"]) for each in layout.instances}
        variants = {each.label: each for each in layout.variants}
        found = {run: self._record(run, variants[run.solver]) for run in layout.runs}
        return {
            run: record
            for run, record in found.items()
            if record and len(record.completions) in (0, vessels[run.instance])
        }

    def _record(self, run: PlannedRun, variant: Variant) -> RunRecord | None:
        path = self._path(run.key)
        try:
            return _as_record(run, variant, json.loads(path.read_bytes()))
        except (OSError, ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
            return None

    def _path(self, key: str) -> Path:
        if not key.isalnum():
            raise InputError(f"{key!r} is not the key of a run", source=str(self.folder))
        return self.folder / "runs" / f"{key}.json"


def _as_record(run: PlannedRun, variant: Variant, stored: Any) -> RunRecord:
    stored = require_mapping(stored)
    vessels, effort = stored.get("vessels", ()), require_mapping(stored["run"])
    costs = {
        key: _finite(stored[key]) for key in ("objective", "bound") if stored.get(key) is not None
    }
    has_plan = "objective" in costs and not variant.results
    if bool(vessels) != has_plan or (stored.get("trace") and not vessels):
        raise ValueError("a plan and its cost go together")
    bound_in_time = stored.get("bound_in_time")
    record = RunRecord(
        **attrs.asdict(attrs.evolve(run, encoding=run.encoding or variant.encoding)),
        objective=costs.get("objective"),
        bound=costs.get("bound"),
        status=_read_status(stored["status"]),
        reason=_read_reason(stored.get("reason")),
        evaluations=int(_finite(effort.get("evaluations", 0))),
        seconds=math.nan if variant.results and not effort else _finite(effort["seconds"]),
        trace=[
            Progress(_finite(seconds), int(count), _finite(cost), None)
            for seconds, count, cost in stored.get("trace", ())
        ],
        use=variant.use,
        options=variant.options,
        contractors=[str(each["contractor"]) for each in vessels],
        completions=[int(_finite(each["completion"])) for each in vessels],
        environment=require_mapping(stored["environment"]),
        all_options=require_mapping(stored.get("options", variant.options)),
    )
    bound = None if bound_in_time is None else _finite(bound_in_time)
    return at_the_limit(record, variant.time_limit, bound)


def _finite(value: Any) -> float:
    """Not the schema's number, since a cost may be larger than any input."""
    if not abs(value) < UNFINISHED_SCORE:
        raise ValueError("not a cost")
    return float(value)


def load_study_results(folder: PathLike) -> StudyResults:
    """Read a study folder. It needs neither the study's files nor its plugins."""
    store = Store(folder)
    layout = store.layout()
    return StudyResults(layout, with_refutations(layout, list(store.records(layout).values())))
