"""Any input gives a result or a clear error. QCASP_FUZZ=100 runs a hundred times as many."""

import json
import math
import os
import random
import shutil
import tomllib
import traceback
import warnings

import pytest

import qcasp_platform as qcasp
from qcasp_platform.report.study.page import StudyReport
from qcasp_platform.study.grid import expand
from tests.support.bayplans import ARRIVAL, HEADS, MOVINS, interchange, message
from tests.support.damage import FIGURES, damaged_bytes, damaged_data, damaged_workbook
from tests.support.helpers import QUAY, REGISTRY, RELEASED, write_json

SCALE = int(os.environ.get("QCASP_FUZZ", "1"))
VERSION_1 = RELEASED / "1"
DAY = qcasp.load_instance(VERSION_1 / "day.json")
PLAN = qcasp.load_plan(VERSION_1 / "plan.json")


def use_instance(path):
    assessment = qcasp.check(qcasp.load_instance(path), PLAN, registry=REGISTRY)
    assert not assessment.valid or math.isfinite(assessment.objective)


def use_plan(path):
    assessment = qcasp.check(DAY, qcasp.load_plan(path, DAY), registry=REGISTRY)
    assert all(str(each) for each in assessment.violations)


def use_terms(path):
    assessment = qcasp.check(qcasp.apply_terms(DAY, path), PLAN, registry=REGISTRY)
    assert math.isfinite(assessment.objective)


def use_study(path):
    assert expand(qcasp.load_study(path), REGISTRY)[0].runs


def use_study_folder(path):
    assert StudyReport(qcasp.load_study_results(path), path).verdict


def use_bayplan(path):
    assert sum(qcasp.load_workload("NLRTM", arrival=path).moves) > 0


def survives(use, path, damage, times):
    """Both outcomes must occur, or the damage is too mild or too gross to test anything."""
    outcomes, faults = set(), {}
    for seed in range(times * SCALE):
        damage(random.Random(seed))
        try:
            with warnings.catch_warnings(action="ignore", category=qcasp.InputWarning):
                use(path)
            outcomes.add("read")
        except qcasp.InputError as error:
            outcomes.add("refused")
            if len(error.message) > 1500:
                faults["too long to read"] = f"seed {seed}: {str(error)[:300]}"
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            faults[frame.filename, frame.lineno] = f"seed {seed}: {traceback.format_exc(-4)}"
    assert not faults, "\n".join(faults.values())
    assert outcomes == {"read", "refused"}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(VERSION_1, tmp_path / "copy")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("day.json", use_instance),
        ("plan.json", use_plan),
        ("terms.toml", use_terms),
        ("study.toml", use_study),
    ],
)
def test_any_values(folder, name, use):
    parse = tomllib.loads if name.endswith(".toml") else json.loads
    data, path = parse((folder / name).read_text()), folder / "damaged.json"
    survives(use, path, lambda rng: write_json(path, damaged_data(rng, data)), 300)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("day.json", use_instance),
        ("day.toml", use_instance),
        ("day.xlsx", use_instance),
        ("plan.json", use_plan),
        ("work.csv", use_plan),
        ("work.xlsx", use_plan),
        ("terms.toml", use_terms),
        ("study.toml", use_study),
    ],
)
def test_any_bytes(folder, name, use):
    path, sound = folder / name, (folder / name).read_bytes()
    damage, times = (damaged_workbook, 80) if name.endswith(".xlsx") else (damaged_bytes, 200)
    survives(use, path, lambda rng: path.write_bytes(damage(rng, sound)), times)


def one_of(folder, damage):
    """Damages one file of the folder each time, and mends the last."""
    sound = {path: path.read_bytes() for path in sorted(folder.rglob("*.*"))}

    def damage_one(rng):
        victim = rng.choice(list(sound))
        for path, content in sound.items():
            path.write_bytes(damage(rng, content) if path == victim else content)

    return damage_one


@pytest.mark.slow
def test_any_csv_folder(folder):
    survives(use_instance, folder / "day", one_of(folder / "day", damaged_bytes), 400)


def test_any_study_folder(folder):
    def damage(rng, content):
        return json.dumps(damaged_data(rng, json.loads(content))).encode()

    (folder / "results" / "runs.csv").unlink()
    survives(use_study_folder, folder / "results", one_of(folder / "results", damage), 100)


