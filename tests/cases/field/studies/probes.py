"""Solvers that behave as real ones do, and show how a study can mislead."""

import subprocess
import sys
import time
from pathlib import Path

import attrs

import qcasp_platform as qcasp


@attrs.frozen
class Batched(qcasp.Solver):
    """Random search. Every batch size sees the same vectors in the same order."""

    name = "batched"
    default_encoding = "priority"
    batch: qcasp.Count = 1

    def solve(self, problem, run):
        while not run.should_stop:
            run.evaluate(run.rng.random((self.batch, run.dimension)))


@attrs.frozen
class Overrun(qcasp.Solver):
    """Has a poor plan at once, and a good one `late` seconds after the limit."""

    name = "overrun"
    budgets = ("time",)
    late: float = 0

    def prepare(self, problem):
        qcasp.solve(problem.instance, time_limit=0.1)

    def solve(self, problem, run):
        run.offer(problem.starting_plan())
        if self.late:
            time.sleep(run.seconds_left + self.late)
            run.offer(qcasp.solve(problem.instance, time_limit=0.5).plan)


class WrongProof(qcasp.Solver):
    """A formulation with one cut too many: it proves a plan that is not optimal."""

    name = "wrong-proof"

    def solve(self, problem, run):
        run.report_bound(run.offer(problem.starting_plan()))


@attrs.frozen
class Wrapper(qcasp.Solver):
    """Waits for an outside program that hangs for a minute, and writes its id to `note`."""

    name = "wrapper"
    budgets = ("time",)
    note: str = "child.pid"

    def solve(self, problem, run):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        Path(self.note).write_text(str(child.pid))
        child.wait()


@qcasp.hookimpl
def qcasp_solvers():
    return [Batched, Overrun, WrongProof, Wrapper]
