import csv
import html
import itertools
import json
import re

import attrs
import numpy as np
import openpyxl
import pytest

import qcasp_platform as qcasp
from qcasp_platform import charts
from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.cli.plan_view import show_result
from qcasp_platform.cli.terminal import Terminal
from qcasp_platform.formats.plans.calls import calls_of
from qcasp_platform.formats.plans.conditions import conditions_of
from qcasp_platform.report.charts.berths import sheets_of
from qcasp_platform.report.plan.lineup import schedules
from qcasp_platform.report.plan.rivals import closest_rivals
from tests.support.helpers import AWKWARD_NAMES


def planned(calls, **settings):
    """Each call is name, berth, contractor, ready, due, and its first and last period."""
    periods = max(call[-1] for call in calls) + 5
    instance = qcasp.Instance(
        name="week",
        periods=periods,
        rules=qcasp.Rules(changeover=1),
        contractors=[qcasp.Contractor(name, 1, 10) for name in ("West", "East")],
        vessels=[
            qcasp.Vessel(
                name, [10 * (last - first + 1)], berth=berth, ready=ready, due=due, berth_cost=100
            )
            for name, berth, _, ready, due, first, last in calls
        ],
        terms=[qcasp.TermSpec("berth_time")],
        **settings,
    )
    parts = []
    for name, _, contractor, _, _, first, last in calls:
        schedule = np.full((1, periods), -1)
        schedule[0, first - 1 : last] = 0
        parts.append(qcasp.VesselPlan(name, contractor, schedule))
    return qcasp.result_of(instance, qcasp.Plan(parts))


@pytest.fixture(scope="module")
def day():
    calls = [
        ("Tern", 1, "West", 2, 7, 5, 9),
        ("Skua", 2, "West", 1, 4, 1, 3),
        ("Gull", 2, "East", 6, None, 6, 8),
    ]
    return planned(calls, start="2027-03-01T06:00", period_hours=1, shifts=["06:00", "14:00"])


def test_the_page_opens_with_the_berth_plan_and_lists_the_calls(day, tmp_path):
    qcasp.write_report(day, tmp_path / "day.html", time_limit=0)
    page = (tmp_path / "day.html").read_text()
    titles = [html.unescape(title) for title in re.findall(r"<h2><bdi>(.*?)<", page)]
    assert titles[:3] == ["The berth plan", "Each contractor's load", "The calls"]
    assert "1 vessel waits, 3 h. 1 vessel is late, 2 h." in page
    rows = [re.sub(r"(<.*?>)+", "|", row) for row in re.findall(r"<tr>.*", page)]
    assert "|Tern|1|West|Mon 1 Mar 07:00|Mon 1 Mar 10:00|Mon 1 Mar 15:00|3 h|2 h|800|" in rows
    assert "|West|2|80|8 h|89%|89%|" in rows
    assert "|Mon 1 Mar 06:00 to 14:00|1 + 1 = 2|1|" in rows
    assert re.findall(r"<figcaption>(\w+)", page) == ["Skua", "Tern", "Gull"]


def test_the_berth_plan_places_work_waiting_lateness_and_changeover(day):
    axes = charts.plot_quay(day)
    boxes = [path.get_extents() for each in axes.collections for path in each.get_paths()]
    at_first_berth = {(box.y0, box.y1) for box in boxes if box.x1 < 1}
    assert at_first_berth == {(4.5, 9.5), (1.5, 4.5), (7.5, 9.5), (9.5, 10.5)}
    assert axes.yaxis_inverted()


def test_a_schedule_leaves_out_the_waiting(day):
    assert charts.plot_schedule(day, "Tern").get_xlim() == pytest.approx((4.5, 9.5), abs=0.1)


