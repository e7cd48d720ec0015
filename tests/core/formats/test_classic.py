"""The reader for the field's benchmark files."""

import json

import attrs
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import CLASSIC, case, case_data

HEAD = "[9,9,9,0,9,1,1][1\n2,5,7, 30][1,1,1,4][0,0][1,3]"


def load(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    return qcasp.load_instance(tmp_path / "a.txt")


@pytest.mark.parametrize("pairs", ["[2,1][1,3][2,3]", "[1,0]\n[0,2]"])
def test_tasks_become_whole_lots_in_their_order(tmp_path, pairs):
    instance = load(tmp_path, HEAD + pairs)
    [vessel] = instance.vessels
    assert [(lot.bay, lot.containers) for lot in vessel.lots] == [(1, 5), (1, 12), (1, 7), (4, 30)]
    assert (vessel.workload, vessel.crane_starts) == ((24, 0, 0, 30), {"C1": (1, 3)})
    assert instance.rules == qcasp.Rules(
        safety_margin=1, idle_cranes="on_rail", travel_time=1, whole_lots=True
    )


def test_the_horizon_holds_one_crane_that_crosses_the_ship_twice(tmp_path):
    instance = load(tmp_path, "[5,0][3,3][1,9][0][9]")
    assert qcasp.check(instance, qcasp.build_problem(instance).starting_plan()).valid


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "[1,2][1,3]", r"bay 1 are only partly ordered.*\[2,3\]"),
        (HEAD + "[1,2][2,3][3,1]", "form a circle"),
        (HEAD + "[1,2][2,3][3,4]", "does not join two tasks of one bay"),
        (HEAD + "[1,2,3]", "is no precedence"),
        (HEAD + "[1,2][2,", "where its precedences should stand"),
        ("[1,1][5][1]", "ends where its ready times"),
        ("[1,1][5][1][0,7][1,3]", "crane 2 is ready only at 7"),
        ("[1,1][5,5][1][0][1]", "2 task lengths and 1 task bays"),
        ("[1,1][5][999999999][0][1]", "limit of 500"),
        ("[1,1][5][1][0,0][1,2]", "too close"),
        (f"[1,1]{[1] * 2001}{[1] * 2001}[0][1]", "the limit is 2,000"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_the_model_cannot_hold_is_refused(tmp_path, text, message):
    with pytest.raises(qcasp.InputError, match=f"a.txt: .*{message}"):
        load(tmp_path, text)


def test_a_text_file_may_still_hold_json(tmp_path):
    assert load(tmp_path, json.dumps(case_data("small-01"))) == case("small-01")


@pytest.mark.skipif(not CLASSIC.is_dir(), reason="the public benchmarks are not here")
@pytest.mark.parametrize("name", ["a-n10-01", "c-n100-02", "f-q5-01", "k13", "k23", "k102"])
def test_the_public_files(name, cli, tmp_path):
    assert cli("convert", CLASSIC / "raw" / f"{name}.txt", tmp_path / "a.json").exit_code == 0
    known = qcasp.load_instance(CLASSIC / "instances" / f"{name}.json")
    assert attrs.evolve(qcasp.load_instance(tmp_path / "a.json"), periods=known.periods) == known
