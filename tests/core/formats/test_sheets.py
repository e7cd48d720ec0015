"""Tables as people save them give the clean result, or an error that names the cell."""

import datetime as dt
import re

import openpyxl
import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.sheets.dates import parse_date
from qcasp_platform.formats.sheets.numbers import parse_number

FILES = {
    "settings": "Setting,Value\nName,day\nPeriods,40\nPeriod hours,2\nStart,2026-03-02 06:00\n",
    "contractors": "Contractor,Cranes,Rate\nNorth,2,26.5\nSüd,3,30\n",
    "vessels": "Vessel,Due,Berth cost\nTern,2026-03-04 06:00,1200\nAuk,9,300\n",
    "workload": "Vessel,Bay 1,Bay 2,Bay 3\nTern,10,0,30\nAuk,5,15,\n",
    "offers": "Vessel,North,Süd\nTern,5000,\nAuk,0,4200\n",
    "terms": "Term,Cost,Weekdays\ncontract,,\nberth_time,,\nsurcharge,9,[sat]\n",
}
CLEAN = qcasp.Instance(
    name="day",
    periods=40,
    period_hours=2,
    start=dt.datetime(2026, 3, 2, 6),
    contractors=[qcasp.Contractor("North", 2, 26.5), qcasp.Contractor("Süd", 3, 30)],
    vessels=[
        qcasp.Vessel("Tern", [10, 0, 30], due=24, berth_cost=1200, contract_cost={"North": 5000}),
        qcasp.Vessel(
            "Auk", [5, 15], due=9, berth_cost=300, contract_cost={"North": 0, "Süd": 4200}
        ),
    ],
    terms=[
        *map(qcasp.TermSpec, ["contract", "berth_time"]),
        qcasp.TermSpec("surcharge", {"cost": 9, "weekdays": ["sat"]}),
    ],
)


@pytest.fixture
def load(tmp_path):
    def run(change=str, encoding="utf-8"):
        for name, text in FILES.items():
            (tmp_path / f"{name}.csv").write_bytes(change(text).encode(encoding))
        return qcasp.load_instance(tmp_path)

    return run


def swap(*pairs):
    def change(text):
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            text = text.replace(old, new)
        return text

    return change


def headings(change):
    return lambda text: change(text.partition("\n")[0]) + text[text.index("\n") :]


