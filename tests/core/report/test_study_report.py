import csv
import json
import re

import pytest

import qcasp_platform as qcasp
from tests.core.study.made_up import results_of
from tests.support.helpers import CASES

NASTY = ["<script>alert(1)</script>", "=1+1", "[bold]x", "$a_$"]


def text_of(folder):
    return re.sub(r"<[^>]*>", " ", (folder / "report.html").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "objectives",
    [
        {"i": {"a": [5] * 3, "b": [5] * 3, "c": [5] * 3}},
        {"i": {"a": [0], "b": [None]}, "j": {"a": [-3], "b": [None]}},
        {"i": {"a": [None]}},
    ],
    ids=["ties", "failures", "nothing"],
)
def test_thin_results_give_words_and_no_nan(tmp_path, objectives):
    qcasp.write_study_report(results_of(objectives), tmp_path)
    assert not re.search(r"\b(nan|inf|None)\b", text_of(tmp_path))


@pytest.mark.slow
def test_names_stay_text_in_every_output(tmp_path):
    objectives = {name: {other: [n + 1, n + 2] for n, other in enumerate(NASTY)} for name in NASTY}
    qcasp.write_study_report(results_of(objectives), tmp_path)

    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script" not in page
    assert page.count("<svg") == 5
    for name in ("gaps", "convergence", "critical-difference", "objectives"):
        svg = (tmp_path / "figures" / f"{name}.svg").read_text("utf-8")
        assert all(each in svg for each in ("&lt;script&gt;alert(1)", "$a_$", "[bold]x"))
        assert (tmp_path / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    solvers = {row["solver"] for row in csv.DictReader((tmp_path / "runs.csv").open())}
    assert solvers == {"<script>alert(1)</script>", "'=1+1", "[bold]x", "$a_$"}
    latex = (tmp_path / "tables" / "ranking.tex").read_text()
    latex = latex.replace(r"\raggedright ", "").replace(r"\allowbreak{}", "")
    assert all(each in latex for each in (r"\$a\_\$ &", "\n{[}bold{]}x", r"\textless{}script"))


@pytest.mark.slow
def test_tune(cli, tmp_path):
    levels = ["--levels", "students=4,40", "--levels", "teaching_factor=0.8,random"]
    arguments = [CASES / "small-01.json", "--solver=tlbo", *levels, "--max-evaluations=2000"]
    document = json.loads(cli("tune", *arguments, "--out", tmp_path, "--json").stdout)
    assert "the best setting of tlbo is students = 40" in document["verdict"][0]
    assert len(qcasp.load_study_results(tmp_path).runs) == 12
    assert (tmp_path / "figures" / "tuning-1.svg").exists()


@pytest.mark.slow
def test_sensitivity_and_reporting_again_from_the_folder(cli, tmp_path):
    arguments = ["shahid-rajaee", "--parameter=travel.cost", "--values=150,70", "--out", tmp_path]
    rows = json.loads(cli("sensitivity", *arguments, "--jobs=1", "--json").stdout)["sensitivity"]
    assert [row["Best cost"] for row in rows] == [16_708_630, 16_707_270]
    assert "goes from 16,707,270 to 16,708,630" in cli("study", tmp_path).stdout


@pytest.mark.slow
def test_a_report_when_the_optimum_is_known_and_no_run_has_a_plan(cli, tmp_path):
    flags = ["--solver=tlbo", "--seeds=1", "--max-evaluations=1", "--out", tmp_path]
    assert "1 run of 1 gave no plan" in cli("compare", "generated-large-01", *flags).stdout
    assert not re.search(r"\b(nan|inf|None)\b", text_of(tmp_path))


def test_files_of_an_earlier_study_go_and_the_users_stay(tmp_path):
    qcasp.write_study_report(results_of({"i": {"a": [1, 2], "b": [3, 4]}}), tmp_path)
    (tmp_path / "figures" / "mine.svg").touch()
    before = {each.name for each in tmp_path.glob("*/*")}
    qcasp.write_study_report(results_of({"i": {"a": [None]}}), tmp_path)
    after = {each.stem for each in tmp_path.glob("*/*")}
    assert {"pairwise.tex", "critical-difference.pdf"} < before
    assert after == {"mine", "no-plan", "solvers"}
