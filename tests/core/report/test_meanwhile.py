import multiprocessing
import os
import sys
import time

import pytest

from qcasp_platform.report import meanwhile as module
from qcasp_platform.report.meanwhile import meanwhile

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux makes a copy")


@pytest.fixture(autouse=True)
def _with_a_copy(monkeypatch):
    monkeypatch.setattr(module, "_may_fork", lambda: True)


def test_a_copy_does_the_job():
    with meanwhile(os.getpid) as value:
        assert value() != os.getpid()


def test_the_copy_gives_way_to_this_process():
    own = os.nice(0)
    with meanwhile(lambda: os.nice(0)) as value:
        assert value() == min(own + 10, 19)
    assert os.nice(0) == own


def test_the_job_is_done_here_if_the_copy_dies():
    own = os.getpid()
    with meanwhile(lambda: "here" if os.getpid() == own else os._exit(1)) as value:
        assert value() == "here"


def test_the_jobs_error_is_raised_here_and_told_only_here(capfd):
    with pytest.raises(ZeroDivisionError), meanwhile(lambda: 1 / 0) as value:
        value()
    assert not capfd.readouterr().err


def test_no_copy_outlives_an_interruption():
    others = set(multiprocessing.active_children())
    with pytest.raises(KeyboardInterrupt), meanwhile(lambda: time.sleep(600)):
        raise KeyboardInterrupt
    assert set(multiprocessing.active_children()) <= others
