"""The work list as crews get it, and as planners hand it back."""

import datetime as dt
import re
import shutil

import attrs
import openpyxl
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import RELEASED, one_schedule, one_vessel, write_instance


def night(folder, start="2026-03-02T22:00", **more):
    """QC05 works 22:00-24:00 and 01:00-02:00 on bay 14, and QC06 22:00-23:00 on bay 20."""
    data = one_vessel([60, 10], 2, 72, rate=20) | {"start": start, "period_hours": 1, **more}
    lots = [(14, 40, "discharge deck"), (14, 20, "load hold")]
    data["vessels"][0] |= {
        "bay_numbers": [14, 20],
        "lots": [dict(zip(("bay", "containers", "name"), lot, strict=True)) for lot in lots],
    }
    data["contractors"][0]["crane_names"] = ["QC05", "QC06"]
    data |= {"name": "R&D", "terms": [{"use": "no_work", "label": "meal", "periods": [3]}]}
    instance = qcasp.load_instance(write_instance(folder / "night.json", data))
    rows = ([1, 1, None, 1], [2, None, None, None])
    return qcasp.result_of(instance, one_schedule(*(row + [None] * 68 for row in rows)))


def saved(result, folder):
    qcasp.save_plan(result, folder / "work.xlsx")
    return openpyxl.load_workbook(folder / "work.xlsx")


def worked(result, folder, edits, sheet="Work list"):
    """The periods of each crane, after edits by heading to the second row of work."""
    book = saved(result, folder)
    cells = dict(zip((cell.value for cell in book[sheet][1]), book[sheet][3], strict=True))
    for heading, value in edits.items():
        cells[heading].value = value
    book.save(folder / "work.xlsx")
    [part] = qcasp.load_plan(folder / "work.xlsx", result.instance).vessels
    return [[t for t, bay in enumerate(row, 1) if bay != qcasp.IDLE] for row in part.schedule]


def at(day, hour, minute=0):
    return dt.datetime(2026, 3, day, hour, minute)


def test_each_crane_has_a_page_with_times_first(tmp_path):
    sheet = saved(night(tmp_path), tmp_path).worksheets[0]
    shown = [row[:9] for row in sheet.values]
    assert shown == [
        ("Starts", "Ends", "Contractor", "Crane", "Vessel", "Bay", "Lot", "Containers", "Then"),
        (at(2, 22), at(3, 0), "C1", "QC05", "V1", 14, "discharge deck", 40, "meal, 1 h"),
        (at(3, 1), at(3, 2), "C1", "QC05", "V1", 14, "load hold", 20, None),
        (at(2, 22), at(2, 23), "C1", "QC06", "V1", 20, None, 10, None),
    ]
    assert [cell.value for cell in sheet[1][9:]] == ["From", "To", "Written"]
    assert all(sheet.column_dimensions[letter].hidden for letter in "JKL")
    assert ([each.id for each in sheet.row_breaks.brk], sheet.print_title_rows) == ([3], "$1:$1")
    assert "Work orders for C1: R&&D" in sheet.oddHeader.left.text
    assert "Mon 2 Mar 22:00 to Tue 3 Mar 02:00 (2026)" in sheet.oddHeader.left.text


def test_a_replan_marks_what_is_done(tmp_path):
    result = attrs.evolve(night(tmp_path), replanned_from=2)
    sheet = saved(result, tmp_path).worksheets[0]
    assert [(row[0], *row[7:9]) for row in sheet.values][1:] == [
        (at(2, 22), 20, "done"),
        (at(2, 23), 20, "to do"),
        (at(3, 1), 20, "to do"),
        (at(2, 22), 10, "done"),
    ]
    assert "holds from Mon 2 Mar 23:00" in sheet.oddHeader.left.text
    assert qcasp.load_plan(tmp_path / "work.xlsx", result.instance) == result.plan


@pytest.mark.parametrize(
    ("edits", "periods"),
    [
        ({"Starts": at(3, 3), "Ends": at(3, 4)}, [6]),
        ({"Starts": "3.3.2026 03.00", "Ends": "Tue 3 Mar 04:00"}, [6]),
        ({"Starts": dt.time(3), "Ends": "4 am"}, [6]),
        ({"Starts": "03/04/2026 23:00", "Ends": "1:00"}, [50, 51]),
        ({"Starts": "46084.125", "Ends": 46084 + 4 / 24}, [6]),
        ({"Starts": "24:00"}, [3, 4]),
        ({"Starts": at(3, 3), "Ends": at(3, 4), "From": 6, "To": None}, [6]),
        ({"Ends": at(3, 3), "Containers": "20,0", "Lot": "Load Hold"}, [4, 5]),
        (
            dict.fromkeys(
                ["Starts", "Ends", "Contractor", "Crane", "Vessel", "Bay", "Lot", "Containers"]
            ),
            [],
        ),
    ],
)
def test_an_edited_time_counts(tmp_path, edits, periods):
    assert worked(night(tmp_path), tmp_path, edits) == [[1, 2, *periods], [1]]


