"""Times as terminals write them."""

import datetime as dt

import openpyxl
import pytest

import qcasp_platform as qcasp
from qcasp_platform.replanning.when import first_free_period
from tests.support.helpers import FIELD, one_vessel, write_instance, write_json

PLANNING = FIELD / "planning"
CLOCK = {"start": "2026-03-02T06:00", "period_hours": 1}  # a Monday
TEN_O_CLOCK = [
    *("10:00", "10h00", "10H00", "1000 hrs", "1000LT", "10 am", "Mon 10:00", "monday, 10.00"),
    *("Mon 1000", "2 Mar 10:00", "Mon 2 Mar 1000", "Mar 2 10h00", "02-Mar-26 1000"),
    *("2026-03-02 1000", "2026-03-02 10.00", "02.03.2026 10.00", "Mon 02/03/2026 10h00"),
    "Montag, 2.3.2026 10:00",
]


@pytest.fixture(params=["json", "xlsx"])
def load(request, tmp_path):
    return lambda **cells: (from_json if request.param == "json" else from_sheet)(tmp_path, **cells)


def from_json(folder, periods=60, **times):
    data = one_vessel([30], 1, periods, rate=30) | CLOCK
    data["vessels"][0] |= times
    vessel = qcasp.load_instance(write_instance(folder / "day.json", data)).vessels[0]
    return vessel.ready, vessel.due


def from_sheet(folder, ready=None, due=None, periods=60, look="General"):
    book = openpyxl.load_workbook(PLANNING / "time-only.xlsx")
    book["Settings"]["B4"] = periods
    for cell, value in (("B2", ready), ("C2", due)):
        book["Vessels"][cell] = value
        book["Vessels"][cell].number_format = look
    book.save(folder / "day.xlsx")
    vessel = qcasp.load_instance(folder / "day.xlsx").vessels[0]
    return vessel.ready, vessel.due


@pytest.mark.parametrize("text", TEN_O_CLOCK)
def test_ways_of_writing_a_time(load, text):
    assert load(ready=text) == (5, None)
    assert first_free_period(qcasp.load_instance(PLANNING / "base.toml"), text) == 5


@pytest.mark.parametrize(
    ("ready", "due", "periods"),
    [
        ("05:00", "10:00", (24, 28)),
        ("Tue 22:00", "06:00", (41, 48)),
        ("10:00", "10:00", (5, 28)),
        (20, "Tue 24:00", (20, 42)),
        ("Sun 22:00", "0800", (1, 2)),
        ("10.30", "2026-03-02 18.30", (6, 12)),
    ],
)
def test_a_due_time_is_the_first_after_ready(load, ready, due, periods):
    assert load(ready=ready, due=due) == periods


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"ready": "Mon 10:00", "periods": 240}, "can mean Mon 2 Mar or Mon 9 Mar"),
        ({"ready": "Fri 10:00"}, "is not within the horizon"),
        ({"ready": "Tue 2 Mar 10:00"}, "weekday that is not that of its date"),
        ({"due": "03/04/2026 10:00"}, "can mean 3 April or 4 March"),
        ({"due": "10 h"}, "is no moment|a length of time"),
    ],
)
def test_an_unclear_time_is_refused(load, cells, words):
    with pytest.raises(qcasp.InputError, match=words):
        load(**cells)


def test_a_sheet_with_a_wrong_weekday_opens_as_released(tmp_path):
    with pytest.warns(qcasp.InputWarning, match="not that of its date.* The date counts"):
        assert from_sheet(tmp_path, "Tue 02-Mar-26 10:00") == (5, None)
    with pytest.raises(qcasp.InputError, match="weekday that is not that of its date"):
        from_json(tmp_path, ready="Tue 02-Mar-26 10:00")


def test_time_cells():
    (vessel,) = qcasp.load_instance(PLANNING / "time-only.xlsx").vessels
    assert (vessel.ready, vessel.due) == (5, 12)


def test_a_dotted_hour_is_a_time_and_names_both_readings():
    with pytest.warns(qcasp.InputWarning, match="as the time 1.:00, though it may mean period 1"):
        (vessel,) = qcasp.load_instance(PLANNING / "dotted-time.xlsx").vessels
    assert (vessel.ready, vessel.due) == (5, 12)


