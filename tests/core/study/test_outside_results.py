"""Runs that were made elsewhere."""

import csv
import json
import math
import shutil

import pytest

import qcasp_platform as qcasp
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.statistics import compare
from tests.support.helpers import CASES, OPTIMA, write_json

THEIRS = {"results": "theirs.csv", "label": "theirs"}
INSTANCES = [str(CASES / f"small-0{n}.json") for n in (1, 2)]


@pytest.fixture
def study(tmp_path):
    def write(text, *solvers, **keys):
        (tmp_path / "theirs.csv").write_text(text)
        data = {"instances": INSTANCES, "solvers": list(solvers or [THEIRS]), **keys}
        return write_json(tmp_path / "s.json", data)

    return write


def runs_of(path):
    return qcasp.run_study(qcasp.load_study(path), path.parent / "out").runs


@pytest.mark.parametrize(
    "text",
    [
        "instance,objective,seconds\nsmall-01,9000.5,2\nsmall-01,inf,\nsmall-02,8000,\n",
        "Objective;Seed;Instance;Seconds\n9.000,5;0;data/small-01.json;2\n-;1;SMALL-01;\n8.000;0;small-02;",
        "instance\tobjective\tseconds\nsmall-01\t9.0005e+03\t2\nsmall-01\t1.79769e+308\nsmall-02\t8e3",
    ],
)
def test_ways_of_writing_the_file(study, text):
    runs = runs_of(study(text))
    assert [(r.instance, r.seed, r.status, r.objective) for r in runs] == [
        ("small-01", 0, "unchecked", 9000.5),
        ("small-01", 1, "unchecked", None),
        ("small-02", 0, "unchecked", 8000),
    ]
    assert (runs[0].seconds, math.isnan(runs[2].seconds)) == (2, True)


@pytest.mark.parametrize(
    ("text", "entry", "words"),
    [
        ("instance,cost\nsmall-01,1", {}, 'no column "objective"'),
        ("instance,objective\nsmall01x,1", {}, 'no row for any .* did you mean "small-01"'),
        ("instance,objective\nsmall-01,about 5", {}, "cell B2: expected a number"),
        ("instance,objective\nsmall-01,9,000", {}, "a comma in a number"),
        ("instance,objective,seed\nsmall-01,1,4\nsmall-01,2,4", {}, "seed 4 in row 2 too"),
        ("instance,objective,seed\nsmall-01,1,", {}, "cell C2: has no seed"),
        ("instance,objective,bound\nsmall-01,1,2", {}, "cell C2: .* must be a lower bound"),
        ("instance,objective,seconds\nsmall-01,1,-2", {}, "cell C2: .* no time"),
        ("", {"results": "other.csv"}, "other.csv: no such file"),
        ("", {"label": None}, "label: missing"),
        ("", {"use": "tlbo"}, "use: does not go with results"),
        ("", {"results": None}, "use: missing"),
    ],
)
def test_faults(study, tmp_path, text, entry, words):
    with pytest.raises(qcasp.InputError, match=words):
        runs_of(study(text, THEIRS | entry))
    assert not (tmp_path / "out").exists()


def test_what_is_left_out_is_told_of(study):
    with pytest.warns(qcasp.InputWarning) as caught:
        runs_of(study("instance,objective,time\nsmall-01,1,2\nsmall-2,1,2"))
    for warning, name in zip(caught, ("time", "small-2", "small-02"), strict=True):
        assert str(warning.message).endswith(f'"{name}"')


def test_one_published_value_is_not_paired_with_many_seeds(study, tmp_path):
    rows = "".join(f"small-0{n},{9000 + seed},{seed + 1}\n" for n in (1, 2) for seed in range(9))
    (tmp_path / "many.csv").write_text("instance,objective,seed\n" + rows)
    many = {"results": "many.csv", "label": "many"}
    for text, blocks in (("small-01,1,0\nsmall-02,1,0", 2), (rows.replace("\n", "00\n"), 18)):
        runs_of(study("instance,objective,seed\n" + text, THEIRS, many))
        assert compare(Measures(qcasp.load_study_results(tmp_path / "out"))).blocks == blocks


@pytest.mark.slow
def test_they_are_ranked_beside_ours_and_marked(study, cli, tmp_path):
    first, second = OPTIMA["small-01"], OPTIMA["small-02"]
    text = f"instance,objective,bound\nsmall-01,{first - 5},\nsmall-02,{second + 9},{second + 5}"
    path = study(text, {"use": "decompose"}, THEIRS, seeds=1, time_limit=20, sets={"all": ["sm*"]})
    cli("study", path, "--out", tmp_path / "out")
    shutil.move(tmp_path / "theirs.csv", tmp_path / "gone.csv")
    printed = json.loads(cli("study", tmp_path / "out", "--json").stdout)
    verdict = " ".join(printed["verdict"])
    assert "theirs come from theirs.csv, and are unchecked" in verdict
    assert "The cost from theirs lies below a proved bound on small-01" in verdict
    assert "budgets differ" not in verdict
    assert [(r["Mean rank"], r["Checked"]) for r in printed["ranking"]] == [
        (1.5, "yes"),
        (1.5, "no"),
    ]
    rows = list(csv.DictReader((tmp_path / "out" / "runs.csv").open()))
    assert [row["status"] for row in rows] == ["optimal", "unchecked", "optimal", "refuted"]
    assert rows[1]["seconds"] == ""
    (means,) = csv.DictReader((tmp_path / "out" / "tables" / "sets.csv").open())
    assert float(means["theirs (unchecked): Best"]) == pytest.approx((first + second + 4) / 2)
    assert "nan" not in (tmp_path / "out" / "report.html").read_text("utf-8").replace(
        "dominant", ""
    )