def test_an_edited_crane_counts(tmp_path):
    assert worked(night(tmp_path), tmp_path, {"Crane": "qc06"}) == [[1, 2], [1, 4]]


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"Starts": at(3, 0, 30)}, "A3: .* write Tue 3 Mar 00:00 or Tue 3 Mar 01:00"),
        ({"Ends": at(9, 1)}, "B3: .* is outside the horizon"),
        ({"Ends": at(3, 0)}, "B3: .* is not after the row's start"),
        ({"Starts": "13:00"}, "A3: .* may be on several days"),
        ({"Starts": "2026-03-04"}, "A3: .* has no time of day"),
        ({"Starts": "Wed 3 Mar 01:00"}, "A3: .* weekday"),
        ({"Starts": "after lunch"}, "A3: .* is not a date and time"),
        ({"Starts": 1430}, "A3: 1430 is not a date and time"),
        ({"Ends": at(3, 3), "To": 7}, "B3: .* disagrees with period 7 in cell K3"),
        ({"Containers": 25}, "H3: 25 cannot count, since .* give 20"),
        ({"Lot": "discharge deck"}, 'G3: .* give "load hold"'),
        ({"Crane": "QC07"}, 'D3: C1 has no crane "QC07"'),
    ],
)
def test_an_edit_that_cannot_count_is_refused(tmp_path, edits, message):
    with pytest.raises(qcasp.InputError, match=f"cell {message}"):
        worked(night(tmp_path), tmp_path, edits)


@pytest.mark.parametrize(
    ("start", "edits", "periods"),
    [
        ("2026-10-25T00:00", {}, [4]),  # the second 02:00
        ("2026-10-25T00:00", {"Ends": "04:00"}, [4, 5]),
        ("2026-10-25T00:00", {"Starts": "2026-10-25 02:00+02:00", "Ends": "02:00"}, [3]),
        ("2026-10-25T00:00", {"Starts": "Sun 25 Oct 02:00 CEST"}, [3, 4]),
        ("2026-03-28T22:00", {"Ends": "04:00"}, [4, 5]),  # 02:00 is skipped
    ],
)
def test_times_follow_a_clock_change(tmp_path, start, edits, periods):
    result = night(tmp_path, start, time_zone="Europe/Amsterdam")
    assert worked(result, tmp_path, edits)[0] == [1, 2, *periods]


def test_a_time_edited_on_a_summary_is_refused(tmp_path):
    result = night(tmp_path, shifts=["00:00"])
    with pytest.raises(qcasp.InputError, match=r'"Gangs to order", cell C3: .* cannot count'):
        worked(result, tmp_path, {"Shift starts": at(3, 1)}, "Gangs to order")


def test_clock_times_count_when_the_instance_starts_earlier(tmp_path):
    saved(night(tmp_path), tmp_path)
    earlier = night(tmp_path, "2026-03-02T20:00").instance
    assert qcasp.load_plan(tmp_path / "work.xlsx", earlier).vessels[0].completion == 6


@pytest.mark.parametrize(
    ("old", "new", "code", "message"),
    [
        ("25,2026-03-07 02", "25,2026-03-07 04", 2, "H4: .* disagrees with period 5 in cell E4"),
        ("5,5,25", "5,5,26", 0, "G4: .* cannot count, since the instance and the times give 25"),
    ],
)
def test_a_list_without_stamps_has_no_edit_pass_in_silence(cli, tmp_path, old, new, code, message):
    work = shutil.copy(RELEASED / "1/work.csv", tmp_path / "work.csv")
    work.write_text(work.read_text().replace(old, new))
    outcome = cli("check", RELEASED / "1/day.json", work)
    assert outcome.exit_code == code
    assert re.search(message, outcome.output)


def one_bay(lots, periods, now=None):
    """Worked at 20 containers a period, in these periods."""
    lots = [qcasp.Lot(1, size, name) for name, size in lots.items()]
    instance = qcasp.Instance(
        periods=9,
        contractors=[qcasp.Contractor("C1", 1, 20)],
        vessels=[qcasp.Vessel("V1", [sum(lot.containers for lot in lots)], lots=lots)],
    )
    plan = one_schedule([1 if period in periods else None for period in range(1, 10)])
    return attrs.evolve(qcasp.result_of(instance, plan), replanned_from=now)


@pytest.mark.filterwarnings("error::qcasp_platform.InputWarning")
@pytest.mark.parametrize(
    ("lots", "periods", "now", "rows"),
    [
        ({"off": 30, "on": 30}, [1, 2, 3], None, [(1, 2, "off", 30), (3, 3, "on", 30)]),
        (
            {"off": 30, "on": 30},
            [1, 2, 5],
            None,
            [(1, 1, "off", 30), (2, 2, "on", 10), (5, 5, "on", 20)],
        ),
        ({"off": 5, "on": 5}, [1], None, [(1, 1, "off, on", 10)]),
        (
            {"off": 32.5, "on": 30},
            [1, 2, 3, 4],
            2,
            [(1, 1, "off", 19), (2, 2, "off", 13), (3, 4, "on", 30)],
        ),
    ],
)
def test_each_lot_has_its_rows_in_whole_containers(tmp_path, lots, periods, now, rows):
    result = one_bay(lots, periods, now)
    book = saved(result, tmp_path)
    sheet = book.worksheets[0]
    assert [(*row[:2], *row[6:8]) for row in sheet.values][1:] == rows
    assert qcasp.load_plan(tmp_path / "work.xlsx", result.instance) == result.plan
    sheet.delete_cols(sheet.max_column)  # without stamps, figures are checked afresh
    book.save(tmp_path / "work.xlsx")
    assert qcasp.load_plan(tmp_path / "work.xlsx", result.instance) == result.plan


def test_a_csv_file_keeps_stretches_and_exact_figures(tmp_path):
    qcasp.save_plan(one_bay({"off": 32.5, "on": 30}, [1, 2, 3, 4]), tmp_path / "work.csv")
    assert (tmp_path / "work.csv").read_text().splitlines()[1:] == ['C1,1,V1,1,1,4,62.5,"off, on"']


def test_a_row_is_as_high_as_its_wrapped_text(tmp_path):
    result = one_bay(
        {"off": 20, "on": 20, "reefers for the aft hold, port side first": 20}, [1, 2, 3]
    )
    rows = saved(result, tmp_path).worksheets[0].row_dimensions
    assert rows[4].height > 2.5 * rows[3].height
