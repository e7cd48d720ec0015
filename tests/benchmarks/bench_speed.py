import time
from statistics import median

import pytest

import qcasp_platform as qcasp
from tests.benchmarks.measuring import run_command
from tests.support.helpers import OPTIMA, case


def test_tlbo(figure):
    instance = case("shahid-rajaee")
    results = [qcasp.solve(instance, "tlbo", max_evaluations=100_000, seed=s) for s in range(5)]
    rate = median(result.evaluations / result.seconds for result in results)
    excess = sum(result.objective for result in results) / 5 / OPTIMA["shahid-rajaee"] - 1
    figure(f"tlbo, case study: {rate:,.0f} evaluations a second; {excess:.1%} above the optimum")


@pytest.mark.parametrize("encoding", ["priority", "paper"])
def test_population_solvers_under_one_encoding(figure, encoding):
    instance, rates = case("shahid-rajaee"), {"tlbo": [], "ga": [], "de": []}
    shared = {"encoding": encoding, "registry": qcasp.Registry.installed()}
    for solver in rates:
        qcasp.solve(instance, solver, max_evaluations=300, **shared)
    for seed in range(5):
        for solver, found in rates.items():
            started = time.process_time()
            result = qcasp.solve(instance, solver, max_evaluations=20_000, seed=seed, **shared)
            found.append(result.evaluations / (time.process_time() - started))
    each = ", ".join(f"{solver} {median(found):,.0f}" for solver, found in rates.items())
    figure(f"case study, {encoding} encoding, evaluations a second of CPU time: {each}")


def test_help(figure):
    figure(f"qcasp --help: {median(run_command('--help')[1] for _ in range(9)):.2f} s")
