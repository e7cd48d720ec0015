"""Shifts, crane names and the terms that use them, in every form of file."""

import csv
import datetime as dt
import json

import attrs
import numpy as np
import openpyxl
import pytest

import qcasp_platform as qcasp
from qcasp_platform.study.sweep import varied
from tests.support.helpers import registry_with

DAY = """
format = "qcasp-instance/1"
name = "day"
start = 2026-03-02T06:00:00
period = "1 h"
periods = "12 h"
shifts = [06:00:00, "14:00", 4, 2026-03-02T16:00:00]
contractors = [
  { name = "East", cranes = 2, rate = "20/h", crane_names = ["QC05", "Big, blue"] },
  { name = "West", cranes = 2, rate = "20/h" },
]
vessels = [{ name = "Tern", workload = [40, 30], bay_numbers = [2, 6], due = 2026-03-02T12:00:00 }]
terms = [
  { use = "shift_gangs", cost = 1500 },
  { use = "deadline", grace = "90 min" },
  { use = "max_gangs", gangs = 1, hours = "07:00-08:00", weekdays = ["mon"] },
  { use = "no_work", cranes = ["Big, blue", 1], bays = [6], periods = [1] },
  { use = "no_work", label = "wind", from = 2026-03-02T08:30:00, to = "2026-03-02T10:00" },
]
"""


@pytest.fixture
def day(tmp_path):
    (tmp_path / "source.toml").write_text(DAY)
    return qcasp.load_instance(tmp_path / "source.toml")


def tables(instance):
    problem = qcasp.build_problem(instance)
    return [np.asarray(table).tolist() for table in problem.tariff(problem.pair(0, 0))]


@pytest.mark.parametrize("name", ["day.json", "day.toml", "day.xlsx", "day"])
def test_every_form_keeps_them(day, tmp_path, name):
    qcasp.convert_instance(tmp_path / "source.toml", tmp_path / name)
    again = qcasp.load_instance(tmp_path / name)
    assert again.shifts == day.shifts == ("06:00", "14:00", 4, "2026-03-02T16:00")
    assert (again.contractors, again.terms[:4]) == (day.contractors, day.terms[:4])
    assert tables(again) == tables(day)


@pytest.mark.parametrize("name", ["day.xlsx", "day"])
def test_attributes_of_the_same_names_stay_attributes(day, tmp_path, name):
    own = {"crane_names": "a, b, c", "shifts": 3}
    contractors = [attrs.evolve(each, attributes=own) for each in day.contractors]
    qcasp.save_instance(attrs.evolve(day, contractors=contractors), tmp_path / name)
    assert list(qcasp.load_instance(tmp_path / name).contractors) == contractors


def test_a_day_without_them_shows_none(tmp_path):
    qcasp.convert_instance("shahid-rajaee", tmp_path / "plain")
    text = "".join(each.read_text() for each in (tmp_path / "plain").iterdir())
    assert "Cranes" in text
    assert "Shifts" not in text
    assert "Crane names" not in text


def typed(tmp_path, shifts=None, names="QC05, QC06", term=None, *, beside=None):
    """As a workbook, and where all is text as CSV files too."""
    term = term or {"Term": "contract"}
    settings = {"Start": "2026-03-02 06:00", "Period hours": 1, "Periods": 24}
    sheets = {
        "Settings": [["Setting", "Value", "Notes"], *settings.items(), ["Shifts", shifts, beside]],
        "Contractors": [["Contractor", "Cranes", "Rate", "Crane names"], ["East", 2, 20, names]],
        "Vessels": [["Vessel"], ["Tern"]],
        "Workload": [["Vessel", "Bay 2", "Bay 6"], ["Tern", 40, 30]],
        "Terms": [list(term), list(term.values())],
    }
    book, folder = openpyxl.Workbook(), tmp_path / "typed"
    folder.mkdir()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    book.save(tmp_path / "typed.xlsx")
    instance = qcasp.load_instance(tmp_path / "typed.xlsx")
    if not any(isinstance(v, dt.date | dt.time | dt.timedelta) for v in (shifts, *term.values())):
        assert qcasp.load_instance(folder) == instance
    return instance


@pytest.mark.parametrize(
    ("cell", "starts"),
    [
        ("06:00, 14:00, 22:00", [1, 9, 17]),
        ("6:00 14:00 22:00", [1, 9, 17]),
        ("06:00 / 14:00 / 22:00", [1, 9, 17]),
        ("6 am; 2 PM and 10pm", [1, 9, 17]),
        ("06.00, 14.00, 22h00", [1, 9, 17]),
        ("0600 1400 and 2200", [1, 9, 17]),
        ("06:00-14:00, 14:00 - 22:00", [1, 9, 17]),
        ("06.00-14.00", [1, 9]),
        ("[06:00, 14:00]", [1, 9]),
        ('["06:00", 3]', [1, 3]),
        ("1,9,17", [1, 9, 17]),
        ("2026-03-02 14:00, 13/03/2026 14:00, 2 Mar 2026 6 pm", [1, 9, 13]),
        (9, [1, 9]),
        ("-", [1]),
        (dt.time(14), [1, 9]),
        (dt.time(13, 59, 59, 999_000), [1, 9]),
        (dt.timedelta(hours=14), [1, 9]),
        (dt.datetime(2026, 3, 2, 14), [1, 9]),
    ],
)
def test_shifts_as_planners_type_them(tmp_path, cell, starts):
    shifts = qcasp.Pair(typed(tmp_path, cell), 0, 0).shifts
    assert (np.flatnonzero(np.diff(shifts, prepend=-1)) + 1).tolist() == starts


