import base64
import io

import matplotlib.image
import nbformat
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import CASES, ROOT
from tests.support.kernel import executed, notebook_of, shown

EXAMPLE = ROOT / "docs" / "example.ipynb"


def pictures(cell):
    found = [io.BytesIO(base64.b64decode(each)) for each in shown(cell, "image/png")]
    assert all(matplotlib.image.imread(each).std() > 0.02 for each in found), "one is blank"
    return len(found)


def test_the_example_is_stored_without_outputs():
    notebook = nbformat.read(EXAMPLE, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@pytest.mark.slow
def test_the_example_shows_pictures_and_tables(tmp_path):
    cells = executed(nbformat.read(EXAMPLE, 4), tmp_path)
    for cell in cells:
        is_chart = "charts.plot_" in cell.source
        tables = sum("<table" in each for each in shown(cell, "text/html"))
        assert (pictures(cell), tables) == (is_chart, not is_chart), cell.source
        assert not any("Warning" in each.get("text", "") for each in cell.outputs)
    assert sum(map(pictures, cells)) == 3
    assert "that is proved" in shown(cells[0], "text/html")[0]
    assert "12 runs of 2 solvers" in shown(cells[-2], "text/html")[0]
    assert "no plan" not in shown(cells[-2], "text/html")[0]


@pytest.mark.slow
def test_a_chart_shows_once_with_and_without_pyplot(tmp_path):
    start = f"""
import sys
import qcasp_platform as qcasp
from qcasp_platform.charts import *
plan = qcasp.load_plan({str(CASES / "shahid-rajaee.plan.json")!r})
result = qcasp.result_of(qcasp.load_instance("shahid-rajaee"), plan)
"""
    ours = [
        *((f"{name}(result)", 1) for name in qcasp.charts.__all__ if name != "plot_schedule"),
        ("plot_schedule(result, plan.vessels[0].name)", 1),
        ("axes = plot_costs(result)", 0),
        ("axes.set_title('Changed')\naxes.figure", 1),
        ("for _ in range(2):\n    display(plot_costs(result))", 2),
    ]
    expected = [
        (start, 0),
        *ours,
        ("assert 'matplotlib.pyplot' not in sys.modules", 0),
        ("import matplotlib.pyplot as plt\nplot_costs(result)", 1),
        ("plt.plot([1, 2]);", 1),
        *ours,
        ("%matplotlib inline\nplot_costs(result)", 1),
        ("plot_costs(result, plt.subplots()[1])", 1),
        ("assert not plt.get_fignums()", 0),
    ]
    cells = executed(notebook_of(source for source, _ in expected), tmp_path)
    assert [(cell.source, pictures(cell)) for cell in cells] == expected
