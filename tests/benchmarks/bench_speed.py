"""Speed of the core. Run with `make bench`, on a machine that does nothing else."""

import subprocess
import sys

import qcasp_platform as qcasp
from tests.helpers import case


def test_tlbo_100000_evaluations_of_the_case_study(benchmark):
    instance = case("shahid-rajaee")
    result = benchmark.pedantic(
        lambda: qcasp.solve(instance, "tlbo", max_evaluations=100_000, threads=1),
        rounds=5,
        warmup_rounds=1,
    )
    assert result.evaluations == 100_000


def test_help(benchmark):
    command = [sys.executable, "-m", "qcasp_platform", "--help"]
    assert benchmark(subprocess.run, command, capture_output=True).returncode == 0
