"""The planner's workbook: a row for each bay, and sheets that explain themselves."""

import datetime as dt

import attrs
import openpyxl
import pytest

import qcasp_platform as qcasp

EXAMPLE = qcasp.load_instance("example-quay")
HEADINGS = "Vessel,Bay,Load deck,Discharge hold,Discharge deck,Discharge,Containers\n"


@pytest.fixture
def book(tmp_path):
    qcasp.convert_instance("example-quay", tmp_path / "quay.xlsx")
    return openpyxl.load_workbook(tmp_path / "quay.xlsx")


@pytest.fixture
def load(tmp_path):
    def run(rows, vessel="Tern,,", cranes="QC1"):
        files = {
            "settings": "Setting,Value\nPeriods,99\n",
            "contractors": f'Contractor,Rate,Crane names\nWest,9,"{cranes}"\n',
            "vessels": f"Vessel,Bow,Bay numbers\n{vessel}\n",
            "workload": HEADINGS + rows,
        }
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return qcasp.load_instance(tmp_path)

    return run


def test_the_example_survives_every_form_with_its_units_and_times(tmp_path):
    qcasp.convert_instance("example-quay", source := tmp_path / "first.json")
    for name in ("a.xlsx", "csv", "a.toml", "last.json"):
        qcasp.convert_instance(source, source := tmp_path / name)
    assert source.read_text() == (tmp_path / "first.json").read_text()
    assert not (tmp_path / "csv" / "lots.csv").exists()


def test_rows_become_lots_in_working_order(load):
    [vessel] = load("Tern,14,5,,7,,\ntern,Bay 02,1,2,3,,\nTern,18,,,,,9\nTotal,,6,2,10,,9").vessels
    assert (vessel.bay_numbers, vessel.workload) == ((2, 6, 10, 14, 18), (6, 0, 0, 12, 9))
    assert list(map(attrs.astuple, vessel.lots)) == [
        (2, 3, "discharge deck"),
        (2, 2, "discharge hold"),
        (2, 1, "load deck"),
        (14, 7, "discharge deck"),
        (14, 5, "load deck"),
    ]


@pytest.mark.parametrize(
    ("vessel", "numbers", "workload"),
    [("Tern,Right,", (6, 2), (4, 3)), ("Tern,,6 9 2", (6, 9, 2), (4, 0, 3))],
)
def test_the_vessels_row_says_how_its_bays_lie(load, vessel, numbers, workload):
    [found] = load("Tern,2,3\nTern,6,4", vessel).vessels
    assert (found.bay_numbers, found.workload) == (numbers, workload)


@pytest.mark.parametrize(
    ("rows", "vessel", "message"),
    [
        ("Tern,2,3\nTern,2,4", "Tern", "cell B3: bay 2 .* is in row 2 already"),
        ("Tern,,3", "Tern", "cell B2: has no Bay"),
        ("Tern,2.5,3", "Tern", "cell B2: .* is no bay"),
        ("Tern,2,-3", "Tern", "cell C2: .* is no number of containers"),
        ("Tern,2,,1,2,3", "Tern", "cell F2: Discharge and Discharge deck .* twice"),
        ("Tern,2,1,,,,1", "Tern", "cell G2: Containers and Load deck .* twice"),
        ("Tern,2,0", "Tern", "workload.csv, row 2: .*is no work"),
        ("Tren,2,1", "Tern", 'cell A2: .*did you mean "Tern"'),
        ("Tern,2,1", "Tern,,6 10", "cell B2: .* has no bay 2"),
        ("Tern,2,1", "Tern,port", "vessels.csv, cell B2: expected left or right"),
        ("Tern,2,1", "Tern\nAuk,left", 'vessels.csv, cell A3: "Auk" has no workload'),
    ],
)
def test_a_fault_names_its_cell(load, rows, vessel, message):
    with pytest.raises(qcasp.InputError, match=message):
        load(rows, vessel)


