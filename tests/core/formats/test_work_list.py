import csv
from collections import Counter

import openpyxl
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import (
    BEST_KNOWN,
    case,
    case_plan,
    one_schedule,
    one_vessel,
    write_instance,
)


@pytest.fixture
def day(tmp_path):
    data = one_vessel([60, 10], 2, 5, rate=26.5) | {"start": "2026-03-02T22:00", "period_hours": 1}
    data["vessels"][0] |= {"bay_numbers": [14, 20]}
    path = write_instance(tmp_path / "day.json", data)
    plan = one_schedule([1, 1, None, None, None], [2, None, None, 1, None])
    qcasp.save_plan(qcasp.result_of(qcasp.load_instance(path), plan), tmp_path / "work.csv")
    return path


def test_a_work_list(day):
    lines = day.with_name("work.csv").read_text().splitlines()
    assert lines[0].endswith(",written")
    assert [line.rpartition(",")[0] for line in lines] == [
        "contractor,crane,vessel,bay,from,to,containers,starts,ends",
        "C1,1,V1,14,1,2,53,2026-03-02 22:00:00,2026-03-03 00:00:00",
        "C1,2,V1,20,1,1,10,2026-03-02 22:00:00,2026-03-02 23:00:00",
        "C1,2,V1,14,4,4,7,2026-03-03 01:00:00,2026-03-03 02:00:00",
    ]


@pytest.mark.parametrize("name", ["shahid-rajaee", *BEST_KNOWN])
def test_a_work_list_holds_the_whole_plan(name, tmp_path):
    result = qcasp.result_of(case(name), case_plan(name))
    for path in (tmp_path / "work.xlsx", tmp_path / "work.csv"):
        qcasp.save_plan(result, path)
        assert qcasp.load_plan(path, result.instance) == result.plan
    moved = Counter()
    for row in csv.DictReader(path.read_text().splitlines()):
        moved[row["vessel"], int(row["bay"]) - 1] += int(row["containers"])
    for vessel in result.instance.vessels:
        assert [moved[vessel.name, bay] for bay in range(len(vessel.workload))] == [
            *vessel.workload
        ]
    costs = openpyxl.load_workbook(tmp_path / "work.xlsx")["Costs"]
    assert list(costs.values)[-1] == ("Total", pytest.approx(result.objective))


@pytest.mark.parametrize(
    ("old", "new", "code", "message"),
    [
        ("14,4,4", "14,3,3", 0, "valid"),
        ("14,4,4", "14,3,3", 0, "cell H4 does not match From and To (2 such cells)"),
        ("03 01:00:00", "03 02:00:00", 2, "cell I4: Tue 3 Mar 02:00 is not after the row's start"),
        ("starts", "start", 2, 'did you mean "Starts"'),
        ("containers", "Driver", 0, "valid"),
        ("containers", "Berth", 0, "valid"),
        ("from", "form", 2, 'did you mean "From"'),
        ("14,4,4", "14,2,2", 1, "too close"),
        ("14,4,4", "14,1,1", 2, "row 4: crane 2 has other work at Mon 2 Mar 22:00, on bay 20"),
        ("14,4,4", "15,4,4", 2, "cell D4: V1 has no bay 15"),
        ("14,4,4", "14,4,6", 2, "cell F4: expected a whole number from 4 to 5"),
        ("4,4,7,2026-03-03 01:00:00", ",4,7,", 2, "cell H4: has no starts"),
    ],
)
def test_an_edited_work_list_can_be_checked(cli, day, old, new, code, message):
    work = day.with_name("work.csv")
    work.write_text(work.read_text().replace(old, new))
    outcome = cli("check", day, work)
    assert outcome.exit_code == code
    assert message in outcome.output


def test_a_work_list_never_replaces_a_file_of_the_instance(cli, day, tmp_path):
    qcasp.convert_instance(day, tmp_path / "csv")
    assert cli("solve", tmp_path / "csv", "--output", tmp_path / "csv/vessels.csv").exit_code == 2


def test_report_writes_each_output(cli, day):
    outputs = [day.with_name("a.json"), day.with_name("b.xlsx")]
    cli("report", day, day.with_name("work.csv"), *(f"--output={each}" for each in outputs))
    assert qcasp.load_plan(outputs[0]) == qcasp.load_plan(outputs[1], qcasp.load_instance(day))
