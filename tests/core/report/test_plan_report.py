import html
import io
import json
import re
import shutil

import openpyxl
import pytest
from matplotlib.figure import Figure

import qcasp_platform as qcasp
from qcasp_platform import charts
from tests.support.bayplans import ARRIVAL, interchange, message
from tests.support.helpers import (
    AWKWARD_NAMES,
    CASES,
    OPTIMA,
    PUBLIC_BAYPLANS,
    case,
    case_path,
    case_plan,
    one_vessel,
)

SECTIONS = ["The quay", "Remaining work", "Completion and due dates", "Cost by term", "Why each"]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    instance = qcasp.Instance(
        name=AWKWARD_NAMES[0],
        currency="$a_$",
        periods=6,
        contractors=[qcasp.Contractor(name, 2, 10) for name in [*AWKWARD_NAMES, "spare"]],
        vessels=[qcasp.Vessel(name, [25, 0, 10], due=2, berth_cost=5) for name in AWKWARD_NAMES],
        terms=[qcasp.TermSpec("berth_time", label=name) for name in AWKWARD_NAMES],
    )
    result, folder = qcasp.solve(instance), tmp_path_factory.mktemp("awkward")
    qcasp.write_report(result, folder / "plan.html")
    return result, folder


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_in_a_browser(awkward):
    from playwright.sync_api import sync_playwright

    address, events = (awkward[1] / "plan.html").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for kind in ("request", "console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(getattr(event, "url", event)))
        page.goto(address)
        assert events == [address]
        assert page.locator("script").count() == 0
        sizes = [chart.bounding_box() for chart in page.locator("figure > svg").all()]
        assert len(sizes) == 4 + len(AWKWARD_NAMES)
        assert all(size["width"] > 300 and size["height"] > 60 for size in sizes)
        for name in AWKWARD_NAMES:
            assert name in page.locator("svg text").all_text_contents()
            assert name in page.locator("td").all_text_contents()
        page.locator("svg g:has(> title)").first.hover()
        details = page.locator("svg g:hover > title").text_content()
        assert re.fullmatch(r"Crane 1, bay \d: \d+ containers, periods? 1.*", details)


def test_names_stay_text_in_work_lists_and_the_terminal(awkward, cli):
    result, folder = awkward
    qcasp.save_instance(result.instance, folder / "day.xlsx")
    outputs = [f"--output={folder / name}" for name in ("work.csv", "work.xlsx")]
    shown = cli("solve", folder / "day.xlsx", *outputs).stdout
    assert all(name in shown for name in AWKWARD_NAMES)
    assert ",'=1+1," in (folder / "work.csv").read_text()
    cells = [c for sheet in openpyxl.load_workbook(folder / "work.xlsx") for r in sheet for c in r]
    assert {cell.value for cell in cells if cell.data_type == "s"} >= set(AWKWARD_NAMES)
    assert not [cell for cell in cells if cell.data_type == "f"]


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("name", charts.__all__)
def test_charts_draw_on_given_axes_and_read_no_name_as_maths(awkward, name):
    axes = Figure().add_subplot()
    vessel = ["$a_$"] * (name == "plot_schedule")
    assert getattr(charts, name)(awkward[0], *vessel, axes) is axes
    axes.figure.savefig(io.BytesIO(), format="png")
    assert axes.has_data()


def test_remaining_work_falls_from_the_workload_to_nothing():
    result = qcasp.result_of(case("terminal-04"), case_plan("terminal-04"))
    lines = charts.plot_remaining(result).lines
    for vessel, part, line in zip(result.instance.vessels, result.plan.vessels, lines, strict=True):
        assert line.get_xydata()[0].tolist() == [vessel.ready - 0.5, sum(vessel.workload)]
        assert line.get_xydata()[-1].tolist() == pytest.approx([part.completion + 0.5, 0])


@pytest.mark.slow
def test_a_saved_plan_is_priced_and_bounded_afresh(cli, tmp_path):
    instance = case("shahid-rajaee")
    qcasp.save_plan(qcasp.build_problem(instance).starting_plan(), saved := tmp_path / "p.json")
    saved.write_text(
        json.dumps(json.loads(saved.read_text()) | {"status": "optimal", "bound": 1e9})
    )
    assert cli("report", "shahid-rajaee", saved, "--time-limit=60").exit_code == 0
    page = (tmp_path / "p.html").read_text()
    assert f"none costs less than {OPTIMA['shahid-rajaee']:,.0f}" in page
    assert all(section in page for section in SECTIONS)


def test_an_invalid_plan_gets_no_work_list(cli, tmp_path):
    plan = CASES / "small-01.plan.json"
    outcome = cli("report", case_path("small-02"), plan, "--output", tmp_path / "p.csv")
    assert outcome.exit_code == 1
    assert not (tmp_path / "p.csv").exists()


def test_without_a_plan_the_page_gives_the_reason(cli, tmp_path):
    assert cli("solve", case_path("too-short"), "--report", tmp_path / "p.html").exit_code == 1
    assert "the horizon is 4" in (tmp_path / "p.html").read_text()


@pytest.mark.parametrize("path", ["missing/p.html", "p.pdf"])
def test_a_bad_report_path_is_found_before_solving(cli, tmp_path, path):
    outcome = cli("solve", "shahid-rajaee", "--report", tmp_path / path)
    assert (outcome.exit_code, outcome.stdout) == (2, "")


def test_no_terms_and_no_time_for_rivals(tmp_path):
    result = qcasp.solve(qcasp.Instance.from_data(one_vessel([2, 1], 1, 3)))
    qcasp.write_report(result, tmp_path / "p.html", time_limit=0)
    assert "Why each" not in (tmp_path / "p.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("public", [False, True])
def test_bayplans_in_a_workbook_give_a_report_in_one_command(cli, tmp_path, public):
    (tmp_path / "own.edi").write_text(interchange(message(ARRIVAL)))
    ships = [{"file": "own.edi", "flag": "--discharge", "port": "NLRTM", "moves": [5, 6]}]
    if public and not PUBLIC_BAYPLANS.is_dir():
        pytest.skip("the public bayplans are not here")
    elif public:
        ships = json.loads((PUBLIC_BAYPLANS / "expected.json").read_text())
    contractors = [qcasp.Contractor(f"C{n}", 4, 28) for n in range(6)]
    blank = qcasp.Instance(periods=24, contractors=contractors, vessels=[qcasp.Vessel("V", [1])])
    qcasp.save_instance(blank, tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    del book["Workload"], book["Offers"]
    book["Vessels"].delete_rows(4)
    for n, ship in enumerate(ships):
        file = str(PUBLIC_BAYPLANS / ship["file"]) if public else ship["file"]
        column = "H" if ship["flag"] == "--discharge" else "I"
        for letter, value in {"A": f"Ship {n}", "F": 100, column: file, "J": ship["port"]}.items():
            book["Vessels"][f"{letter}{4 + n}"] = value
    book.save(tmp_path / "day.xlsx")
    outcome = cli("solve", tmp_path / "day.xlsx", "--time-limit=1", "--report", tmp_path / "p.html")
    assert outcome.exit_code == 0
    page = html.unescape((tmp_path / "p.html").read_text())
    assert f"moves {sum(sum(ship['moves']) for ship in ships):,} containers" in page
    assert ("44 (70)" if public else "18 (6)") in page
