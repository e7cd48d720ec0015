from statistics import median

import qcasp_platform as qcasp
from tests.benchmarks.measuring import run_command
from tests.support.helpers import OPTIMA, case


def test_tlbo(figure):
    instance = case("shahid-rajaee")
    results = [qcasp.solve(instance, "tlbo", max_evaluations=100_000, seed=s) for s in range(5)]
    rate = median(result.evaluations / result.seconds for result in results)
    excess = sum(result.objective for result in results) / 5 / OPTIMA["shahid-rajaee"] - 1
    figure(f"tlbo, case study: {rate:,.0f} evaluations a second; {excess:.1%} above the optimum")


def test_help(figure):
    figure(f"qcasp --help: {median(run_command('--help')[1] for _ in range(9)):.2f} s")