@pytest.mark.parametrize(
    "change",
    [
        str,
        swap(",", ";", "26.5", "26,5"),
        swap(",", ";", "26.5", "26,5", "1200", "1.200", "5000", "5.000,00 €"),
        swap(",", "\t"),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        swap("1200", '"1,200"'),
        swap("26.5", '"26,5"', "1200", '"1 200,00"'),
        swap("1200", '"$1,200.00"', "300", "USD 300", "5000", "5'000"),
        swap("1200", "۱۲۰۰", "Auk,5", 'Auk,="5"'),
        swap("\n", "\r\n"),
        swap("\n", "\n\n,,\n"),
        swap("\n", ",,\n"),
        swap(",", " , ", "\n", "\N{NO-BREAK SPACE}\n"),
        lambda text: re.sub("(?m)^", ",", text),
        lambda text: re.sub("[^,\n]+", r' "\g<0>" ', text),
        headings(str.upper),
        headings(lambda line: line.lower().replace(" ", "_")),
        headings(lambda line: f"Vessels\nPlan of 2 March; draft, v1.2\n\n{line}"),
        headings(lambda line: f"{line},Notes"),
        swap("Auk,5,15,\n", "Auk,5,15,\nTotal,15,15,30\n", "Süd,3,30\n", "Süd,3,30\nSUM:,5,56.5\n"),
        swap("Auk,5,15,\n", "Auk,5,15,\n,15,15,30\n"),
        swap(
            "Auk,5,15,\n", "Subtotal,10,0,30\nVessel,Bay 1,Bay 2,Bay 3\nAuk,5,15\nTotal,=SUM(B:B)\n"
        ),
        swap("Bay 3", "Bay 3,Total", "0,30\n", "0,30,40\n"),
        swap("Tern,10,0", "TERN,10,-"),
        swap("2026-03-04 06:00", "04.03.2026 06:00"),
        swap("2026-03-04 06:00", '"Wed, Mar 4, 2026 7:30 AM"'),
        swap(
            "2026-03-04 06:00",
            "04/03/2026 6:00",
            "Auk,9",
            "Auk,9",
            "2026-03-02",
            "02/03/2026",
            "Vessel,Due,Berth cost",
            "Vessel,Due,Berth cost,Ready",
            "1200",
            "1200,28/02/2026 9:00",
        ),
    ],
    ids=range(27),
)
def test_untidy_files_give_the_clean_result(load, change):
    assert load(change) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode(load, encoding):
    assert load(encoding=encoding) == CLEAN


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("São Tomé", "cp1252"),
        ("Łódź", "cp1250"),
        ("Север", "cp1251"),
        ("Πειραιάς", "cp1253"),
        ("Boğaziçi", "cp1254"),
        ("بندر عباس", "cp1256"),
        ("中远海运", "cp936"),
        ("横浜丸", "cp932"),
        ("부산항", "cp949"),
    ],
)
def test_a_code_page_is_recognised_and_shown(load, name, page):
    with pytest.warns(qcasp.InputWarning, match=f'code page {page[2:]}, which gives "{name}"'):
        assert load(swap("Süd", name), page).contractors[1].name == name


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            swap("26.5", "26", "1200", '"1,200"'),
            'vessels.csv, cell C2: "1,200" can mean 1200 or 1.2',
        ),
        (swap(",", ";", "26.5", "26", "1200", "1.200"), 'cell C2: "1.200" can mean 1200 or 1.2'),
        (swap("1200", "1,200"), 'vessels.csv, cell D2: "200" stands under no heading'),
        (swap("Tern,5000,", "Tern,5,000,"), "offers.csv, row 2: has 4 fields, and the headings 3"),
        (swap("2026-03-04", "03/04/2026"), "cell B2: .* can mean 3 April or 4 March"),
        (swap("2026-03-04 06:00", "03/04"), 'cell B2: "03/04" has no year'),
        (swap("2026-03-04", "2026-02-04"), "vessels.csv, cell B2: .* is before the start"),
        (swap("Period hours,2\n", ""), "cell B2: .* needs the instance's start and period_hours"),
        (swap("1200", "€1200", "5000", "$5000"), r"cell B2: is in \$, but .*cell C2 is in €"),
        (swap("1200", "12%"), 'cell C2: expected a number, not "12%"'),
        (swap("Tern,10", "Tern,10 TEU"), "workload.csv, cell B2: expected a number"),
        (swap("0,30\n", "0,(30)\n"), "workload.csv, cell D2: .* is negative"),
        (swap("North,2", "North,2.5"), "contractors.csv, cell B2: .* not a whole number"),
        (swap("North,2", "North,"), "contractors.csv, cell B2: .*cranes: missing"),
        (swap("Periods,40", "Periods,0"), "settings.csv, cell B3: periods: 0 is out of range"),
        (swap("Periods,40\n", ""), "settings.csv: periods: missing"),
        (swap("Periods,40", "Periods,40\nperiods,9"), 'cell A4: "periods" is set twice'),
        (swap("Name,day", "Format,qcasp-instance/2"), "a newer release"),
        (swap("Berth cost", "Birth cost"), 'cell C1: unknown heading .* mean "Berth cost"'),
        (swap("Berth cost", "due"), 'cell C1: "due" repeats column B'),
        (swap("Auk,5", "Auck,5"), 'workload.csv, cell A3: unknown vessel "Auck"'),
        (swap("Auk,5,15,\n", ""), 'vessels.csv, cell A3: "Auk" has no workload'),
        (swap("Auk,5", "Tern,5"), 'workload.csv, cell A3: "Tern" has a row already'),
        (swap("Auk,9", "Tern,9"), "vessels.csv, cell A3: .*duplicate"),
        (swap("Auk,9", ",9"), "vessels.csv, cell A3: is empty, but its row is not"),
        (swap("Auk,0", "Auk,-"), "offers.csv, cell B3: a dash can mean no offer"),
        (swap("Auk,9", '"Auk,9'), "vessels.csv, row 3: .* each quote is closed"),
        (swap("Contractor,", "Firm,"), "contractors.csv: has no row of headings"),
        (swap("Bay 1,Bay 2", "Bay 2,Bay 1"), "workload.csv: its bays are out of order"),
    ],
    ids=range(29),
)
def test_faults_name_the_cell_and_the_cause(load, change, message):
    with pytest.raises(qcasp.InputError, match=message):
        load(change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (swap("Süd,3,30\n", "Süd,3,30\nTotal,1,20\n"), "row 4 is left out as a totals row"),
        (swap("Süd,3,30\n", "Süd,3,30\nAll of them,5,56.5\n"), "row 4 is read as a contractor"),
        (swap("Auk,0,4200\n", ""), 'has no row for "Auk", so every contractor may serve it'),
        (swap("2026-03-04 06:00", "2026-03-04"), "read as the end of that day"),
        (swap("2026-03-04 06:00", "46085"), "if it is a date, format its cell as one"),
    ],
)
def test_doubts_draw_a_warning(load, change, message):
    with pytest.warns(qcasp.InputWarning, match=message):
        load(change)


