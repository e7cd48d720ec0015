"""Windows denies writing to, replacing and removing a file that Excel has open."""

import builtins
import errno
import io
import os
from pathlib import Path

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_platform.cli import planning
from qcasp_platform.report.study.page import StudyReport
from tests.support.helpers import CASES, case, case_path

DAY, PLAN = case_path("small-01"), CASES / "small-01.plan.json"
COMPARE = ["compare", DAY, "--solver=tlbo", "--seeds=1", "--max-evaluations=200", "--out=study"]


@pytest.fixture
def excel(tmp_path, monkeypatch):
    """Opens a file. With `shares`, as a program that lets others write to it but not replace it."""
    monkeypatch.chdir(tmp_path)
    held, shared = set(), set()

    def deny(paths, among):
        for path in paths:
            if isinstance(path, str | Path) and os.path.realpath(path) in among:
                raise PermissionError(errno.EACCES, "Permission denied", str(path))

    def guarded(function):
        return lambda *paths, **more: deny(paths, held) or function(*paths, **more)

    def guarded_open(file, mode="r", *more, real=io.open, **settings):
        deny([file] if set(mode) & set("wax+") else [], held - shared)
        return real(file, mode, *more, **settings)

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    for module in (io, builtins):
        monkeypatch.setattr(module, "open", guarded_open)

    def open_in_excel(name, shares=False):
        path = Path(name)
        if not path.exists():
            path.write_text("earlier")
        path.with_name(f"~${path.name}").write_text("owner")
        held.add(os.path.realpath(path))
        shared.update([os.path.realpath(path)] * shares)

    return open_in_excel


def before_calling(monkeypatch, owner, name, action):
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: action() or real(*a, **k))


def contents(folder):
    return {p.name: p.read_bytes() for p in Path(folder).iterdir() if not p.name.startswith("~$")}


@pytest.mark.parametrize("shares", [False, True])
@pytest.mark.parametrize(
    ("work", "command"),
    [
        ("solve", ["solve", DAY, "--output"]),
        ("replan", ["replan", DAY, PLAN, "--from=2", "--output"]),
        ("replan", ["replan", DAY, PLAN, "--from=2", "--save-instance"]),
        ("build_problem", ["report", DAY, PLAN, "--output"]),
        ("convert_instance", ["convert", DAY]),
        ("generate", ["generate", "--output"]),
    ],
)
def test_it_is_found_before_the_work(cli, excel, monkeypatch, work, command, shares):
    excel("open.xlsx", shares)
    before_calling(monkeypatch, qcasp, work, lambda: pytest.fail("the work was begun"))
    run = cli(*command, "open.xlsx")
    assert run.exit_code == 2
    assert "open.xlsx: cannot be written: access is denied; close it in Excel" in run.stderr
    assert contents(".") == {"open.xlsx": b"earlier"}


def test_a_lock_file_that_a_crash_left_behind_stops_nothing(cli, excel):
    for _ in range(2):
        assert cli("convert", DAY, "day.xlsx").exit_code == 0
        Path("~$day.xlsx").write_text("owner")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "owner", "step"),
    [
        (["solve", DAY, "--report=d.html"], planning.HandOuts, "deliver"),
        (["replan", DAY, PLAN, "--from=2", "--report=d.html"], planning.HandOuts, "deliver"),
        (["report", DAY, PLAN, "--time-limit=0", "--output=d.html"], qcasp, "build_problem"),
    ],
)
def test_files_opened_meanwhile_cost_no_other(cli, excel, monkeypatch, command, owner, step):
    before_calling(monkeypatch, owner, step, lambda: excel("a.xlsx") or excel("b.csv"))
    run = cli(*command, "--output=a.xlsx", "--output=b.csv", "--output=c.json")
    assert (run.exit_code, run.stderr.count("close it in Excel")) == (2, 2)
    assert qcasp.check(case("small-01"), qcasp.load_plan("c.json")).valid
    assert sorted(contents(".")) == ["a.xlsx", "b.csv", "c.json", "d.html"]


def test_a_replan_whose_instance_is_not_saved_keeps_the_old_plan_too(cli, excel, monkeypatch):
    Path("old.json").write_bytes(PLAN.read_bytes())
    before_calling(monkeypatch, qcasp, "replan", lambda: excel("day.xlsx"))
    outputs = ["--save-instance=day.xlsx", "--output=old.json", "--output=new.json"]
    run = cli("replan", DAY, "old.json", "--from=2", *outputs)
    assert (run.exit_code, "close it in Excel" in run.stderr) == (2, True)
    assert Path("old.json").read_bytes() == PLAN.read_bytes()
    assert qcasp.check(case("small-01"), qcasp.load_plan("new.json")).valid


@pytest.mark.slow
@pytest.mark.parametrize("is_late", [False, True])
@pytest.mark.parametrize(
    ("old", "new"), [("example-quay", "example-day"), ("example-day", "example-quay")]
)
def test_a_csv_folder_is_replaced_whole_or_not_at_all(excel, monkeypatch, old, new, is_late):
    """Whichever file is open, be it one that would be removed, and however late it is opened."""
    qcasp.convert_instance(old, "model")
    before, replace, waiting = contents("model"), os.replace, []
    monkeypatch.setattr(os, "replace", lambda *p: (waiting and excel(waiting.pop()), replace(*p)))
    for number, name in enumerate(before):
        qcasp.convert_instance(old, folder := f"day{number}")
        (waiting.append if is_late else excel)(f"{folder}/{name}")
        with pytest.raises(qcasp.InputError, match=f"{name}.*close it in Excel"):
            qcasp.convert_instance(new, folder)
        assert contents(folder) == before


@pytest.mark.slow
def test_a_study_finds_an_open_table_first_and_else_writes_the_rest(cli, excel, monkeypatch):
    before_calling(monkeypatch, StudyReport, "_write", lambda: excel("study/runs.csv", True))
    run = cli(*COMPARE)
    assert (run.exit_code, "close it in Excel" in run.stderr) == (2, True)
    assert Path("study/report.html").exists()

    Path("other/tables").mkdir(parents=True)
    excel("other/tables/ranking.csv")
    run = cli(*COMPARE, "--out=other")
    assert "ranking.csv: cannot be written: access is denied; close it in Excel" in run.stderr
    assert not any(Path("other/runs").iterdir())


@pytest.mark.parametrize("patterns", ['"*.xlsx"', '"**/*.xlsx"', '"day.xlsx", "~$day.xlsx"'])
def test_wildcards_pass_over_lock_files(excel, patterns):
    qcasp.save_instance(attrs.evolve(case("small-01"), name="day"), "day.xlsx")
    excel("day.xlsx")
    study = f'instances = [{patterns}]\ntime_limit = 1\nsolvers = [{{ use = "tlbo" }}]'
    Path("study.toml").write_text(study)
    assert [each.name for each in qcasp.load_study("study.toml").instances] == ["day"]


def test_a_workbook_that_cannot_be_read_while_open_says_so(excel, monkeypatch):
    def denied(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    excel("day.xlsx")
    monkeypatch.setattr(Path, "open", denied)
    with pytest.raises(qcasp.InputError, match="close it in Excel"):
        qcasp.load_instance("day.xlsx")
