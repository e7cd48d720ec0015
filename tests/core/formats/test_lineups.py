"""Berths and the changeover in every form of file, and plans too large for format 1."""

import csv
import json

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.plans import plan_file
from tests.support.helpers import case, case_plan, one_schedule, write_json

FORMS = ["week.json", "week.toml", "week.xlsx", "week"]


def folder(tmp_path, vessels, *settings):
    sheets = {
        "settings": [["Setting", "Value"], ["Period", "30 min"], ["Periods", 40], *settings],
        "contractors": [["Contractor", "Cranes", "Rate"], ["East", 2, "20/h"]],
        "vessels": vessels,
        "workload": [["Vessel", "Bay 1"], *([row[0], 30] for row in vessels[1:])],
    }
    for name, rows in sheets.items():
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return qcasp.load_instance(tmp_path)


@pytest.mark.parametrize("name", FORMS)
def test_every_form_keeps_them_with_the_unit_and_beside_attributes(tmp_path, name):
    week = qcasp.generate(berths=2, vessels=4, period="30 min")
    own = {"berth": "North 2", "Berth": 7, "changeover": 3}
    week = attrs.evolve(week, vessels=[attrs.evolve(v, attributes=own) for v in week.vessels])
    qcasp.save_instance(week, tmp_path / "source.json")
    qcasp.convert_instance(tmp_path / "source.json", tmp_path / name)
    again = qcasp.load_instance(tmp_path / name)
    assert again == week
    assert (again.rules.changeover, attrs.evolve(again, period="1 min").rules.changeover) == (2, 60)


@pytest.mark.parametrize("name", FORMS)
def test_an_attribute_called_berth_makes_no_lineup(tmp_path, name):
    day = case("small-01")
    vessels = [attrs.evolve(each, attributes={"berth": 1}) for each in day.vessels]
    qcasp.save_instance(attrs.evolve(day, vessels=vessels), tmp_path / name)
    again = qcasp.load_instance(tmp_path / name)
    assert [(each.berth, each.attributes) for each in again.vessels] == [(None, {"berth": 1})] * 2


def test_a_day_without_berths_shows_neither(tmp_path):
    qcasp.convert_instance("shahid-rajaee", tmp_path)
    assert "Berth," not in (tmp_path / "vessels.csv").read_text()
    assert "Changeover" not in (tmp_path / "settings.csv").read_text()


@pytest.mark.parametrize(
    "setting", [("Changeover", 2), ("changeover", "45 min"), ("Changeover (h)", 1)]
)
def test_as_planners_type_them(tmp_path, setting):
    week = folder(tmp_path, [["Vessel", "BERTH"], ["A", "2"], ["B", "Berth 1"]], setting)
    assert ([each.berth for each in week.vessels], week.rules.changeover) == ([2, 1], 2)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("North 2", "leftmost.*Attribute: berth"), ("", "though A has one"), (1100, "100"), (1.5, "")],
)
def test_an_unclear_berth_is_refused_with_its_place(tmp_path, cell, message):
    with pytest.raises(qcasp.InputError, match=rf"vessels.csv.*3.*{message}"):
        folder(tmp_path, [["Vessel", "Berth"], ["A", 1], ["B", cell]])


def test_a_changeover_without_berths_draws_a_warning(tmp_path):
    with pytest.warns(qcasp.InputWarning, match="no effect.*an attribute of that name"):
        folder(tmp_path, [["Vessel", "Attribute: Berth"], ["A", 1]], ("Changeover", 2))


def test_only_a_plain_contradiction_of_the_order_draws_a_warning(tmp_path):
    def with_first_ready(period):
        rows = [["A", 1, period], ["B", 2, 30], ["C", 1, 2]]  # C could end in period 4
        folder(tmp_path, [["Vessel", "Berth", "Ready"], *rows])

    with_first_ready(4)
    with pytest.warns(qcasp.InputWarning, match='"C" must wait for "A".*berth 1'):
        with_first_ready(5)


def month(vessels=280, contractors=8, cranes=7, bays=24, **berth):
    return qcasp.Instance(
        periods=44_640,
        contractors=[qcasp.Contractor(f"C{n}", cranes, 0.5) for n in range(contractors)],
        vessels=[qcasp.Vessel(f"V{n}", [50] * bays, **berth) for n in range(vessels)],
    )


def test_a_month_of_280_calls_by_the_minute_is_admitted_only_with_berths():
    assert len(month(berth=1).vessels) == 280
    with pytest.raises(qcasp.InputError, match="the limit is 4,000,000"):
        month()


@pytest.mark.parametrize(
    ("sizes", "limit"),
    [
        ({"cranes": 9}, "100,000,000"),
        ({"bays": 58}, "5,000,000,000"),
        ({"contractors": 10}, "120,000,000"),
    ],
)
def test_a_larger_lineup_is_refused_with_its_limit(sizes, limit):
    with pytest.raises(qcasp.InputError, match=f"the limit is {limit}"):
        month(berth=1, **sizes)


def test_a_plan_is_saved_as_stints_only_where_format_1_would_not_open(tmp_path, monkeypatch):
    plan, path = case_plan("terminal-01"), tmp_path / "plan.json"
    cells = sum(part.schedule.size for part in plan.vessels)
    for room, form in ((cells, "qcasp-plan/1"), (cells - 1, "qcasp-plan/2")):
        monkeypatch.setattr(plan_file, "_MOST_CELLS_IN_FORMAT_1", room)
        qcasp.save_plan(plan, path)
        assert (json.loads(path.read_text())["format"], qcasp.load_plan(path)) == (form, plan)


def stint_file(tmp_path, stints, copies=1, **changes):
    vessel = {"name": "V1", "contractor": "C1", "cranes": 2, "periods": 3, "stints": stints}
    data = {"format": "qcasp-plan/2", "vessels": [vessel | changes] * copies, "own": 1}
    return qcasp.load_plan(write_json(tmp_path / "p.json", data))


def test_stints_count_from_1_and_include_their_last_period(tmp_path):
    plan = stint_file(tmp_path, [[2, 5, 2, 3], [1, 4, 1, 1]])
    assert plan == one_schedule([4, None, None], [None, 5, 5])


@pytest.mark.parametrize(
    ("stints", "changes", "message"),
    [
        ([[3, 1, 1, 1]], {}, r'"V1"\].stints\[1\].*a crane up to 2'),
        ([[1, 1, 2, 4]], {}, "periods up to 3"),
        ([[1, 1, 3, 2]], {}, "out of range"),
        ([[1, 40_000, 1, 1]], {}, "out of range"),
        ([[1, 1, 1]], {}, "4"),
        ([[1, 1, 1, 2], [1, 2, 2, 3]], {}, r"stints\[2\].*other work in period 2"),
        ([[1, 1, 3, 3], [1, 2, 1, 3]], {}, r"stints\[2\].*other work in period 3"),
        ([], {"cranes": 50, "periods": 100_000, "copies": 1000}, "the limit is 100,000,000"),
    ],
)
def test_malformed_stints_are_bad_input(tmp_path, stints, changes, message):
    with pytest.raises(qcasp.InputError, match=message):
        stint_file(tmp_path, stints, **changes)


def test_a_work_list_that_would_not_open_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(plan_file, "_MOST_ROWS", 2)
    result = qcasp.result_of(case("small-01"), case_plan("small-01"))
    with pytest.raises(qcasp.InputError, match=r"Save the plan as \.json"):
        qcasp.save_plan(result, tmp_path / "work.csv")
    assert not list(tmp_path.iterdir())