def test_names_that_only_look_like_totals_are_kept(load):
    assert load(swap("Auk", "Total Eclipse")).vessels[1].name == "Total Eclipse"
    assert load(swap("North", "Total")).vessels[0].contract_cost == {"Total": 5000}


def test_headings_may_be_the_ships_bay_numbers(load):
    instance = load(swap("Bay 1,Bay 2,Bay 3", "Bay 02,6,Bay 10"))
    assert [vessel.bay_numbers for vessel in instance.vessels] == [(2, 6, 10), (2, 6)]


def test_a_misspelt_file_does_not_pass_for_a_missing_one(load, tmp_path):
    load()
    (tmp_path / "offers.csv").rename(tmp_path / "ofers.csv")
    with pytest.raises(qcasp.InputError, match=r'if "ofers.csv" is meant, rename it'):
        qcasp.load_instance(tmp_path)


def test_a_terms_fault_names_its_row(load):
    with pytest.raises(qcasp.InputError, match=r"terms.csv, row 4: .*negative"):
        qcasp.build_problem(load(swap("surcharge,9", "surcharge,-9")))


@pytest.fixture
def edited(tmp_path):
    def run(change):
        qcasp.save_instance(CLEAN, tmp_path / "day.xlsx")
        book = openpyxl.load_workbook(tmp_path / "day.xlsx")
        change(book)
        book.save(tmp_path / "day.xlsx")
        return qcasp.load_instance(tmp_path / "day.xlsx")

    return run


def put(sheet, **cells):
    return lambda book: [book[sheet].__setitem__(*cell) for cell in cells.items()]


@pytest.mark.parametrize(
    "change",
    [
        put("Vessels", F4=" 1 200,00 ", C4=dt.datetime(2026, 3, 4, 5, 59, 59, 990_000)),
        put("Workload", A6="Total", B6="=SUM(B4:B5)"),
        put("Workload", B6="=SUM(B4:B5)", C6="=SUM(C4:C5)"),
        lambda book: book["Vessels"].merge_cells("A1:F1"),
        lambda book: [sheet.insert_rows(1, 3) or sheet.insert_cols(1) for sheet in book],
        lambda book: setattr(book["Offers"], "title", " OFFERS "),
        lambda book: book.create_sheet("My sums"),
    ],
)
def test_untidy_workbooks_give_the_clean_result(edited, change):
    assert edited(change) == CLEAN


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (put("Vessels", F4="1,200"), 'day.xlsx, sheet "Vessels", cell F4: "1,200" can mean'),
        (put("Vessels", F4="=600*2"), "cell F4: is a formula whose result is not saved"),
        (put("Vessels", F4="#REF!"), "cell F4: holds the error #REF!"),
        (put("Contractors", C4=dt.date(2026, 5, 26)), "cell C4: .* it is a date or a time"),
        (put("Vessels", C4="1900-01-12 00:00"), "cell C4: 1900-01-12 is how a date's format shows"),
        (
            lambda book: [
                put("Workload", B3=2, C3=6, D3=10)(book),
                put("Vessels", G4="10 6 2")(book),
            ],
            r"headed \[2, 6, 10\], but its Bay numbers are \[10, 6, 2\]",
        ),
        (put("Offers", B4="USD 5000", C5="4200 €"), "cell C5: is in €, but .*B4 is in USD"),
        (put("Vessels", C4=dt.timedelta(hours=30)), "cell C4: .* is not a date and time"),
        (put("Vessels", XFD900000=1), "cell A900000: is empty"),
        (lambda book: book["Vessels"].merge_cells("F4:F5"), "cell F5: is merged"),
        (lambda book: book.remove(book["Vessels"]), 'has no sheet "Vessels"'),
        (put("Vessels", H4="a.edi"), 'sheet "Workload", cell A4: "Tern" has a bayplan too'),
    ],
)
def test_faults_in_workbooks(edited, change, message):
    with pytest.raises(qcasp.InputError, match=message):
        edited(change)


