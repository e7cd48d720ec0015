"""Pages, charts, lists and the terminal show hard rules, shifts and the names of cranes."""

import csv
import datetime as dt
import html
import json
import pickle
import re
import urllib.parse

import attrs
import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import qcasp_platform as qcasp
from qcasp_platform import TermSpec, charts
from qcasp_platform.cli.plan_view import show_result
from qcasp_platform.cli.terminal import Terminal
from qcasp_platform.formats.plans.conditions import conditions_of
from qcasp_platform.problem.pricing.bans import bans_in
from qcasp_platform.problem.pricing.tariff import fit_tariff
from qcasp_platform.report.charts.past_marks import mark_past
from qcasp_platform.report.drawing.style import rendered
from qcasp_platform.report.page import apart
from qcasp_platform.report.plan.page import _hard_rules
from tests.support.helpers import AWKWARD_NAMES

RULES = [
    TermSpec("no_work", {"periods": [3]}, label="meal break"),
    TermSpec("no_work", {"periods": [4, 5], "cranes": [2]}, label="repair"),
    TermSpec("no_work", {"cranes": [2], "bays": [2]}, label="reach"),
    TermSpec("no_work", {"periods": [1, 2], "bays": [6]}, label="bunkering"),
    TermSpec("max_gangs", {"gangs": 1, "periods": [6]}, label="few hands"),
    TermSpec("deadline", {"grace": 1}, label="tide"),
    TermSpec("no_work", {"periods": [1]}, label="strike", contractors=["West"]),
]
DAY = qcasp.Instance(
    periods=12,
    period_hours=1,
    start=dt.datetime(2026, 3, 2, 10),
    shifts=["06:00", "14:00", "20:00"],
    contractors=[
        qcasp.Contractor("East", 2, 10, crane_names=["QC05", "QC06"]),
        qcasp.Contractor("West", 1, 10),
    ],
    vessels=[qcasp.Vessel("Heron", [20, 30, 20], bay_numbers=[2, 6, 10], due=6, berth_cost=5)],
    terms=[TermSpec("berth_time"), TermSpec("tardiness"), *RULES],
)
ROWS = [[0, 0, -1, 1, 1, 1] + [-1] * 6, [2, 2] + [-1] * 10]
PLAN = qcasp.Plan([qcasp.VesselPlan("Heron", "East", ROWS)])
PLUGIN = """
import attrs
from qcasp_platform import Tariff, TariffTerm, forbid, hookimpl

@attrs.frozen
class Fog(TariffTerm):
    name = "fog"

    def tariff(self, pair):
        return Tariff(work=forbid(pair.period_numbers == 3))

@hookimpl
def qcasp_terms():
    return [Fog]
"""
FOGGY = attrs.evolve(DAY, terms=[*DAY.terms, TermSpec("fog", label="thick fog")])


@pytest.fixture(scope="module")
def result():
    return qcasp.result_of(DAY, PLAN)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fog.py").write_text(PLUGIN)
    qcasp.save_instance(FOGGY, "foggy.json")
    qcasp.save_plan(PLAN, "plan.json")
    return tmp_path


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def shapes(axes, words):
    """The left, right, low and high of each shape whose details begin with these words."""
    return [
        tuple(path.get_extents().get_points().T.ravel().round(2))
        for each in axes.collections
        for path, url in zip(each.get_paths(), each.get_urls(), strict=False)
        if urllib.parse.unquote(url or "").startswith(f"data:,{words}")
    ]


