import json
import subprocess
import sys

import pytest

from tests.support.helpers import CASES, case_data, case_path, write_json

QUICK = ("--solver", "tlbo", "--max-evaluations", 3000)


def test_the_saved_plan_is_the_printed_one_and_passes_check(cli, tmp_path):
    file = tmp_path / "plan.json"
    solved = json.loads(cli("solve", "shahid-rajaee", *QUICK, "--json", "--output", file).stdout)
    checked = json.loads(cli("check", "shahid-rajaee", file, "--json").stdout)
    assert solved == json.loads(file.read_text())
    assert (solved["format"], solved["status"], solved["bound"]) == (
        "qcasp-plan/1",
        "feasible",
        None,
    )
    assert (checked["valid"], checked["costs"]) == (True, solved["costs"])


def test_the_text_shows_assignment_costs_and_chart(cli):
    text = cli(
        "solve", "shahid-rajaee", *QUICK, "--start", CASES / "shahid-rajaee.plan.json"
    ).stdout
    lines = [" ".join(line.split()) for line in text.splitlines()]
    for expected in (
        "V3 C4 14 13 1 day late",
        "Crane travel 1,870",
        "bay 3 2 2 2 3 3 3 3 3 3 3 3 3 3",
    ):
        assert expected in lines


def test_no_plan_is_exit_code_1_and_keeps_an_earlier_file(cli, tmp_path):
    file = write_json(tmp_path / "plan.json", "earlier")
    outcome = cli("solve", case_path("too-short"), "--json", "--output", file)
    document = json.loads(outcome.stdout)
    assert (outcome.exit_code, document["status"]) == (1, "infeasible")
    assert "the horizon is 4" in document["reason"]
    assert file.read_text() == '"earlier"'


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--solver tblo", 'unknown solver "tblo"; did you mean "tlbo"?'),
        ("--solver tlbo --encoding papr", 'unknown encoding "papr"'),
        ("--solver tlbo --option student=5", 'unknown option "student"; did you mean "students"?'),
        ("--solver tlbo --option students=1", "students: 1 is out of range; it must be at least 2"),
        ("--solver tlbo --option teaching_factor=x", 'expected a number or "random", not "x"'),
        ("--solver tlbo --option encoding.x=1", 'encoding["paper"]: unknown option "x"'),
        ("--option students", "is not KEY=VALUE"),
        ("--time-limit nan", "time_limit: NaN is not finite"),
        ("--max-evaluations 0", "max_evaluations: 0 is out of range"),
        ("--seed -1", "seed: -1 is negative"),
        ("--output no/such/plan.json", "the folder no/such does not exist"),
        ("--output plan.doc", "change the ending"),
    ],
)
def test_bad_usage(cli, arguments, message):
    outcome = cli("solve", "shahid-rajaee", *arguments.split())
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_the_instance_is_never_overwritten(cli, tmp_path):
    file = write_json(tmp_path / "day.json", case_data("small-01"))
    assert cli("solve", file, "--output", file).exit_code == 2
    assert json.loads(file.read_text()) == case_data("small-01")


def test_names_stay_text(cli, tmp_path):
    data = case_data("small-01")
    data["vessels"][0]["name"], data["vessels"][1]["name"] = "[bold]x", "\x1b[2J:ship:"
    text = cli("solve", write_json(tmp_path / "a.json", data), *QUICK).stdout
    assert text.count("[bold]x") == text.count(r"\x1b[2J:ship:") == 2


def test_listings(cli):
    tlbo = next(
        s for s in json.loads(cli("plugins", "--json").stdout)["solvers"] if s["name"] == "tlbo"
    )
    defaults = {option["name"]: option["default"] for option in tlbo["options"]}
    assert defaults == {"students": 100, "teaching_factor": 0.8}
    assert "students (a whole number, default 100)" in cli("plugins").stdout
    assert "shahid-rajaee" in cli("instances").stdout


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("--help", {"numpy", "rich"}),
        ("plugins", {"numba", "pyomo", "pymoo", "scipy", "matplotlib"}),
    ],
)
def test_heavy_libraries_are_not_imported_early(command, unwanted):
    arguments = [sys.executable, "-X", "importtime", "-m", "qcasp_platform", command]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rsplit("|", 1)[-1].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & unwanted


@pytest.mark.parametrize(("columns", "terminal"), [("40", "0"), ("80", "1")])
def test_the_list_of_instances_breaks_no_name_or_figure(cli, monkeypatch, columns, terminal):
    monkeypatch.setenv("COLUMNS", columns)
    monkeypatch.setenv("TTY_COMPATIBLE", terminal)
    rows = [line.split() for line in cli("instances").stdout.splitlines()]
    assert ["shahid-rajaee", "4", "6", "20", "16,707,950.0", "16,707,950.0"] in rows
    assert "generated-terminal-10" in [row[0] for row in rows if row]
