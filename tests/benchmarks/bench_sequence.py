import pytest

import qcasp_platform as qcasp
from tests.support.helpers import CLASSIC, QUAY_EXPECTED, case

K44 = CLASSIC / "instances" / "k44.json"
K44_PUBLISHED = 274
SMALL_OPTIMA = {name: cost for name, cost in QUAY_EXPECTED.items() if 1000 < cost < 100_000}


@pytest.mark.skipif(not K44.exists(), reason="the classic instances are not beside the project")
@pytest.mark.parametrize("solver", ["tlbo", "ga", "de"])
def test_50000_evaluations_of_k44(figure, solver):
    instance = qcasp.load_instance(K44)
    results = [qcasp.solve(instance, solver, max_evaluations=50_000, seed=n) for n in range(5)]
    excesses = [each.objective / K44_PUBLISHED - 1 for each in results]
    seconds = sum(each.seconds for each in results) / len(results)
    figure(
        f"k44, {solver} with {results[0].encoding}, 5 seeds: mean {sum(excesses) / 5:+.2%}, "
        f"worst {max(excesses):+.2%}, {seconds:.1f} s a run"
    )
    assert max(excesses) <= 0.05


@pytest.mark.parametrize("name", SMALL_OPTIMA)
def test_pyomo_under_additions(figure, name):
    result = qcasp.solve(case(f"quay/{name}"), "pyomo")
    figure(f"pyomo, {name}: {result.status}, {result.objective:,.0f}, {result.seconds:.1f} s")
    assert result.bound <= SMALL_OPTIMA[name] == result.objective
