"""Units, the time zone, travel, starts and lots in every form of an instance."""

import attrs
import openpyxl
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import AWKWARD_NAMES, CASES

SOURCE = CASES / "quay" / "in-units.toml"
DAY = qcasp.load_instance(SOURCE)
FORMS = ["a.json", "a.toml", "a.xlsx", "csv"]


def edited(folder, *edits):
    qcasp.convert_instance(SOURCE, folder)
    for sheet, old, new in edits:
        text = (folder / f"{sheet}.csv").read_text("utf-8-sig")
        assert old in text
        (folder / f"{sheet}.csv").write_text(text.replace(old, new))
    return qcasp.load_instance(folder)


@pytest.mark.parametrize("form", FORMS)
def test_a_converted_day_changes_grain_by_its_period_alone(form, tmp_path):
    qcasp.convert_instance(SOURCE, tmp_path / form)
    assert qcasp.load_instance(tmp_path / form) == DAY
    qcasp.convert_instance(tmp_path / form, last := tmp_path / "last.json")
    last.write_text(last.read_text().replace('"1 min"', '"5 min"'))
    coarse = qcasp.load_instance(last)
    assert (coarse.periods, coarse.contractors[0].rate, coarse.vessels[0].ready) == (360, 2.25, 4)
    assert (coarse.rules.setup_time, coarse.terms[2].options["cost"]) == (0.8, "140/h")


@pytest.mark.parametrize("form", FORMS)
def test_awkward_lots_and_figures_survive(form, tmp_path):
    lots = [qcasp.Lot(1, 1.125, name) for name in [*AWKWARD_NAMES, "Total", "-", "7", None]]
    work = {"lots": lots, "crane_starts": {"Total": [None, None]}, "berth_cost": "1.125/h"}
    instance = attrs.evolve(
        DAY,
        contractors=[qcasp.Contractor("Total", 2, "26.125 per hour")],
        vessels=[qcasp.Vessel(name, [1.125 * len(lots)], **work) for name in ("Total", "=1+1")],
        terms=[qcasp.TermSpec("x", {"cost": "1.125/h", "text": "1,5 h"})],
    )
    qcasp.save_instance(instance, tmp_path / form)
    assert qcasp.load_instance(tmp_path / form) == instance


def test_units_in_headings_and_as_people_type_them(tmp_path):
    instance = edited(
        tmp_path,
        ("contractors", "Rate\n", "Rate per hour\n"),
        ("contractors", "27/h", "27"),
        ("vessels", "1100/h", '"EUR 1,100.00 / h"'),
        ("settings", "Travel time,20 s", "Travel time (s),20"),
        ("settings", "Setup time,4 min", "Setup time in minutes,4"),
        ("terms", "Cost,", "Cost per hour,"),
        ("terms", "140/h", "140"),
    )
    assert attrs.evolve(instance, terms=DAY.terms) == DAY
    assert qcasp.build_problem(instance).terms[2].term.cost == pytest.approx(140 / 60)


def test_a_figure_with_a_unit_follows_the_sheets_decimal_mark(tmp_path):
    qcasp.convert_instance(SOURCE, tmp_path)
    terms = "Term;Cost;Gangs\nminimum_gangs;1.200/h;2\ncrane_hire;0,5;\n"
    (tmp_path / "terms.csv").write_text(terms)
    assert qcasp.load_instance(tmp_path).terms[0].options["cost"] == "1200/h"


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("contractors", "27/h", "27/hh"), "contractors.csv, cell C2: .*unknown unit"),
        (("contractors", "27/h", "27 h"), "cell C2: .*a rate is needed"),
        (("vessels", "2026-03-29 05:00:00", "8 h"), "cell C2: .*no moment"),
        (("settings", ",Europe/Amsterdam,", ",Mars,"), "cell B4: .*unknown time zone"),
        (("settings", "Period,1 min", "Period,1"), "cell B5: .*no length of a period"),
        (("settings", "Idle cranes,on_rail", "Idle cranes,ignored"), "cell B10: .*on_rail"),
        (("settings", "Whole lots,yes", "Whole lots,si"), "cell B12: expected yes or no"),
        (("settings", '"Lots, ', '"Lotz, '), 'cell B13: .*did you mean "Lots"'),
        (("lots", "14,42", "15,42"), "lots.csv, cell B4: .*no bay 15"),
        (("lots", "6,48", "6,-48"), "lots.csv, cell C3: .*negative"),
        (("lots", "6,48", "6,"), "lots.csv, cell C3: has no Containers"),
        (("lots", "6,48", "6,49"), "lots.csv: .*bay 6 add up to 119"),
        (("crane_starts", "free,30", "free,31"), "crane_starts.csv, cell E2: .*no bay 31"),
        (("crane_starts", "free,30", "10,30"), "crane_starts.csv, row 2: .*too close"),
        (("crane_starts", "East", "Est"), 'cell B2: .*did you mean "East"'),
    ],
)
def test_a_fault_names_its_cell(edit, message, tmp_path):
    with pytest.raises(qcasp.InputError, match=message):
        edited(tmp_path, edit)


@pytest.mark.parametrize("form", ["a.xlsx", "csv"])
def test_saving_over_an_instance_leaves_none_of_its_lots(form, tmp_path):
    qcasp.save_instance(DAY, tmp_path / form)
    qcasp.convert_instance("example-day", tmp_path / form)
    assert qcasp.load_instance(tmp_path / form) == qcasp.load_instance("example-day")
    assert not list(tmp_path.glob("*/lots.csv"))


def test_a_users_own_sheet_of_that_name_is_neither_read_nor_lost(tmp_path):
    qcasp.convert_instance("example-day", path := tmp_path / "a.xlsx")
    qcasp.convert_instance("example-day", folder := tmp_path / "csv")
    book = openpyxl.load_workbook(path)
    for name in ("Lots", "Lot", "Crane starts", "Work load"):
        book.create_sheet(name).append(["Vessel", "Parking lot"])
    book.save(path)
    (folder / "lots.csv").write_text("Vessel,Parking lot\n")
    for each in (path, folder):
        assert qcasp.load_instance(each) == qcasp.load_instance("example-day")
        with pytest.raises(qcasp.InputError, match="would be lost"):
            qcasp.save_instance(DAY, each)
    qcasp.convert_instance("example-day", folder)
    assert (folder / "lots.csv").exists()


def test_lots_that_the_settings_do_not_list_draw_a_warning(tmp_path):
    with pytest.warns(qcasp.InputWarning, match='"lots.csv" is not read; .* Extra sheets'):
        assert not edited(tmp_path, ("settings", '"Lots, ', '"')).vessels[0].lots


def test_a_plain_workbook_shows_none_of_the_additions(tmp_path):
    qcasp.convert_instance("example-day", tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert (book.sheetnames[-1], book["Settings"].max_row) == ("Terms", 10)


@pytest.mark.parametrize(
    ("name", "headings"), [("lots", "Ship,Bay,Containers"), ("crane_starts", "Ship,Contractor,1,2")]
)
def test_an_unlisted_sheet_under_any_of_our_headings_draws_a_warning(tmp_path, name, headings):
    qcasp.convert_instance("example-day", folder := tmp_path / "csv")
    (folder / f"{name}.csv").write_text(f"{headings}\n")
    with pytest.warns(qcasp.InputWarning, match="Extra sheets"):
        qcasp.load_instance(folder)
