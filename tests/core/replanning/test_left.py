import pytest

import qcasp_platform as qcasp
from qcasp_platform.replanning.left import corrected
from qcasp_platform.replanning.left_file import read_left


def day(lots=(), *, whole_lots=False, rate=30):
    vessel = qcasp.Vessel(
        "Heron",
        [sum(lots) or 120, 0],
        bay_numbers=[2, 6],
        lots=[qcasp.Lot(2, size, name) for size, name in zip(lots, "abc", strict=False)],
    )
    return qcasp.Instance(
        periods=200,
        rules=qcasp.Rules(whole_lots=whole_lots),
        contractors=[qcasp.Contractor("Quay", 1, rate)],
        vessels=[vessel],
    )


def recounted(instance, worked, left):
    plan = qcasp.Plan([qcasp.VesselPlan("Heron", "Quay", [[0] * 200])])
    return corrected(instance, plan, worked, {"Heron": left})


@pytest.mark.parametrize(
    ("whole_lots", "worked", "left", "lots"),
    [
        (False, 2, 75, [("a", 45), ("b", 60), ("c", 30)]),
        (False, 2, 80, [("a", 45), ("b", 65), ("c", 30)]),
        (False, 2, 40, [("a", 45), ("b", 25), ("c", 30)]),
        (False, 2, 10, [("a", 45), ("b", 15), ("c", 10)]),
        (False, 2, 0, [("a", 45), ("b", 15)]),
        (False, 0, 50, [("b", 20), ("c", 30)]),
        (False, 5, 7, [("a", 45), ("b", 60), ("c", 52)]),
        (True, 1, 110, [("a", 50), ("b", 60), ("c", 30)]),
        (True, 2, 95, [("a", 60), ("b", 65), ("c", 30)]),
        (True, 3, 0, [("a", 60), ("b", 30)]),
        (True, 5, 7, [("a", 60), ("b", 60), ("c", 30), ("c", 7)]),
    ],
)
def test_the_open_lot_takes_the_difference_first(whole_lots, worked, left, lots):
    [vessel] = recounted(day([45, 60, 30], whole_lots=whole_lots), worked, {2: left}).vessels
    assert vessel.workload == (30 * worked + left, 0)
    assert [(lot.name, lot.containers) for lot in vessel.lots] == lots


@pytest.mark.parametrize("whole_lots", [False, True])
@pytest.mark.parametrize("rate", [25 / 60, 0.45, 31 / 60])
def test_nothing_left_means_no_more_work(whole_lots, rate):
    instance = day([7, 20, 33], whole_lots=whole_lots, rate=rate)
    for worked in range(1, 200, 7):
        pair = qcasp.Pair(recounted(instance, worked, {2: 0}), 0, 0)
        assert pair.need.tolist() == [worked, 0]


def test_a_bay_without_work_gets_some():
    [vessel] = recounted(day(), 1, {6: 12}).vessels
    assert (vessel.workload, vessel.lots) == ((120, 12), ())


@pytest.mark.parametrize(
    ("left", "message"),
    [
        ({"Herron": {2: 1}}, 'did you mean "Heron"'),
        ({"Heron": {1: 1}}, r"no bay 1; write one of its own numbers, \[2, 6\]"),
        ({"Heron": {2: -1}}, "-1 containers cannot be left"),
        ({"Heron": {2: float("nan")}}, "Heron"),
        ({"Heron": {2: 0}}, "take it out of the instance"),
        ({"Heron": [1, 2]}, "write it like"),
        (5, "write it like"),
    ],
)
def test_a_wrong_count_is_refused(left, message):
    with pytest.raises(qcasp.InputError, match=message):
        qcasp.replan(day(), qcasp.Plan([]), 1, left=left)


def test_a_sheet_is_read_as_people_write_it(tmp_path):
    path = tmp_path / "left.csv"
    path.write_text("Count at 9\nVessel;Bay;Containers left;Notes\nHERON ;02;12,5;x\nHeron;6;0;\n")
    assert read_left(path, day()) == {"Heron": {2: 12.5, 6: 0}}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Heron,2,5\nHeron,2,6", "row 3: bay 2 of Heron is also in row 2"),
        ("Heron,3,5", "row 2: Heron has no bay 3"),
        ("Tern,2,5", 'cell A2: unknown vessel "Tern"'),
        ("Heron,2,-5", "row 2: -5 containers"),
        ("Heron,2,", "cell C2: has no containers; fill it in, with 0"),
    ],
)
def test_a_wrong_row_is_named(tmp_path, rows, message):
    path = tmp_path / "left.csv"
    path.write_text(f"vessel,bay,containers\n{rows}\n")
    with pytest.raises(qcasp.InputError, match=message):
        read_left(path, day())
