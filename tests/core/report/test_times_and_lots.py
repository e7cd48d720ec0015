"""With a clock, people read times and durations; and they see moves, starts and lots."""

import csv
import re

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_platform.cli.plan_view import show_result
from qcasp_platform.cli.terminal import Terminal
from tests.support.helpers import CASES

SOURCE = CASES / "quay" / "in-units.toml"
DAY = qcasp.load_instance(SOURCE)


def result_of(instance=DAY):
    return qcasp.result_of(instance, qcasp.build_problem(instance).starting_plan())


def one_crane(*row, whole_lots=False):
    lots = [qcasp.Lot(1, 15, "deck"), qcasp.Lot(1, 12, "=hold")]
    instance = qcasp.Instance(
        periods=len(row),
        rules=qcasp.Rules(whole_lots=whole_lots),
        contractors=[qcasp.Contractor("A", 1, 10)],
        vessels=[qcasp.Vessel("V", [27], lots=lots)],
    )
    return qcasp.result_of(instance, qcasp.Plan([qcasp.VesselPlan("V", "A", [row])]))


@pytest.mark.parametrize(
    ("result", "rows"),
    [
        (one_crane(0, 0, 0, -1, 0, whole_lots=True), ["15 deck", "10 '=hold", "2 '=hold"]),
        (one_crane(0, 0, -1, 0), ["20 deck, =hold", "7 '=hold"]),
        (one_crane(0, -1, 0, 0), ["10 deck", "17 deck, =hold"]),
    ],
)
def test_a_work_list_names_lots_and_counts_whole_ones_apart(result, rows, tmp_path):
    qcasp.save_plan(result, tmp_path / "work.csv")
    written = csv.DictReader((tmp_path / "work.csv").read_text().splitlines())
    assert [f"{row['containers']} {row['lot']}" for row in written] == rows


@pytest.mark.parametrize("name", ["work.csv", "work.xlsx"])
def test_a_work_list_reads_back_across_summer_time(name, tmp_path):
    qcasp.save_plan(result := result_of(), tmp_path / name)
    assert qcasp.load_plan(tmp_path / name, DAY) == result.plan


def test_violations_are_told_by_stint_in_times():
    late = attrs.evolve(DAY.vessels[0], ready="2026-03-28T22:20")
    found = qcasp.check(attrs.evolve(DAY, vessels=[late]), result_of().plan).violations
    assert [each.rule for each in found] == ["ready"] * 3
    assert (found[0].period, found[0].missing) == (16, 55)
    assert str(found[0]).startswith("Tern, Sat 28 Mar 21:25, crane 2")
    assert found[0].message == "worked 55 min before the vessel is ready, on Sat 28 Mar 22:20"


def test_a_bay_says_how_much_time_it_lacks():
    slow = attrs.evolve(DAY, contractors=[qcasp.Contractor("East", 3, "20/h")])
    found = [v for v in qcasp.check(slow, result_of().plan).violations if v.rule == "workload"]
    assert found[0].message == "worked for 2 h 23 min, but needs exactly 3 h 12 min: 49 min missing"


def test_too_short_a_horizon_is_told_in_times():
    reason = qcasp.build_problem(attrs.evolve(DAY, periods="3 h")).infeasibility
    assert "from Sat 28 Mar 21:25" in reason
    assert "the horizon is 3 h, to Sun 29 Mar 00:10" in reason


def test_the_terminal_draws_a_long_stay_to_scale(capsys):

    show_result(Terminal(), result_of())
    text = capsys.readouterr().out
    assert re.search(r"Sun 29 Mar 05:00 +\d h \d+ min late", text)
    assert len(re.findall("^bay ", text, re.MULTILINE)) == 8
    assert "period" not in text


def test_the_page_shows_moves_starts_and_lots(tmp_path):
    qcasp.write_report(result_of(), tmp_path / "plan.html", time_limit=0)
    page = (tmp_path / "plan.html").read_text()
    for words in (
        "comes from bay 6: 5 min",
        "(discharge deck): 70 containers",
        "s start",
        "Next lot",
    ):
        assert words in page
    assert not re.search(r"periods? \d", page)
