"""A field's declaration is all that the files and the docs need."""

import json
import os
import shutil
import subprocess
import sys

import openpyxl
import pytest

from qcasp_platform.formats.sheets import columns
from tests.support import field_tables
from tests.support.helpers import ROOT, write_instance

# By file, and by the class in it: what a later release might add.
ADDED = {
    ("instance", "Instance"): '''
    tide_gates: Sequence[tuple[int, int]] = attrs.field(default=(), metadata=described("Pairs."))
    """When the tide is high."""
''',
    ("rules", "Rules"): '''
    lashing_time: _Time = attrs.field(default=0, converter=as_stated, metadata=described("Long."))
    """Lost on each ship."""
    lashing: Literal["crew", "shore"] = attrs.field(default="crew", metadata=described("Who."))
    """Who lashes."""
''',
    ("vessel", "Contractor"): '''
    is_unionised: bool = attrs.field(default=False, kw_only=True, metadata=described("Is it?"))
    """Whether it is."""
''',
    ("vessel", "Lot"): '''
    weight: float = attrs.field(default=1, kw_only=True, metadata=described("In tonnes"))
    """Of one container."""
''',
    ("vessel", "Vessel"): '''
    pilot_cost: _PerPeriod = attrs.field(
        default=0,
        kw_only=True,
        converter=as_stated,
        metadata=described("For each period", with_unit="Such as 90/h", is_cost=True),
    )
    """While the pilot waits."""
    pilot_boards: Annotated[int | None, Measure.MOMENT] = attrs.field(
        default=None, kw_only=True, converter=as_stated, metadata=described("When")
    )
    """When the pilot comes."""
    tugs: int | Sequence[int] = attrs.field(default=0, kw_only=True, metadata=described("Count"))
    """The most, or the least and the most."""
''',
}
LOT = {"bay": 1, "containers": 30, "name": "load", "weight": 2.5}
TERN = {"pilot_cost": "90/h", "pilot_boards": "Mon 08:00", "tugs": [1, 2], "lots": [LOT]}
DATA = {
    "name": "day",
    "periods": 24,
    "period": "1 h",
    "start": "2026-03-02T06:00:00",
    "tide_gates": [[1, 4], [13, 16]],
    "rules": {"lashing_time": "30 min", "lashing": "shore"},
    "contractors": [
        {"name": "East", "cranes": 1, "rate": "27/h", "is_unionised": True},
        {"name": "West", "cranes": 1, "rate": "27/h"},
    ],
    "vessels": [
        {"name": "Tern", "workload": [30], **TERN},
        {"name": "Auk", "workload": [20], "tugs": 3},
    ],
}
PROGRAM = """
import qcasp_platform as qcasp
from tests.support import field_tables

source = "first.json"
for target in ("day.toml", "day.xlsx", "csv", "last.json"):
    qcasp.convert_instance(source, source := target)
qcasp.build_problem(qcasp.load_instance(source))
print(field_tables.page_with_tables())
"""


@pytest.fixture(scope="module")
def later_release(tmp_path_factory):
    """The folder in which a copy of the package with `ADDED` has run `PROGRAM`, and its output."""
    folder = tmp_path_factory.mktemp("later")
    package = shutil.copytree(
        ROOT / "qcasp_platform", folder / "qcasp_platform", ignore=lambda *_: ["__pycache__"]
    )
    for (module, cls), declarations in ADDED.items():
        path = package / "problem" / "data" / f"{module}.py"
        text = path.read_text()
        first_field = text.index('"""\n\n', text.index(f"class {cls}(")) + len('"""\n')
        path.write_text(text[:first_field] + declarations + text[first_field:])
    write_instance(folder / "first.json", DATA)
    places = os.pathsep.join([str(folder), str(ROOT), *sys.path])
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": places, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert run.returncode == 0, run.stderr
    return folder, run


@pytest.mark.slow
def test_an_added_field_survives_every_form(later_release):
    folder, _ = later_release
    tern, auk = DATA["vessels"]
    dated = {"vessels": [tern | {"pilot_boards": "2026-03-02T08:00:00"}, auk]}
    found = json.loads((folder / "last.json").read_text())
    assert found == {"format": "qcasp-instance/1"} | DATA | dated


@pytest.mark.slow
def test_an_added_field_is_explained_in_the_workbook(later_release):
    book = openpyxl.load_workbook(later_release[0] / "day.xlsx")
    hints, headings = book["Vessels"].iter_rows(min_row=2, max_row=3, values_only=True)
    assert hints[headings.index("Pilot cost")] == "Such as 90/h"
    assert ("Lashing time", "30 min", "Long.") in book["Settings"].iter_rows(values_only=True)
    choices = [each.formula1 for each in book["Settings"].data_validations.dataValidation]
    assert '"shore,crew"' in choices


@pytest.mark.slow
def test_an_added_field_reaches_the_docs_and_the_warnings(later_release):
    _, run = later_release
    row = "| `pilot_cost` | a number, or a [rate](#units) | While the pilot waits | `0` |"
    assert row in run.stdout
    assert "Tern has pilot_cost, but no listed term reads it" in run.stderr


def test_every_column_has_a_hint():
    sheets = (columns.SETTINGS, columns.CONTRACTORS, columns.VESSELS, columns.LOTS)
    assert [key for sheet in sheets for key, info in sheet.items() if not info.hint] == []


def test_the_tables_of_keys_are_up_to_date():
    page = field_tables.PAGE.read_text()
    assert page == field_tables.page_with_tables()
    assert [owner for owner in field_tables.OWNERS if f"| Key of {owner} |" not in page] == []
