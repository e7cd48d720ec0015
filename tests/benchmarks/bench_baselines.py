import pytest

import qcasp_platform as qcasp
from tests.support.helpers import BEST_KNOWN, OPTIMA, case

REFERENCE = OPTIMA | BEST_KNOWN


@pytest.mark.parametrize("name", OPTIMA)
def test_pyomo_proofs(figure, name):
    result = qcasp.solve(case(name), "pyomo", time_limit=120)
    assert result.bound <= OPTIMA[name] * (1 + 1e-12)
    figure(f"pyomo, {name}: {result.status}, {result.objective:,.1f}, {result.seconds:.1f} s")


@pytest.mark.parametrize("encoding", ["paper", "priority"])
@pytest.mark.parametrize("solver", ["tlbo", "ga", "de"])
def test_100000_evaluations_of_the_case_study(figure, solver, encoding):
    result = qcasp.solve(case("shahid-rajaee"), solver, encoding=encoding, max_evaluations=100_000)
    excess = result.objective / OPTIMA["shahid-rajaee"] - 1
    figure(f"{solver} with {encoding}: {excess:+.2%} in {result.seconds:.1f} s")


@pytest.mark.parametrize("name", ["shahid-rajaee", "terminal-01"])
@pytest.mark.parametrize(
    ("solver", "arguments"),
    [
        ("decompose", {}),
        ("pyomo", {}),
        ("pyomo", {"options": {"formulation": "paper"}}),
        ("tlbo", {}),
        ("tlbo", {"encoding": "priority"}),
        ("ga", {}),
        ("de", {}),
    ],
)
def test_side_by_side_in_20_seconds(figure, name, solver, arguments):
    try:
        result = qcasp.solve(case(name), solver, time_limit=20, **arguments)
    except qcasp.UnsupportedError as refusal:
        figure(f"{name}, {solver} {arguments}: {refusal}")
        return
    excess = "no plan" if result.plan is None else f"{result.objective / REFERENCE[name] - 1:+.2%}"
    gap = "none" if result.gap is None else f"{result.gap:.2%}"
    figure(f"{name}, {solver} {arguments}: {excess}, certified gap {gap}, {result.seconds:.1f} s")