@pytest.mark.parametrize("cell", ["QC05, QC06", "QC05 QC06", "QC05;QC06", "[QC05, QC06]"])
def test_crane_names_as_planners_type_them(tmp_path, cell):
    assert typed(tmp_path, names=cell).contractors[0].crane_names == ("QC05", "QC06")


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [
        ("Cranes", "qc06", ["QC06"]),
        ("Cranes", "QC05 QC06", ["QC05", "QC06"]),
        ("Cranes", "Crane 1, QC06", [1, "QC06"]),
        ("Cranes", 2, [2]),
        ("Bays", "02, 06", [2, 6]),
        ("Bays", 6, [6]),
        ("Periods", "3-5; 8", [3, 4, 5, 8]),
        ("Hours", "12:00-12:30, 18:00-18:30", ["12:00-12:30", "18:00-18:30"]),
        ("Weekdays", "Sat Sun", ["Sat", "Sun"]),
        ("From", dt.datetime(2026, 3, 2, 14), "2026-03-02T14:00:00"),
        ("To", "2.3.2026 2:30 pm", "2026-03-02T14:30:00"),
        ("To", "2026-03-02 24:00", "2026-03-03T00:00:00"),
    ],
)
def test_options_as_planners_type_them(tmp_path, heading, cell, value):
    instance = typed(tmp_path, term={"Term": "No work", heading: cell})
    assert instance.terms[0].options == {heading.lower(): value}
    qcasp.build_problem(instance)


THEIR_TERM = """
import attrs
import qcasp_platform as qcasp

@attrs.frozen
class Theirs(qcasp.TariffTerm):
    name = "no_work"
    periods: int
    cranes: str
    bays: float = 0

    def tariff(self, pair):
        return qcasp.Tariff(fixed=self.periods + len(self.cranes) + self.bays)

@qcasp.hookimpl
def qcasp_terms():
    return [Theirs]
"""


def test_an_outside_term_with_a_bundled_name_has_its_cells_read_as_ever(cli, tmp_path):
    typed(tmp_path, term={"Term": "contract"})
    rows = "Term,Periods,Cranes,Bays\nno_work,3,a b,2.5\nbundled.no_work,3-4,,\n"
    (tmp_path / "typed" / "Terms.csv").write_text(rows)
    (tmp_path / "theirs.py").write_text(THEIR_TERM)
    cli("--plugin", tmp_path / "theirs.py", "convert", tmp_path / "typed", tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["terms"] == [
        {"use": "no_work", "periods": 3, "cranes": "a b", "bays": 2.5},
        {"use": "bundled.no_work", "periods": [3, 4]},
    ]


def test_so_has_one_that_a_program_registers_after_reading(tmp_path):
    instance = typed(tmp_path, term={"Term": "no_work", "Periods": 3, "Cranes": "qc05"})
    exec(THEIR_TERM, theirs := {})
    [applied] = qcasp.build_problem(instance, registry_with(terms=[theirs["Theirs"]])).terms
    assert (applied.term.periods, applied.term.cranes) == (3, "qc05")


def test_the_columns_of_other_terms_are_read_as_ever(tmp_path):
    term = {"Term": "theirs", "Cranes": 2, "From": "03/04/2026", "Bays": "a, b", "Shifts": 3}
    expected = {"cranes": 2, "from": "03/04/2026", "bays": "a, b", "shifts": 3}
    assert typed(tmp_path, term=term).terms[0].options == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"shifts": "06:00, noon"}, 'B5.*"noon" is not when a shift begins'),
        ({"shifts": "6-14, 14-22"}, "B5.*hours or periods"),
        ({"shifts": "1,481"}, "B5.*one number or two"),
        ({"shifts": "06:00", "beside": "18:00"}, "B5.*write all in one"),
        ({"names": "QC05"}, "D2.*does not fit 2 cranes"),
        ({"term": {"Term": "no_work", "From": dt.time(12)}}, "B2.*has no date.*Hours"),
        ({"term": {"Term": "no_work", "From": "03/04/2026 12:00"}}, "B2.*3 April or 4 March"),
        ({"term": {"Term": "no_work", "Bays": "2-6"}}, "B2.*expected whole numbers"),
        ({"term": {"Term": "no_work", "Periods": "5-3"}}, "B2.*backwards"),
    ],
)
def test_an_unclear_cell_is_refused_with_its_place(tmp_path, cells, message):
    with pytest.raises(qcasp.InputError, match=message):
        typed(tmp_path, **cells)


def test_times_that_are_read_as_periods_draw_a_warning(tmp_path):
    with pytest.warns(qcasp.InputWarning, match="read as periods"):
        typed(tmp_path, "1400, 2200")


def test_a_sweep_keeps_the_shifts_and_the_unit_of_an_option(day):
    completion = qcasp.PairTariff._fields.index("completion")
    assert tables(day)[completion].count(0) == 7
    assert tables(varied(day, "deadline.grace", 180))[completion].count(0) == 9
    assert tables(varied(day, "due", -2.0))[completion].count(0) == 5
    assert tables(varied(day, "rate", 2)) == tables(varied(day, "workload", 2)) == tables(day)