def shown(sheet, **formats):
    return lambda book: [setattr(book[sheet][at], "number_format", f) for at, f in formats.items()]


@pytest.mark.parametrize("due", [1, 24, 59, 60, 61])
def test_a_period_typed_over_a_date(edited, due):
    def change(book):
        put("Vessels", C4=due)(book)
        shown("Vessels", C4="yyyy-mm-dd hh:mm")(book)

    with pytest.warns(qcasp.InputWarning, match=f"C4 is read as the number {due}"):
        assert edited(change).vessels[0].due == due


@pytest.mark.parametrize("dollars", ['"$"#,##0', "[$$-409]0.00", "0 [$USD]", "\\$0"])
def test_cells_formatted_in_different_currencies(edited, dollars):
    with pytest.warns(qcasp.InputWarning, match="C5 is in €, but .*B4"):
        assert edited(shown("Offers", B4=dollars, C5="#,##0 [$€-407]")) == CLEAN
    assert edited(shown("Offers", B4=dollars, C5='[$-407]0" US$"_€')) == CLEAN


def test_an_amount_in_another_currency_than_the_setting(load):
    with pytest.warns(qcasp.InputWarning, match=r"is in \$, but .*settings.csv.* is in EUR"):
        load(swap("Name,day", "Currency,EUR", "5000", "$5000"))
    assert load(swap("Name,day", "Currency,EUR", "5000", "€5000")).currency == "EUR"


def test_a_cell_may_hold_an_option_as_a_terms_file_does(edited):
    change = put("Terms", A7="late_steps", H3="Steps", H7="[{after = 0, cost = 100}]")
    assert edited(change).terms[-1].options == {"steps": [{"after": 0, "cost": 100}]}


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,234.5", {".": 1234.5}),
        ("1.234.567", {",": 1234567}),
        ("0,125", {",": 0.125}),
        ("1234,567", {",": 1234.567}),
        ("1,00,000", {".": 100000}),
        ("1,200", {".": 1200, ",": 1.2}),
        ("-€ 5,-", {".": -5, ",": -5}),
        ("1,5E+03", {",": 1500}),
        ("۲۶\u066b\u06f5", {".": 26.5}),
        *((text, None) for text in ("1,2,3", "12 34", "1.2.2026", "5k", "10²", "nan", "1-2", "½")),
    ],
)
def test_numbers(text, readings):
    assert getattr(parse_number(text), "readings", None) == readings


@pytest.mark.parametrize(
    ("text", "moments"),
    [
        ("13/03/2026 24:00", {"2026-03-14 00:00:00"}),
        ("3/13/26 12:05 am", {"2026-03-13 00:05:00"}),
        ("02-Mar-26 6pm", {"2026-03-02 18:00:00"}),
        ("2026/3/2", {"2026-03-02"}),
        ("1/2/2026", {"2026-02-01", "2026-01-02"}),
        *((text, set()) for text in ("31/02/2026", "2026-03-02 25:00", "2 March", "06:00")),
    ],
)
def test_dates(text, moments):
    assert set(map(str, parse_date(text).values())) == moments