@pytest.mark.parametrize("version", HEADS)
def test_any_bayplan(tmp_path, version):
    path, sound = tmp_path / "ship.edi", interchange(message(ARRIVAL, version)).encode()
    survives(use_bayplan, path, lambda rng: path.write_bytes(damaged_bytes(rng, sound)), 300)


@pytest.mark.parametrize("with_arrival", [False, True])
def test_any_movins(tmp_path, with_arrival):
    (arrival := tmp_path / "in.edi").write_text(interchange(message(ARRIVAL)))
    path, sound = tmp_path / "ship.edi", interchange(MOVINS).encode()

    def use(_):
        files = {"arrival": arrival if with_arrival else path, "departure": path}
        counted = qcasp.load_workload("NLRTM", **files, twin=True, restows=True)
        assert sum(counted.moves) == sum(lot.containers for lot in counted.lots)

    survives(use, path, lambda rng: path.write_bytes(damaged_bytes(rng, sound)), 400)


@pytest.mark.slow
def test_any_outside_results(tmp_path):
    path, sound = (
        tmp_path / "a.csv",
        b"instance,seed,objective,seconds,bound\nday,1,90.5,2,7\nday,2,8,,\n",
    )
    study = qcasp.Study(instances=[DAY], solvers=[qcasp.Entrant(results=path, label="theirs")])

    def use(_):
        assert expand(study, REGISTRY)[0].runs

    sound = sound.replace(b"day", DAY.name.encode())
    survives(use, path, lambda rng: path.write_bytes(damaged_bytes(rng, sound)), 300)


def use_whole_instance(path):
    problem = qcasp.build_problem(qcasp.load_instance(path), REGISTRY)
    assert all(pair.need.sum() > 0 for pair in problem.candidates)


def test_any_classic_file(tmp_path):
    path, sound = tmp_path / "a.txt", b"[3,1,0,2,1,1]\n[4,5,6]\n[1,1,4]\n[0,0]\n[1,3]\n[1,2]"
    survives(use_whole_instance, path, lambda rng: path.write_bytes(damaged_bytes(rng, sound)), 500)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["values", "a.toml", "a.xlsx", "csv"])
def test_any_units_and_times(tmp_path, form):
    sound = (QUAY / "in-units.toml").read_text()
    if form == "values":
        path, data = tmp_path / "a.json", tomllib.loads(sound)
        data = json.loads(json.dumps(data, default=str))
        survives(
            use_whole_instance,
            path,
            lambda r: write_json(path, damaged_data(r, data, FIGURES)),
            600,
        )
        return
    (tmp_path / "in").mkdir()
    qcasp.convert_instance(QUAY / "in-units.toml", path := tmp_path / "in" / form)
    damage = damaged_workbook if form == "a.xlsx" else damaged_bytes
    survives(use_whole_instance, path, one_of(tmp_path / "in", damage), 150)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("day/contractors.csv", "C3,1,50", "C3,1,50,\nC4,6," + "9" * 400, "not finite"),
        ("day/contractors.csv", "C3,", "9" * 5000 + ",", f"Søhavn, {'9' * 77}...\n"),
        ("study.toml", "day.json", "x" * 300 + ".json", "file name too long"),
    ],
    ids=["a number past floats", "a long name", "a long path"],
)
def test_what_long_fuzzing_found(cli, folder, name, old, new, message):
    (folder / name).write_bytes((folder / name).read_bytes().replace(old.encode(), new.encode()))
    study = ["study", folder / name, "--out", folder / "out"]
    outcome = cli(*(study if name == "study.toml" else ["solve", folder / "day"]))
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_a_long_port_code_is_cut_in_the_message(tmp_path):
    (tmp_path / "a.edi").write_text(interchange(message([(2, 1, "BEANR", "X" * 5000)])))
    with pytest.raises(qcasp.InputError, match=r"found: X{77}\.\.\. \(1\)"):
        use_bayplan(tmp_path / "a.edi")


@pytest.mark.parametrize(
    "command",
    [
        "solve {}",
        "solve {}.xlsx",
        "solve shahid-rajaee --output {}.json",
        "solve shahid-rajaee --report {}.html",
        "solve shahid-rajaee --terms {}",
        "check shahid-rajaee {}",
        "--plugin {}.py plugins",
        "convert shahid-rajaee {}",
        "template {}",
        "workload {} --load X",
        "new-plugin term {}",
        "study {}",
        "study paper-tuning --out {}",
        "compare {}",
        "compare {}/*.json",
    ],
)
def test_a_path_that_the_system_refuses(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert cli(*command.format("x" * 300).split()).exit_code == 2
