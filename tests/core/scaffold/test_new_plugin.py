"""`.ci/check-wheel` also installs these packages with pip into a new environment."""

import json
import subprocess
import sys

import pytest

from tests.support.helpers import CASES


@pytest.mark.slow
def test_new_packages_pass_their_own_tests(cli, tmp_path):
    kinds = ("solver", "encoding", "term")
    for kind in kinds:
        assert cli("new-plugin", kind, tmp_path / f"my-{kind}").exit_code == 0
    sources = " ".join(str(tmp_path / f"my-{kind}" / "src") for kind in kinds)
    command = [sys.executable, "-m", "pytest", "-q", "-o", f"pythonpath={sources}", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, "11 passed" in done.stdout) == (0, True), done.stdout


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("tlbo", "is taken"),
        ("terms", "is taken"),
        ("a b", "cannot name"),
        ("full", "exists already"),
    ],
)
def test_names_that_cannot_work_are_refused(cli, tmp_path, name, message):
    (tmp_path / "full").mkdir()
    (tmp_path / "full" / "notes.txt").touch()
    outcome = cli("new-plugin", "solver", tmp_path / name)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)
    assert [path.name for path in tmp_path.rglob("*")] == ["full", "notes.txt"]


SOLVER = """
import qcasp_platform as qcasp
{header}
class Mine(qcasp.Solver):
    name = "mine"
    def solve(self, problem, run):
        run.offer(problem.starting_plan())
        {then}

@qcasp.hookimpl
def qcasp_solvers():
    return [Mine]
"""


def solve_with_file(cli, tmp_path, *first, header="", then=""):
    (tmp_path / "mine.py").write_text(SOLVER.format(header=header, then=then))
    arguments = ["solve", CASES / "small-01.json", "--solver=mine", "--output", tmp_path / "p.json"]
    return cli(*first, "--plugin", tmp_path / "mine.py", *arguments)


@pytest.mark.parametrize(
    ("parts", "code", "message"),
    [
        ({"header": "QCASP_API_VERSION = 1"}, 0, ""),
        (
            {"header": "QCASP_API_VERSION = 4"},
            3,
            "needs plugin API version 4, and this is version 3",
        ),
        ({"header": "QCASP_API_VERSION = '1'"}, 3, "set it to 3"),
        ({"header": "import nothing_like_it"}, 3, "mine.py failed: ModuleNotFoundError"),
        ({"then": "{}['key']"}, 3, 'solver "mine" failed: KeyError'),
        ({"then": "run.offer(qcasp.Plan([]))"}, 3, 'solver "mine" gave an invalid plan'),
    ],
)
def test_a_plugin_file(cli, tmp_path, parts, code, message):
    outcome = solve_with_file(cli, tmp_path, **parts)
    assert (outcome.exit_code, message in outcome.stderr) == (code, True)
    assert "Traceback" not in outcome.stderr


def test_debug_gives_the_traceback_and_the_plan_so_far_is_saved(cli, tmp_path):
    outcome = solve_with_file(cli, tmp_path, "--debug", then="1 / 0")
    assert 'mine.py", line 8, in solve' in outcome.stderr
    assert json.loads((tmp_path / "p.json").read_text())["status"] == "feasible"


def test_a_missing_plugin_file_is_bad_input(cli):
    assert cli("--plugin", "nowhere.py", "plugins").exit_code == 2
