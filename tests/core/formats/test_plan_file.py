import os

import pytest

import qcasp_platform as qcasp
from tests.support.helpers import case_plan, one_schedule, write_json


def plan_file(tmp_path, cranes):
    vessel = {"name": "V1", "contractor": "C1", "cranes": cranes, "completion": "ignored"}
    return write_json(tmp_path / "p.json", {"format": "qcasp-plan/1", "vessels": [vessel], "x": 1})


def test_reading_needs_only_names_and_cranes(tmp_path):
    assert qcasp.load_plan(plan_file(tmp_path, [[2, None]])) == one_schedule([2, None])


@pytest.mark.parametrize(
    ("cranes", "message"),
    [
        ([[1, 0]], r'vessels\["V1"\].cranes\[1\]\[2\]: 0 is out of range; it must be at least 1'),
        ([[1, 65537]], "out of range"),
        ([[1, 1], [2]], r"cranes\[2\]: has 1 period, and the first row 2"),
        ([1, 2], "expected a list"),
    ],
)
def test_malformed_schedules_are_bad_input(tmp_path, cranes, message):
    with pytest.raises(qcasp.InputError, match=message):
        qcasp.load_plan(plan_file(tmp_path, cranes))


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    qcasp.save_plan(case_plan("small-01"), tmp_path / "p.json")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(qcasp.InputError, match="no space left"):
        qcasp.save_plan(case_plan("small-02"), tmp_path / "p.json")
    assert qcasp.load_plan(tmp_path / "p.json") == case_plan("small-01")
    assert [path.name for path in tmp_path.iterdir()] == ["p.json"]
