"""Every form of an instance holds all of it."""

import datetime as dt
import json
import shutil
import subprocess

import attrs
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qcasp_platform as qcasp
from tests.support.helpers import (
    AWKWARD_NAMES,
    EXPECTED,
    case,
    case_path,
    case_plan,
    one_vessel,
    write_instance,
)

WITH_PLANS = [name for name in EXPECTED if name != "too-short"]


def through_all_forms(source, folder):
    for name in ("a.xlsx", "csv", "a.json"):
        qcasp.convert_instance(source, source := folder / name)
    return qcasp.load_instance(source)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED)
def test_cases_survive_every_form(name, tmp_path):
    assert through_all_forms(case_path(name), tmp_path) == case(name)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.filterwarnings("ignore:each crane of")
def test_workbooks_survive_libreoffice(tmp_path):
    originals = {name: case(name) for name in WITH_PLANS} | {"awkward": awkward()}
    for name, instance in originals.items():
        qcasp.save_instance(instance, tmp_path / f"{name}.xlsx")
    qcasp.convert_instance("example-day", tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    book["Workload"]["B4"], book["Vessels"]["C4"] = "=60+4", "=B4+11/24"
    book["Workload"].append(["Total", "=SUM(B4:B6)"])
    book.save(tmp_path / "day.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], cwd=tmp_path, check=True, timeout=200)
    for name, instance in (originals | {"day": qcasp.load_instance("example-day")}).items():
        assert qcasp.load_instance(tmp_path / "saved" / f"{name}.xlsx") == instance
    for name in WITH_PLANS:
        price = qcasp.check(
            qcasp.load_instance(tmp_path / "saved" / f"{name}.xlsx"), case_plan(name)
        )
        assert price.objective == pytest.approx(float(EXPECTED[name]["objective"]))


def awkward():
    names = [
        *AWKWARD_NAMES,
        "Total",
        "total",
        "Notes",
        " a",
        "a",
        "007",
        "1,200",
        "-",
        '"q"',
        "x\ny",
    ]
    names += ["_x0041_", "#N/A", "Vessel", "(continued)", "'t", "free", "a, b", "03/04", "---"]
    values = {"a b": None, "Draft": "12", "x": [1, {"y": "z"}], "ok": True, "no": "no", "notes": 1}
    return qcasp.Instance(
        name="",
        periods=9,
        period_hours=1 / 3,
        start=dt.datetime(2026, 3, 2, tzinfo=dt.timezone(dt.timedelta(hours=3.5))),
        contractors=[qcasp.Contractor(n, 1, 26.125, attributes={n: n}) for n in names],
        vessels=[
            qcasp.Vessel(
                name,
                [0, 0.1 + 0.2, 1e-7, 0],
                contract_cost=[None, {}, {name: 0}][n % 3],
                attributes=values,
            )
            for n, name in enumerate(names)
        ],
        terms=[
            qcasp.TermSpec("My term", {"table": [[1.5, "a, b "]] * 9000}, vessels=names),
            qcasp.TermSpec("contract", label="=x", contractors=["a, b"]),
            qcasp.TermSpec("extra-gangs"),
        ],
    )


@pytest.mark.filterwarnings("ignore:each crane of")
def test_awkward_values_survive_every_form(tmp_path):
    qcasp.save_instance(awkward(), tmp_path / "first.json")
    first = qcasp.load_instance(tmp_path / "first.json")
    assert through_all_forms(tmp_path / "first.json", tmp_path) == first == awkward()


def test_no_terms_is_not_the_default_terms(tmp_path):
    source = write_instance(tmp_path / "in.json", one_vessel([1], 1, 1))
    assert through_all_forms(source, tmp_path).terms == ()


TEXTS = st.text(
    st.characters(exclude_categories=["Cs"]) | st.sampled_from("\"' ,;=-_1.[\t"), max_size=6
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e14, 1e14) | TEXTS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(TEXTS, inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.lists(TEXTS.filter(bool), min_size=1, max_size=3, unique=True), TEXTS, VALUES)
def test_any_name_and_value_survives(tmp_path_factory, names, key, value):
    instance = qcasp.Instance(
        name=key,
        currency=key,
        periods=1,
        contractors=[qcasp.Contractor(name, 1, 1, attributes={key: value}) for name in names],
        vessels=[qcasp.Vessel(name, [1], contract_cost={name: 1}) for name in names],
        terms=[qcasp.TermSpec(names[0], {key: value}, label=names[-1], vessels=names)],
    )
    folder = tmp_path_factory.mktemp("any")
    qcasp.save_instance(instance, folder / "first.json")
    assert through_all_forms(folder / "first.json", folder) == instance


def test_dates_stay_dates(cli, tmp_path):
    through_all_forms("example-day", tmp_path)
    assert cli("convert", tmp_path / "a.json", tmp_path / "a.toml").exit_code == 0
    assert (
        json.loads((tmp_path / "a.json").read_text())["vessels"][1]["due"] == "2026-03-03T02:00:00"
    )
    assert qcasp.load_instance(tmp_path / "a.toml") == qcasp.load_instance("example-day")


def test_a_workbook_holds_no_formula(tmp_path):
    qcasp.save_instance(attrs.evolve(awkward(), terms=[]), tmp_path / "a.xlsx")
    cells = [c for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for r in sheet for c in r]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_the_template_is_the_example_and_replaces_nothing(cli, tmp_path):
    assert cli("template", tmp_path / "day.xlsx").exit_code == 0
    assert qcasp.load_instance(tmp_path / "day.xlsx") == qcasp.load_instance("example-quay")
    assert "exists already" in cli("template", tmp_path / "day.xlsx").stderr
    assert "is an input" in cli("convert", tmp_path / "day.xlsx", tmp_path / "day.xlsx").stderr