def test_a_20_foot_bay_beside_its_hatch_draws_a_warning(load):
    with pytest.warns(qcasp.InputWarning, match="cell B3: bays 5 and 6 .* hatch 6"):
        load("Tern,2,1\nTern,5,1\nTern,6,1")
    assert load("Tern,1,1\nTern,2,1\nTern,3,1\nTern,4,1").vessels[0].bay_numbers is None


@pytest.mark.parametrize("names", ["QC01-QC03", "QC01-03", "QC 1 QC 2", ""])
def test_names_that_give_no_count_are_refused(load, names):
    with pytest.raises(qcasp.InputError, match=r"cell C2: .*with commas"):
        load("Tern,1,1", cranes=names)


@pytest.mark.parametrize(
    ("names", "cranes"), [("QC1, QC2 QC3", 3), ("QC1/QC2 and QC3", 3), ("Big Blue, Crane 2", 2)]
)
def test_names_count_the_cranes(load, names, cranes):
    assert load("Tern,1,1", cranes=names).contractors[0].cranes == cranes


@pytest.mark.parametrize("numbers", [None, [1, 2, 3], [3, 2, 1], [2, 14, 18], [6, 2, 10]])
@pytest.mark.parametrize("names", ["discharge/load", "load/discharge", "load/load deck", "Load/x"])
def test_lots_survive_whether_or_not_they_fit_the_rows(tmp_path, numbers, names):
    lots = [qcasp.Lot((numbers or [1])[0], 2, name) for name in names.split("/")]
    vessel = qcasp.Vessel("Tern", [4, 5, 0], bay_numbers=numbers, lots=lots)
    instance = qcasp.Instance(
        periods=9, contractors=[qcasp.Contractor("A", 1, 2)], vessels=[vessel]
    )
    qcasp.save_instance(instance, tmp_path)
    assert qcasp.load_instance(tmp_path) == instance
    assert (tmp_path / "lots.csv").exists() == (names != "discharge/load")


def test_a_planner_types_rows_below_the_example(book, tmp_path):
    def add(sheet, **cells):
        book[sheet].append([cells.get(heading.value) for heading in book[sheet][3]])

    wednesday = dt.datetime(2026, 3, 4, 12)
    add("Vessels", Vessel="Puffin", Berth=3, Ready=wednesday)
    add("Offers", Vessel="Puffin", **{"East Quay": 900})
    add("Workload", Vessel="Puffin", Bay=6, **{"Load deck": 30})
    add("Workload", Vessel="Little Auk", Bay=22, **{"Discharge hold": 12})
    add("Terms", Term="no_work", Label="down", From=wednesday, Cranes="QC09")
    book["Contractors"]["C6"] = "QC07, QC08, QC09"
    book.save(tmp_path / "quay.xlsx")
    instance = qcasp.load_instance(tmp_path / "quay.xlsx")
    assert (instance.vessels[-1].ready, instance.vessels[-1].workload) == (54 * 60 + 1, (30,))
    assert instance.vessels[2].workload == (12, *EXAMPLE.vessels[2].workload)
    assert instance.contractors[2].cranes == 3
    assert qcasp.build_problem(instance).terms[-1].term.from_ == wednesday


def test_every_column_is_explained_and_prints(book):
    for sheet in book.worksheets[2:]:
        assert all(hint.value for hint in sheet[2])
        assert (sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage) == (
            "$1:$3",
            True,
        )
        assert sum(each.width for each in sheet.column_dimensions.values()) < 190


def test_choices_have_drop_downs_for_new_rows_too(book):
    def choices(sheet, cell):
        return next(v.formula1 for v in book[sheet].data_validations.dataValidation if cell in v)

    assert choices("Settings", "B11") == '"on_rail,ignored"'
    assert choices("Vessels", "B99") == '"1,2,3"'
    assert choices("Terms", "J99").startswith('"QC01,QC02,')
    assert choices("Workload", "A999").startswith("OFFSET('Vessels'!$A$3,1,")
    above = int(choices("Terms", "A99").split("$")[2].split(",")[0])
    terms = [cell.value for cell in book["Guide"]["A"][above:]]
    assert terms == sorted(qcasp.Registry.installed().entries("term"))