def table_rows(page, title):
    section = page.split(f"<bdi>{title}</bdi>")[1].split("<h2>")[0]
    rows = (re.findall("<td.*?</td>", row) for row in re.findall("<tr><td.*", section))
    return [[html.unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in rows]


def test_bans_cover_exactly_what_is_forbidden():
    rng, pair = np.random.default_rng(0), qcasp.build_problem(DAY).pair(0, 0)
    full = (pair.cranes, pair.bays, pair.periods)
    for _ in range(200):
        forbidden, told = np.zeros(full, bool), np.zeros(full, bool)
        for _ in range(3):
            forbidden |= rng.random([rng.choice([1, length]) for length in full]) < 0.25
        tariff = fit_tariff(qcasp.Tariff(work=qcasp.forbid(forbidden)), pair)
        for ban in bans_in(pair, tariff, "rule"):
            for first, last in ban.within(1, pair.periods):
                place = np.ix_(ban.cranes or range(pair.cranes), ban.bays or range(pair.bays))
                told[(*place, slice(first - 1, last))] = True
        assert (told == forbidden).all()


def test_a_schedule_shows_each_rule_where_it_holds(result):
    axes = charts.plot_schedule(result, "Heron")
    assert {"QC05", "QC06", "New shift", *(rule.label for rule in RULES[:-1])} <= set(legend(axes))
    assert "strike" not in legend(axes)
    assert shapes(axes, "meal break") == [(2.5, 3.5, -0.5, 2.5)]
    assert shapes(axes, "bunkering") == [(0.5, 2.5, 0.5, 1.5)]
    assert shapes(axes, "tide") == [(7.5, 7.5, -0.5, 2.5)]
    rows = {text.get_text(): text.get_position()[1] for text in axes.get_yticklabels()}
    for words, row, times in [
        ("repair", "QC06 out", (3.5, 5.5)),
        ("few hands", "At most 1 gang", (5.5, 6.5)),
        ("2 gangs", "Gangs", (0.5, 4.5)),
    ]:
        [(left, right, low, high)] = shapes(axes, words)
        assert (left, right) == times
        assert low < rows[row] < high
    assert [t.get_position()[1] for t in axes.texts if t.get_text() == "not QC06"] == [0]


def test_the_other_charts_show_stops_and_leave_rules_out_of_the_costs(result):
    assert legend(charts.plot_remaining(result)) == ["Heron", "New shift", "meal break"]
    assert legend(charts.plot_completion(result))[3:] == ["New shift", "meal break", "tide"]
    names = [text.get_text() for text in charts.plot_costs(result).get_yticklabels()]
    assert names == ["Time at berth", "Finishing late"]


def test_the_page_lists_gangs_and_rules(result, tmp_path):
    qcasp.write_report(result, tmp_path / "plan.html", time_limit=0)
    page = (tmp_path / "plan.html").read_text()
    assert table_rows(page, "Gangs to order") == [
        ["Mon 2 Mar 10:00 to 14:00", "2"],
        ["Mon 2 Mar 14:00 to 20:00", "1"],
        ["Total", "3"],
    ]
    assert {row[0]: row[2] for row in table_rows(page, "Hard rules")} == {
        "meal break": "No work: Mon 2 Mar 12:00 to 13:00",
        "repair": "No work by QC06: Mon 2 Mar 13:00 to 15:00",
        "reach": "No work by QC06 on bay 2",
        "bunkering": "No work on bay 6: Mon 2 Mar 10:00 to 12:00",
        "few hands": "At most 1 gang: Mon 2 Mar 15:00 to 16:00",
        "tide": "Finished by Mon 2 Mar 17:00",
        "strike": "Concerns other contractors or other times",
    }
    costs = [row[0] for row in table_rows(page, "Cost by term")]
    assert costs == ["Time at berth", "Finishing late", "Total"]
    assert not re.search(r"periods? \d|[Cc]rane \d", page)


@pytest.mark.parametrize(
    ("terms", "gangs"), [([], None), ([TermSpec("shift_gangs", {"cost": 9})], "2")]
)
def test_without_shifts_gangs_are_listed_only_where_they_are_priced(terms, gangs, capsys):
    instance = attrs.evolve(DAY, shifts=[], terms=[DAY.terms[0], *terms])
    show_result(Terminal(), qcasp.result_of(instance, PLAN))
    text = capsys.readouterr().out
    assert re.findall(r"10:00 to 22:00 +(\d)", text) == [gangs] * bool(gangs)
    assert "Hard rules" not in text


def test_the_terminal_shows_stops_and_names(result, capsys):
    show_result(Terminal(), result)
    text = capsys.readouterr().out
    assert re.search(r"^bay 6 +/{18}1{18}$", text, re.MULTILINE)
    assert "1 is QC05, 2 is QC06.\n/ is no work allowed: bunkering and meal break." in text
    assert "Hard rules kept: meal break, repair," in text
    assert not re.search("^repair", text, re.MULTILINE)


def test_the_workbook_lists_gangs_and_rules(result, tmp_path):
    for _ in range(2):  # it replaces its own
        qcasp.save_plan(result, tmp_path / "work.xlsx")
    book = openpyxl.load_workbook(tmp_path / "work.xlsx")
    times = [dt.datetime(2026, 3, 2, hour) for hour in (10, 14, 20)]
    assert list(book["Gangs to order"].values)[1:] == [
        ("East", "Heron", *times[:2], 2),
        ("East", "Heron", *times[1:], 1),
    ]
    costs = list(book["Costs"].values)
    assert costs[1:4] == [("Time at berth", 30), ("Finishing late", 0), ("Total", 30)]
    assert ("repair", None) in costs


def test_the_rule_of_a_plugin_file_is_shaded(cli, folder):
    outcome = cli("--plugin", "fog.py", "report", "foggy.json", "plan.json", "--time-limit", "0")
    assert outcome.exit_code == 0
    assert "<title>thick fog. No work: Mon 2 Mar 12:00" in (folder / "plan.html").read_text()


def test_a_result_keeps_the_terms_of_its_registry(folder):
    registry = qcasp.Registry.installed()
    registry.load_file("fog.py")
    for found in (
        qcasp.result_of(FOGGY, PLAN, registry=registry),
        qcasp.solve(FOGGY, "tlbo", start=PLAN, max_evaluations=1, registry=registry),
    ):
        assert "thick fog" in legend(charts.plot_remaining(found))


def test_a_result_that_has_lost_its_plugin_draws_the_other_rules(folder):
    registry = qcasp.Registry.installed()
    registry.load_file("fog.py")
    saved = pickle.dumps(qcasp.result_of(FOGGY, PLAN, registry=registry))
    assert b"qcasp_plugin_file" not in saved
    keys = legend(charts.plot_schedule(pickle.loads(saved), "Heron"))
    assert ("repair" in keys, "thick fog" in keys) == (True, False)


def test_check_names_the_broken_rule_and_prints_money_only(cli, folder):
    rows = [ROWS[0], [2, -1, -1, -1, 2] + [-1] * 7]
    qcasp.save_plan(qcasp.Plan([qcasp.VesselPlan("Heron", "East", rows)]), "plan.json")
    command = ("--plugin", "fog.py", "check", "foggy.json", "plan.json")
    text, document = cli(*command), json.loads(cli(*command, "--json").stdout)
    assert text.exit_code == 1
    assert "Hard rules broken: repair.\nHard rules kept: meal break, reach," in text.stdout
    assert re.search(r"Finishing late +0\nTotal +30\n", text.stdout)
    assert (document["objective"], document["costs"]["repair"]) == (30, 0)
    assert [(v["term"], v["crane_name"]) for v in document["violations"]] == [("repair", "QC06")]


@pytest.mark.parametrize("file", ["work.csv", "work.xlsx"])
def test_a_work_list_with_any_names_opens_as_the_same_plan(file, tmp_path):
    names = [*AWKWARD_NAMES, "2.0", "1e0", "-1", "qc 1", "QC 1", "TRUE", "Total", "-", " 3 x"]
    count = len(names)
    instance = qcasp.Instance(
        periods=1,
        rules=qcasp.Rules(safety_margin=0),
        contractors=[qcasp.Contractor("A", count, 1, crane_names=names)],
        vessels=[qcasp.Vessel("V", [1] * count)],
    )
    plan = qcasp.Plan([qcasp.VesselPlan("V", "A", [[bay] for bay in range(count)])])
    qcasp.save_plan(qcasp.result_of(instance, plan), tmp_path / file)
    assert qcasp.load_plan(tmp_path / file, instance) == plan


def test_a_work_list_takes_names_or_places(result, tmp_path):
    qcasp.save_plan(result, path := tmp_path / "work.csv")
    text = path.read_text()
    assert [row["crane"] for row in csv.DictReader(text.splitlines())] == ["QC05", "QC05", "QC06"]
    path.write_text(text.replace("QC05", "1").replace("QC06", "qc06"))
    assert qcasp.load_plan(path, DAY) == PLAN
    path.write_text(text.replace("QC06", "QC07"))
    with pytest.raises(qcasp.InputError, match=r'B4: East has no crane "QC07"; .*QC05 and QC06'):
        qcasp.load_plan(path, DAY)


def test_a_line_up_lists_a_rule_by_its_caption_for_the_stays_that_it_touches():
    instance = qcasp.Instance(
        periods=6,
        contractors=[qcasp.Contractor("East", 1, 10)],
        vessels=[qcasp.Vessel(n, [10], berth=1, ready=t) for n, t in (("Auk", 1), ("Tern", 4))],
        terms=[TermSpec("no_work", {"periods": [1]})],
    )
    rows = {"Auk": [-1, 0, -1, -1, -1, -1], "Tern": [-1, -1, -1, 0, -1, -1]}
    plan = qcasp.Plan([qcasp.VesselPlan(name, "East", [row]) for name, row in rows.items()])
    result = qcasp.result_of(instance, plan)
    [section] = _hard_rules(result, conditions_of(result), has_berths=True)
    assert section.tables[0].rows == [["No work", apart("Auk"), "No work: period 1"]]
    axes = charts.plot_quay(result, Figure().add_subplot())
    assert axes.yaxis.get_zorder() < min(each.get_zorder() for each in axes.collections)


def test_the_line_of_a_replan_leaves_a_gap_for_a_label():
    axes = Figure().add_subplot(xlim=(0, 5))
    axes.text(2.5, 0.5, "QC05", ha="center")
    mark_past(axes, 3, 1, 4)
    line = rendered(axes.figure, "svg").decode().split('id="replanned"')[1].split("</g>")[0]
    assert line.count("M ") == 2


def test_a_long_legend_stays_in_the_picture():
    name = "Heron of the Western Isles"
    day = attrs.evolve(DAY, vessels=[attrs.evolve(DAY.vessels[0], name=name)])
    result = qcasp.result_of(day, qcasp.Plan([qcasp.VesselPlan(name, "East", ROWS)]))
    axes = charts.plot_completion(attrs.evolve(result, replanned_from=3))
    axes.figure.draw_without_rendering()
    assert axes.get_legend().get_window_extent().x1 <= axes.figure.bbox.x1
    keys = dict(zip(legend(axes), axes.get_legend().legend_handles, strict=True))
    assert np.ptp(keys["meal break"].get_facecolor()[:3]) > 0.15  # grey is for the past
