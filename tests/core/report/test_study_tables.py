"""The table that papers print, and LaTeX that fits their pages."""

import re
import shutil
import subprocess

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.text.latex import as_latex
from qcasp_platform.formats.text.tables import Table
from qcasp_platform.report.study import charts as study_charts
from qcasp_platform.report.study import results_table
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import StudyResults, layout_of
from qcasp_platform.study.statistics import compare
from tests.core.study.made_up import results_of
from tests.support.helpers import AWKWARD_NAMES

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
COSTS = {"i": {"a": [10, 14], "b": [11, 11]}, "j": {"a": [20, None], "b": [20, 24]}}


def compiled(folder, files, size=10):
    """Returns the number of pages."""
    inputs = "\n".join(rf"\input{{{file.relative_to(folder).as_posix()}}}" for file in files)
    (folder / "paper.tex").write_text(
        rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs,longtable}}"
        rf"\begin{{document}}{inputs}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"]
    for _ in range(2):  # longtable settles its widths in the first
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=200)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert "Overfull" not in log
    return int(re.search(r"paper\.pdf \((\d+) page", log)[1])


def test_best_mean_bound_and_time_with_the_best_in_bold():
    results = results_of(COSTS)
    runs = [
        attrs.evolve(r, seconds=2 + r.seed, bound=8 + r.seed if r.solver == "a" else None)
        for r in results.runs
    ]
    layout = attrs.evolve(layout_of(results), sets={"both": ["i", "j"]})
    measures = Measures(StudyResults(layout, runs))
    table = results_table.of_instances(measures)
    assert table.headings[3:] == [
        *("a: Best", "a: Mean", "a: Bound", "a: Time", "b: Best", "b: Mean", "b: Time")
    ]
    assert table.rows == [
        ["i", 10, 9, 10, 12, 9, 2.5, 11, 11, 2.5],
        ["j", 20, 9, 20, None, 9, 2.5, 20, 22, 2.5],
    ]
    assert table.bold == {(0, 3), (0, 8), (1, 3), (1, 7), (1, 8)}
    assert rb"\textbf{10} & 12 & 9 & 2.50 & 11 & \textbf{11}" in as_latex(table)
    assert results_table.of_sets(measures).rows == [
        ["both", 2, 15, 9, 15, None, 9, 2.5, 15.5, 16.5, 2.5]
    ]


def test_the_diagram_has_its_ruler():
    comparison = compare(measures := Measures(results_of(COSTS)))
    axes = study_charts.critical_difference(measures, comparison)
    assert list(axes.lines[0].get_xdata()) == [1, 1 + comparison.critical_difference]
    assert axes.texts[0].get_text() == f"CD = {comparison.critical_difference:.2f}"


@needs_latex
@pytest.mark.slow
def test_all_tables_of_a_large_study_fit_a_page(tmp_path):
    solvers = ["decompose", "tlbo students=50 teaching_factor=random", "WWW_" * 12, *AWKWARD_NAMES]
    names = [f"generated-terminal-{n:02}, workload 1.25" for n in range(60)] + AWKWARD_NAMES
    costs = {
        name: {
            each: [16_707_270.25 + n * k, None if n == k else 2e7] for k, each in enumerate(solvers)
        }
        for n, name in enumerate(names)
    }
    qcasp.write_study_report(results_of(costs), tmp_path)
    files = sorted(tmp_path.glob("tables/*.tex"))
    assert len(files) == 7
    assert compiled(tmp_path, files) > 20


@needs_latex
@pytest.mark.parametrize("size", [10, 11, 12])
def test_any_text_compiles_and_fits(tmp_path, size):
    letters = "".join(map(chr, range(32, 0x250))) + "€→😀"
    rows = [[letters[n : n + 30], "x " * 2000, "M" * 90, 1e15] for n in range(0, len(letters), 30)]
    table = Table(
        "t", [("Name", ""), ("Reason", ""), ("A.long_option" * 5, ""), ("Cost", "money")], rows
    )
    (tmp_path / "t.tex").write_bytes(as_latex(table))
    assert compiled(tmp_path, [tmp_path / "t.tex"], size) > 1
