import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_platform.kernels import choose_bays
from qcasp_platform.problem.toolkit.bounds_kernel import least_spreads
from tests.support import generated
from tests.support.helpers import brute_force, one_vessel, problem_of, tiny_pair


@pytest.mark.slow
@settings(max_examples=250)
@given(generated.randoms)
def test_completion_bounds_never_exceed_brute_force(rng):
    data, pair, tariff = tiny_pair(rng)
    least, bounds = brute_force(data, pair), qcasp.completion_bounds(pair, tariff)
    assert set(np.flatnonzero(np.isfinite(bounds)) + 1) == set(least)
    assert all(bounds[period - 1] <= cost + 1e-8 for period, cost in least.items())


@settings(max_examples=200)
@given(generated.randoms)
def test_no_progress_is_more_even_than_the_least_spread(rng):
    workload = [rng.choice([0, 1, rng.randint(1, 30)]) for _ in range(5)] + [rng.randint(1, 30)]
    cranes, reach = rng.randint(1, 4), rng.randint(1, 3)
    pair = problem_of(one_vessel(workload, cranes, 30, rate=10, safety_margin=reach - 1)).pair(0, 0)
    served = np.array(list(itertools.product(*(range(need + 1) for need in pair.need))))
    left = np.maximum(0, workload - 10 * served)
    spreads = np.abs(left[:, :, None] - left[:, None, :]).sum(axis=(1, 2))
    in_turn = np.max([served[:, j : j + reach].sum(axis=1) for j in range(6)], axis=0)
    for periods, bound in enumerate(least_spreads(pair.arrays, pair.shortest_stay), 1):
        reachable = (in_turn <= periods) & (served.sum(axis=1) <= cranes * periods)
        assert bound <= spreads[reachable].min() + 1e-9


@pytest.mark.parametrize(("across_idle", "expected"), [(False, [20, 0]), (True, [20, 20])])
def test_the_quick_bound_sees_travel(across_idle, expected):
    terms = [{"use": "travel", "cost": 10, "across_idle": across_idle}]
    problem = problem_of(one_vessel([1, 1, 1, 1], 2, 3, terms=terms))
    bounds = qcasp.completion_bounds(problem.pair(0, 0), problem.tariff(problem.pair(0, 0)))
    assert bounds.tolist() == [np.inf, *expected]


@settings(max_examples=300)
@given(generated.randoms)
def test_choose_bays_equals_brute_force(rng):
    left = np.array([rng.choice([0, 1, 1, 2, 3]) for _ in range(rng.randint(0, 7))] + [1])
    cranes, reach, bays = rng.randint(1, 4), rng.randint(1, 3), len(left)
    pair = problem_of(one_vessel(left.tolist(), cranes, 30, safety_margin=reach - 1)).pair(0, 0)
    periods = pair.shortest_stay + rng.choice([0, 0, 1])
    gains = np.array([rng.uniform(-1, 1) for _ in left])

    def allowed(picks):
        rest = left - np.bincount(picks, minlength=bays)
        in_turn = max(rest[j : j + reach].sum() for j in range(bays))
        spaced = all(b - a >= reach for a, b in itertools.pairwise(picks))
        return spaced and rest.min() >= 0 and max(in_turn, rest.sum() / cranes) <= periods - 1

    sets = (list(s) for n in range(cranes + 1) for s in itertools.combinations(range(bays), n))
    chosen = np.empty(bays + 1, np.int64)
    count = choose_bays(pair.arrays, left, periods, gains, np.empty((cranes + 1, bays)), chosen)
    assert allowed(chosen[:count].tolist())
    assert gains[chosen[:count]].sum() == pytest.approx(
        max(gains[s].sum() for s in sets if allowed(s))
    )