def test_numbers_that_were_typed_as_times(tmp_path):
    assert from_sheet(tmp_path, "0800", 1800) == (3, 12)
    assert from_sheet(tmp_path, 800, 1800, look="0000") == (3, 12)
    with pytest.warns(qcasp.InputWarning, match="period 800, .* write 08:00"):
        assert from_sheet(tmp_path, 800) == (800, None)
    with pytest.warns(qcasp.InputWarning, match="period 830, .* write 08:30"):
        assert from_sheet(tmp_path, "Mon 2 Mar 07:00", 830, periods=1000) == (2, 830)
    with pytest.warns(qcasp.InputWarning, match="as period 10, though it may mean the time 10:00"):
        assert from_sheet(tmp_path, 10, look="0.00") == (10, None)
    with pytest.raises(qcasp.InputError, match=r"10\.3 is no period; .* 10:30"):
        from_sheet(tmp_path, 10.3)


def test_times_in_a_terms_file(tmp_path):
    def window(**entries):
        path = write_json(tmp_path / "terms.json", entries)
        return qcasp.apply_terms(day, path)

    day = qcasp.load_instance(PLANNING / "base.toml")
    day = window(terms=[{"use": "no_work", "from": "Mon 10h00", "to": "1130 hrs"}])
    assert day.terms[-1].options == {"from": "2026-03-02T10:00:00", "to": "2026-03-02T11:30:00"}
    day = window(change=[{"label": "no_work", "to": "12:00"}])
    assert qcasp.build_problem(day).terms[-1].term.to == dt.datetime(2026, 3, 2, 12)


@pytest.mark.parametrize("hours", ["0700-0830", "7h00-8h30"])
def test_daily_hours(tmp_path, hours):
    data = one_vessel([60], 1, 9, rate=30, terms=[{"use": "no_work", "hours": hours}]) | CLOCK
    assert qcasp.solve(qcasp.Instance.from_data(data)).plan.vessels[0].completion == 4


@pytest.mark.parametrize("text", ["Mon 07:00", "02-Mar-26 0700", "0700", "700"])
def test_times_in_a_work_list(tmp_path, text):
    day = qcasp.load_instance(PLANNING / "base.toml")
    rows = f"contractor,crane,vessel,bay,starts,ends\nQuay,1,Heron,3,{text},Mon 9h00\n"
    (tmp_path / "work.csv").write_text(rows)
    assert list(qcasp.load_plan(tmp_path / "work.csv", day).vessels[0].schedule[0, :4]) == [
        -1,
        2,
        2,
        -1,
    ]


@pytest.mark.parametrize(
    ("name", "warning"), [("date-only-de-CH", "end of that day"), ("builtin-format-31", None)]
)
def test_dates_in_local_formats(recwarn, name, warning):
    instance = qcasp.load_instance(PLANNING / f"{name}.xlsx")
    assert instance.start == dt.datetime(2026, 3, 2, 6)
    assert (instance.vessels[1].ready, instance.vessels[1].due) == (5, 42 if warning else 20)
    assert [warning in str(each.message) for each in recwarn] == [True] * bool(warning)


@pytest.mark.filterwarnings("ignore:.*end of that day")
@pytest.mark.parametrize(
    ("look", "due"),
    [
        ('d "th" mmm', 42),
        (r"dd\h mm yyyy", 42),
        ("[$-th-TH]d/m/yy", 42),
        ("[$-de-CH]d.m. hh:mm", 18),
    ],
)
def test_only_a_format_with_hours_makes_a_midnight(tmp_path, look, due):
    assert from_sheet(tmp_path, due=dt.datetime(2026, 3, 3), look=look) == (1, due)


def test_summer_time_needs_a_zone(tmp_path):
    text = (PLANNING / "clock-change.toml").read_text()
    (path := tmp_path / "day.toml").write_text('time_zone = "Europe/Amsterdam"\n' + text)
    assert qcasp.solve(qcasp.load_instance(path)).costs["tardiness"] == 1000
    path.write_text(text.replace("22:00:00", "22:00:00+01:00").replace("6:00:00", "6:00:00+02:00"))
    with pytest.warns(qcasp.InputWarning, match="another offset .* set time_zone"):
        assert qcasp.load_instance(path).vessels[0].due == 7