@pytest.mark.filterwarnings("ignore:Glyph", "ignore:Matplotlib currently")
def test_names_keep_apart_and_within_their_berth():
    names = [*AWKWARD_NAMES, "W" * 60, "Mediterranean Highway Express " * 2 + "027W"]
    calls = [(name, 1, "West", 1, 1, 2 * n + 1, 2 * n + 1) for n, name in enumerate(names)]
    axes = charts.plot_quay(planned([*calls, ("Slow", 2, "East", 1, 9, 1, 900)]))
    axes.figure.draw_without_rendering()
    texts = [text for text in axes.texts if text.get_position()[0] < 1]
    boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert len(texts) == len(names)
    assert texts[-1].get_text().endswith("027W")
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert max(box.x1 for box in boxes) < axes.transData.transform((1, 0))[0]


def test_a_long_and_wide_quay_is_split_without_losing_any_work():
    berths = [1] * 40 + list(range(2, 12))
    result = planned(
        [(f"V{n}", b, "West", 1, 1, 3 * n + 1, 3 * n + 2) for n, b in enumerate(berths)]
    )
    calls = calls_of(result.instance, result.plan)
    sheets = list(sheets_of(calls))
    assert len(sheets) == 3 * 2
    for call, period in ((each, t) for each in calls for t in (each.first, each.last)):
        assert sum(call.berth in s.berths and s.first <= period <= s.last for s in sheets) == 1


def test_a_calls_chart_shows_nothing_of_the_call_before(day):
    conditions = conditions_of(day)
    in_turn = schedules(conditions, 3).panels
    conditions.calls.reverse()
    assert schedules(conditions, 3).panels[::-1] == in_turn


def test_only_the_closest_rivals_are_shown():
    found = [
        Alternative(vessel=f"V{n}", contractor=name, chosen=not extra, price_cut=extra * (40 - n))
        for n in range(30)
        for extra, name in enumerate("ABC")
    ]
    (section,) = closest_rivals(found)
    expected = [[f"V{n}", "A", "B", 40 - n] for n in range(29, 21, -1)]
    assert [row[:4] for row in section.tables[0].rows] == expected


def test_a_crane_has_its_vessels_in_the_order_of_time(day, tmp_path):
    for name in ("work.csv", "work.xlsx", "plan.json"):
        qcasp.save_plan(day, tmp_path / name)
        again = qcasp.load_plan(tmp_path / name, day.instance)
        schedules = [
            {part.name: (part.contractor, part.schedule.tolist()) for part in plan.vessels}
            for plan in (again, day.plan)
        ]
        assert schedules[0] == schedules[1]
    rows = csv.DictReader((tmp_path / "work.csv").read_text().splitlines())
    assert [row["vessel"] + row["berth"] for row in rows] == ["Skua2", "Tern1", "Gull2"]
    tern = list(openpyxl.load_workbook(tmp_path / "work.xlsx")["Vessels"].values)[2]
    assert (*tern[:3], tern[4].hour, *tern[-2:]) == ("Tern", "West", 1, 10, 3, 2)
    saved = json.loads((tmp_path / "plan.json").read_text())["vessels"][0]
    assert (saved["berth"], saved["begin"], saved["waited"]) == (1, 5, 3)


def test_check_lists_the_calls_even_of_a_plan_that_leaves_one_unworked(day, cli, tmp_path):
    *worked, gull = day.plan.vessels
    idle = attrs.evolve(gull, schedule=np.full_like(gull.schedule, -1))
    qcasp.save_instance(day.instance, tmp_path / "day.json")
    qcasp.save_plan(qcasp.Plan([*worked, idle]), tmp_path / "plan.json")
    shown = " ".join(cli("check", tmp_path / "day.json", tmp_path / "plan.json").stdout.split())
    assert "Tern West 1 Mon 1 Mar 10:00 Mon 1 Mar 15:00 3 h 2 h" in shown
    assert "Gull East 2 - - - -" in shown


def test_solve_charts_only_a_few_calls(day, capsys):
    many = planned([(f"V{n}", 1, "West", 1, 1, 3 * n + 1, 3 * n + 2) for n in range(5)])
    for result, charted in ((day, 3), (many, 0)):
        show_result(Terminal(), result)
        assert capsys.readouterr().out.count("the crane on each bay") == charted
