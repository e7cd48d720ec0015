"""Each part alone: in the whole solver, one part's finding the optimum hides another's fault."""

import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_decompose.periods.annealing.annealer import new_walk
from qcasp_decompose.periods.annealing.construction import construct
from qcasp_decompose.periods.annealing.grid import as_cells, as_schedule, cell_prices
from qcasp_decompose.periods.annealing.kernel import anneal
from qcasp_decompose.periods.exact.columns import list_columns
from qcasp_decompose.periods.exact.search import ExactSearch
from qcasp_decompose.periods.lagrangian.ascent import Ascent
from qcasp_decompose.periods.lagrangian.relaxed import relax_pair
from tests.support import generated, reference
from tests.support.helpers import brute_force, case, case_plan, data_of, tiny_pair

NEVER = np.zeros(1, np.bool_)


def climbed(pair, tariff, stays, cost, slices):
    floor = qcasp.price_floor(pair, tariff)
    ascent = Ascent(relax_pair(pair, tariff, floor, stays), floor)
    return ascent, max(ascent.advance(cost, np.inf, NEVER) for _ in range(slices))


def is_valid(data, pair, schedule):
    return reference.is_valid(data, data_of(qcasp.Plan([pair.plan(schedule)])))


@pytest.mark.slow
@settings(max_examples=400)
@given(generated.randoms)
def test_the_relaxation_bounds_a_window_and_exact_search_solves_it(rng):
    data, pair, tariff = tiny_pair(rng)
    least, before = brute_force(data, pair), pair.first_period
    first, last = sorted(rng.choices(list(least), k=2))
    optimum = min(least[period] for period in range(first, last + 1))
    stays = range(first - before, last - before + 1)

    ascent, bound = climbed(pair, tariff, stays, optimum + 50, rng.choice([1, 4]))
    assert bound <= optimum + 1e-8

    search = ExactSearch(pair, tariff, list_columns(pair), ascent)
    found = search.advance(
        ascent.best_multipliers(), bound, optimum + rng.choice([1e-4, 90]), 2**22
    )
    assert (found.bound, found.cost) == pytest.approx((optimum, optimum), abs=1e-8)
    assert is_valid(data, pair, found.plan.schedule)


@pytest.mark.slow
@settings(max_examples=200)
@given(generated.randoms)
def test_annealing_keeps_the_rules_and_tracks_the_price(rng):
    data, pair, tariff = tiny_pair(
        rng, generated.instance, cranes=6, bays=14, periods=rng.choice([12, 90]), most_need=6
    )
    stay = rng.randint(pair.shortest_stay, pair.periods - pair.vessel.ready + 1)
    cost, plan = construct(pair, tariff, stay)
    assert is_valid(data, pair, plan.schedule)

    walk = new_walk(pair, as_cells(pair, plan, stay), np.random.default_rng(rng.getrandbits(32)))
    prices = cell_prices(pair, tariff, stay, np.inf)
    anneal(prices, walk, 3000, rng.choice([20.0, np.inf]), 1.0, NEVER)
    for cells, change in zip((walk.grid.cells, walk.best), walk.costs, strict=True):
        schedule = as_schedule(pair, cells)
        assert is_valid(data, pair, schedule)
        assert qcasp.price_schedule(pair, tariff, schedule) == pytest.approx(
            cost + change, abs=1e-5
        )


@pytest.mark.parametrize("name", ["terminal-01", "terminal-02"])
def test_the_relaxation_closes_most_of_the_quick_bounds_gap(name):
    problem, part = qcasp.build_problem(case(name)), case_plan(name).vessels[0]
    pair = problem.pair(0, int(part.contractor[1:]) - 1)
    tariff, stay = problem.tariff(pair), part.completion
    cost = qcasp.price_schedule(pair, tariff, part.schedule)
    quick = qcasp.completion_bounds(pair, tariff)[stay - 1]
    _, bound = climbed(pair, tariff, range(stay, stay + 1), cost, 6)
    assert 0 < cost - bound < (cost - quick) / 4


def test_a_search_without_enough_memory_gives_up_and_claims_nothing():
    problem = qcasp.build_problem(case("small-06"))
    pair = problem.pair(1, 1)
    tariff, stay = problem.tariff(pair), pair.periods
    cost, _ = construct(pair, tariff, stay)
    ascent, bound = climbed(pair, tariff, range(pair.shortest_stay, stay + 1), cost, 1)
    search = ExactSearch(pair, tariff, list_columns(pair), ascent)
    assert search.advance(ascent.best_multipliers(), bound, cost, memory=100) == (
        bound,
        np.inf,
        None,
    )
    assert search.given_up
