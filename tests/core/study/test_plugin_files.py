"""A plugin file in a study, with modules and data beside it."""

import shutil
import sys

import pytest

import qcasp_platform as qcasp
from tests.support.helpers import case

PLUGIN = """
from pathlib import Path
import qcasp_platform as qcasp
{first}

class Repeats(qcasp.Solver):
    name = "repeats"

    def solve(self, problem, run):
        from counting.offers import COUNT

        for _ in range(COUNT):
            run.offer(problem.starting_plan())

@qcasp.hookimpl
def qcasp_solvers():
    return [Repeats]
"""
READS_DATA = "(Path(__file__).parent / 'data.txt').read_text()"
STUDY = qcasp.Study(
    instances=[case("small-01")], solvers=[qcasp.Entrant("repeats")], seeds=1, max_evaluations=9
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))
    (tmp_path / "mine" / "counting").mkdir(parents=True)
    (tmp_path / "mine" / "counting" / "offers.py").write_text("from amount import COUNT")
    (tmp_path / "mine" / "amount.py").write_text("COUNT = 2")
    (tmp_path / "mine" / "data.txt").touch()
    return tmp_path / "mine"


def evaluations(folder, first, **arguments):
    (folder / "plugin.py").write_text(PLUGIN.format(first=first))
    registry = qcasp.Registry.installed()
    registry.load_file(folder / "plugin.py")
    [run] = qcasp.run_study(STUDY, folder.parent / "out", registry=registry, **arguments).runs
    return run.evaluations


@pytest.mark.slow
def test_it_finds_its_neighbours_and_is_run_again_when_one_changes(folder):
    assert evaluations(folder, READS_DATA) == 2
    (folder / "amount.py").write_text("COUNT = 2 + 1")
    assert evaluations(folder, READS_DATA) == 3


@pytest.mark.slow
def test_a_worker_without_the_folder_gets_its_modules(folder):
    assert evaluations(folder, "", on_progress=lambda done, _: done or shutil.rmtree(folder)) == 2


def test_a_worker_that_cannot_load_it_says_so(folder):
    with pytest.raises(qcasp.PluginError, match=r"in a worker .*data\.txt"):
        evaluations(folder, READS_DATA, on_progress=lambda *_: shutil.rmtree(folder))
