import os
import signal
import subprocess
import sys

import pytest

import qcasp_platform as qcasp
from tests.support.helpers import case, case_path

# Presses Ctrl-C as soon as the solver holds a plan.
PRESS = """
import os, runpy, signal, threading, time
import qcasp_platform as qcasp

signal.signal(signal.SIGINT, signal.default_int_handler)
begin = qcasp.Run.__init__

def watch(run):
    while run.best_plan is None:
        time.sleep(0.05)
    os.kill(os.getpid(), signal.SIGINT)

def begin_and_watch(run, *arguments, **settings):
    begin(run, *arguments, **settings)
    threading.Thread(target=watch, args=[run], daemon=True).start()

qcasp.Run.__init__ = begin_and_watch
runpy.run_module("qcasp_platform", run_name="__main__")
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
@pytest.mark.parametrize("solver", ["decompose", "pyomo", "tlbo", "ga", "de"])
def test_ctrl_c_saves_the_best_plan(tmp_path, solver):
    command = ["solve", case_path("terminal-02"), "--solver", solver, "--time-limit=100"]
    done = subprocess.run(
        [sys.executable, "-c", PRESS, *command, "--output", tmp_path / "plan.json"],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (130, False)
    assert qcasp.check(case("terminal-02"), qcasp.load_plan(tmp_path / "plan.json")).valid


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (file := tmp_path / "a.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(qcasp.InputError, match="no space left"):
        qcasp.save_instance(case("small-01"), file)
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(file, "earlier")]


def test_kernels_run_where_no_folder_can_keep_them(monkeypatch, caplog):
    from numba.core import caching

    from qcasp_platform import jit

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    jit._announce_no_cache.cache_clear()
    with caplog.at_level("INFO", "qcasp_platform"):
        assert qcasp.compiled()(lambda number: number + 1)(2) == 3
    assert "set NUMBA_CACHE_DIR" in caplog.text


@pytest.mark.slow
def test_files_are_written_though_nobody_reads_the_output(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = ["solve", case_path("small-01"), "--output=plan.json", "--report=plan.html"]
    subprocess.run([sys.executable, "-m", "qcasp_platform", *command], cwd=tmp_path, stdout=writing)
    os.close(writing)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["plan.html", "plan.json"]


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_an_output_replaces_only_its_own_kind(cli, tmp_path, suffix):
    instance, plan = tmp_path / f"day{suffix}", tmp_path / f"plan{suffix}"
    converting = ["convert", case_path("small-01")]
    solving = ["solve", case_path("small-01"), "--output"]
    for _ in range(2):
        assert (cli(*converting, instance).exit_code, cli(*solving, plan).exit_code) == (0, 0)
    before = instance.read_bytes(), plan.read_bytes()
    for outcome in (cli(*converting, plan), cli(*solving, instance)):
        assert outcome.exit_code == 2
        assert "would be lost" in outcome.stderr
    assert (instance.read_bytes(), plan.read_bytes()) == before
