import json

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_platform.study.sweep import varied
from tests.support.helpers import case


def test_workload_and_rate_are_scaled_and_due_is_shifted():
    instance = case("small-01")
    assert varied(instance, "workload", 0.5).vessels[1].workload == (17, 27, 28.5, 45)
    assert [each.rate for each in varied(instance, "rate", 2.0).contractors] == [60, 58, 58, 48]
    assert [each.due for each in varied(instance, "due", -5.0).vessels] == [0, 2]


def quay():
    slow, fast = [[0, 9, 9], [9, 0, 9], [9, 9, 0]], [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    return qcasp.Instance(
        periods=12,
        contractors=[
            qcasp.Contractor("A", 2, 1),
            qcasp.Contractor("B", 3, 1, crane_names=["Q1", "extra 1", "Q3"]),
        ],
        vessels=[qcasp.Vessel("V", [2, 2, 2], crane_starts={"A": [1, 2], "B": [1, 2, 3]})],
        terms=[
            qcasp.TermSpec("travel", {"cost": 1, "table": {"V": {"B": [slow, slow, fast]}}}),
            qcasp.TermSpec("no_work", {"cranes": ["Q3"], "periods": [1]}, label="repair"),
            qcasp.TermSpec("no_work", {"cranes": [1, 3, "Q1"], "bays": [3]}, label="reach"),
        ],
    )


def test_cranes_go_from_the_right_with_all_that_names_them():
    fewer = varied(quay(), "B.cranes", 1.0)
    assert fewer.contractors == (
        quay().contractors[0],
        qcasp.Contractor("B", 1, 1, crane_names=["Q1"]),
    )
    assert fewer.vessels[0].crane_starts == {"A": (1, 2), "B": (1,)}
    travel, reach = fewer.terms
    assert [table[0][1] for table in travel.options["table"]["V"]["B"]] == [9]
    assert reach.options == {"cranes": [1, "Q1"], "bays": [3]}
    qcasp.build_problem(fewer)


def test_a_new_crane_has_a_name_a_free_start_and_its_neighbours_prices():
    more = varied(quay(), "cranes", 4.0)
    assert [each.crane_names for each in more.contractors] == [
        None,
        ("Q1", "extra 1", "Q3", "extra 2"),
    ]
    assert more.vessels[0].crane_starts == {"A": (1, 2, None, None), "B": (1, 2, 3, None)}
    assert [table[0][1] for table in more.terms[0].options["table"]["V"]["B"]] == [9, 9, 1, 1]
    assert more.terms[1:] == quay().terms[1:]
    qcasp.build_problem(more)


def test_a_terms_own_option_goes_before_a_contractor_of_its_name():
    instance = attrs.evolve(quay(), terms=[qcasp.TermSpec("theirs", {"cranes": 1}, label="A")])
    changed = varied(instance, "A.cranes", 5.0)
    assert (changed.contractors, changed.terms[0].options) == (instance.contractors, {"cranes": 5})


@pytest.mark.parametrize(
    ("parameter", "value", "message"),
    [("A.cranes", 0.0, "1 to 50"), ("cranes", 2.5, "whole"), ("a.crane", 2.0, "A.cranes")],
)
def test_a_wrong_number_or_owner_of_cranes_is_refused(parameter, value, message):
    with pytest.raises(qcasp.InputError, match=message):
        varied(quay(), parameter, value)


@pytest.mark.slow
def test_how_many_cranes_a_lineup_needs(cli, tmp_path):
    vessels = [qcasp.Vessel(name, [2, 2], berth=1, berth_cost=1) for name in "VW"]
    week = qcasp.Instance(periods=9, contractors=[qcasp.Contractor("A", 1, 1)], vessels=vessels)
    qcasp.save_instance(week, tmp_path / "week.json")
    flags = ["--parameter=A.cranes", "--values=1,2", "--jobs=1", "--out", tmp_path / "out"]
    rows = json.loads(cli("sensitivity", tmp_path / "week.json", *flags, "--json").stdout)
    assert [row["Best cost"] for row in rows["sensitivity"]] == [4 + 8, 2 + 4]
    outcomes = [(row["Contractors"], row["Completion"]) for row in rows["sensitivity"]]
    assert outcomes == [("A: 2 calls", "all by 8"), ("A: 2 calls", "all by 4")]
