import errno
import importlib.util
import inspect
import os
import subprocess
import sys
import tempfile

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

import qcasp_platform as qcasp
from qcasp_platform import jit_cache
from tests.support.helpers import QUAY

SOURCE = """
import qcasp_platform as qcasp

@qcasp.compiled()
def grown(number):
    return number + {step}
"""
DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: b"garbage" * 50,
    "another pickle": lambda content: b"K\x07.",
    "a hole": lambda content: content[:200] + bytes(len(content[200:1500])) + content[1500:],
}


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Each call imports the kernel anew, as a later run would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "kernel.py").write_text(SOURCE.format(step=1))
    jit_cache._announce_unsaved.cache_clear()

    def load():
        spec = importlib.util.spec_from_file_location("a_kernel", tmp_path / "kernel.py")
        monkeypatch.setitem(sys.modules, "a_kernel", importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules["a_kernel"])
        return sys.modules["a_kernel"].grown

    return load


def failing(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_a_miss_and_heals(kernel, tmp_path, suffix, damage):
    kernel()(2)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    for hits in (0, 1):
        grown = kernel()
        assert (grown(2), grown.stats.cache_hits.total()) == (3, hits)


@pytest.mark.parametrize(
    ("owner", "name", "code"),
    [(os, "replace", errno.ENOSPC), (tempfile, "TemporaryFile", errno.EROFS)],
)
def test_a_cache_that_cannot_be_saved_is_a_miss(kernel, monkeypatch, caplog, owner, name, code):
    grown = kernel()
    monkeypatch.setattr(owner, name, failing(code))
    with caplog.at_level("INFO", "qcasp_platform"):
        assert grown(2) == 3
    assert f"could not be saved ({os.strerror(code).lower()})" in caplog.text


def test_a_half_saved_entry_never_runs_other_code(kernel, tmp_path, monkeypatch):
    kernel()(2)
    next(tmp_path.rglob("*.nbi")).unlink()
    with monkeypatch.context() as full_disk:
        full_disk.setattr(IndexDataCacheFile, "_save_data", failing(errno.ENOSPC))
        assert kernel()(0.5) == 1.5
    assert kernel()(0.5) == 1.5


def test_a_kernel_is_compiled_once_whatever_constants_it_is_passed(kernel):
    grown = kernel()
    assert numba.njit(lambda: grown(1) + grown(2))() == 5
    assert len(grown.signatures) == 1


def test_a_kernel_that_needs_a_constant_still_gets_it():
    part = qcasp.compiled()(lambda pair, index: pair[index])
    assert numba.njit(lambda: part((1, 2.5), 1))() == 2.5


@pytest.mark.slow
def test_each_bundled_kernel_has_one_signature():
    script = """
import gc, numba, qcasp_platform as qcasp
for name in ("shahid-rajaee", "example-quay", sys.argv[1]):
    instance = qcasp.load_instance(name)
    plan = qcasp.solve(instance, time_limit=0.5).plan
    qcasp.replan(instance, plan, plan.vessels[0].completion - 1, time_limit=0.5)
kernels = [each for each in gc.get_objects() if isinstance(each, numba.core.dispatcher.Dispatcher)]
print(*(len(each.signatures) for each in kernels if each.__module__.startswith("qcasp_")))
"""
    command = [sys.executable, "-c", f"import sys{script}", QUAY / "lots-travel.json"]
    assert max(map(int, subprocess.check_output(command).split())) == 1


def test_a_helper_may_print_and_raise(capsys):
    @qcasp.compiled(allocates=True, inline=True)
    def following(number):
        if number < 0:
            raise ValueError("below", number)
        print(number)
        return number + 1

    caller = numba.njit(lambda number: following(number))
    assert (caller(2), capsys.readouterr().out.split()) == (3, ["2"])
    with pytest.raises(ValueError, match="below"):
        caller(-1)


def test_a_kernel_stays_plain_python_for_a_debugger(kernel, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    assert inspect.isfunction(grown := kernel())
    assert grown(1) == 2
