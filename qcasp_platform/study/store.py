"""A study folder: study.json, and in runs/ one plan file for each finished run."""

import json
from pathlib import Path
from typing import Any

import attrs

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.documents import json_text, read_document, without_format
from qcasp_platform.formats.files import PathLike, make_folder, write_bytes
from qcasp_platform.formats.plan_file import FORMAT as PLAN_FORMAT
from qcasp_platform.schema import build
from qcasp_platform.study.records import Layout, PlannedRun, RunRecord, StudyResults

FORMAT = "qcasp-study/1"


class Store:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def begin(self, layout: Layout) -> None:
        path = self.folder / "study.json"
        if path.exists():
            self.layout()  # refuses to replace another program's file, or a newer release's
        make_folder(self.folder / "runs")
        write_bytes(path, json_text({"format": FORMAT, **attrs.asdict(layout)}).encode())

    def layout(self) -> Layout:
        path = self.folder / "study.json"
        with located(source=str(path)):
            return build(Layout, without_format(read_document(path), FORMAT))

    def save(self, key: str, document: dict[str, Any]) -> None:
        write_bytes(self._path(key), json.dumps({"format": PLAN_FORMAT, **document}).encode())

    def record(self, run: PlannedRun) -> RunRecord | None:
        """None if the run is missing, or its file is damaged."""
        try:
            stored = json.loads(self._path(run.key).read_bytes())
            vessels, effort = stored.get("vessels", ()), stored["run"]
            return RunRecord(
                **attrs.asdict(run),
                **{key: stored.get(key) for key in ("objective", "bound", "reason")},
                status=stored["status"],
                evaluations=effort.get("evaluations", 0),
                seconds=effort["seconds"],
                trace=[(seconds, count, cost) for seconds, count, cost in stored.get("trace", ())],
                contractors=[each["contractor"] for each in vessels],
                completions=[each["completion"] for each in vessels],
                environment=stored["environment"],
            )
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return None

    def _path(self, key: str) -> Path:
        if not key.isalnum():
            raise InputError(f"{key!r} is not the key of a run", source=str(self.folder))
        return self.folder / "runs" / f"{key}.json"


def load_results(folder: PathLike) -> StudyResults:
    """Read a study folder. It needs neither the study's files nor its plugins."""
    store = Store(folder)
    layout = store.layout()
    return StudyResults(layout, [record for run in layout.runs if (record := store.record(run))])
