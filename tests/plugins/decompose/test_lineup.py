import math
from unittest import mock

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_decompose.lineup import search
from qcasp_decompose.lineup.master import search as master
from qcasp_decompose.lineup.master.ascent import Ascent
from qcasp_decompose.lineup.master.beam import beam_search
from qcasp_decompose.lineup.master.table import MOST_ENDS
from qcasp_decompose.lineup.pair_bounds import PairBounds
from qcasp_decompose.lineup.subproblems import Subproblem
from qcasp_decompose.methods import Methods
from tests.support import generated, reference
from tests.support.helpers import (
    QUAY,
    QUAY_EXPECTED,
    assert_equals_brute_force,
    assert_valid_with_a_true_bound,
    one_vessel,
    problem_of,
    solve_data,
    with_terms,
)

NEVER = np.zeros(1, np.bool_)


def solve(data, iterations=60, **arguments):
    return solve_data(data, "decompose", options={"iterations": iterations}, **arguments)


def prices_of(problem):
    prices = PairBounds(problem, problem.instance.periods + 1)
    for vessel in range(len(problem.instance.vessels)):
        prices.add_vessel(vessel)
    return prices


@pytest.mark.slow
@settings(max_examples=60)
@given(generated.randoms)
def test_it_equals_brute_force(rng):
    data = generated.tiny_lineup(rng, additions=rng.random() < 0.3, hard_rules=rng.random() < 0.4)
    assert_equals_brute_force(data, solve(data))


@settings(max_examples=10)
@given(generated.randoms)
def test_with_a_whole_plan_term_the_plan_is_valid_and_the_bound_holds(rng):
    peak = {"use": "peak_cranes", "cost": 40}
    data = with_terms(generated.tiny_lineup(rng, most_vessels=2), peak)
    assert_valid_with_a_true_bound(data, solve(data, 8))


@pytest.mark.parametrize("width", [1, 3, 10])
@pytest.mark.parametrize("name", ["week-1", "week-2"])
def test_multipliers_and_narrow_beams_give_true_bounds_that_see_the_waiting(name, width):
    table = prices_of(qcasp.build_problem(qcasp.load_instance(QUAY / f"{name}.json"))).table
    ascent, optimum, bounds = Ascent(table, 12), QUAY_EXPECTED[name], []
    for _ in range(4):
        root, multipliers, to_go = ascent.guide(table)
        found = beam_search(table, multipliers, to_go, width, math.inf, NEVER)
        assert max(root, min(found.bound, found.cost)) <= optimum + 1e-6 <= found.cost + 2e-6
        ascent.climb(table, found.calls, found.cost, NEVER)
        bounds.append(root / optimum)
    assert bounds[-1] > 0.95


def test_a_beam_too_narrow_for_a_proof_keeps_a_true_bound(monkeypatch):
    monkeypatch.setattr(master, "_FIRST_WIDTH", 1)
    result = qcasp.solve(qcasp.load_instance(QUAY / "week-2.json"), options={"iterations": 1})
    assert result.bound <= QUAY_EXPECTED["week-2"] <= result.objective


@pytest.mark.parametrize("columns", [2, 15, 40])
@pytest.mark.parametrize("name", ["berths", "berths-changeover-shifts", "week-1"])
def test_tables_that_cover_only_a_short_wait_give_true_bounds(monkeypatch, name, columns):
    monkeypatch.setattr(search, "columns_for", lambda *_: columns)
    monkeypatch.setattr(PairBounds, "wider", lambda *_: None)
    result = qcasp.solve(qcasp.load_instance(QUAY / f"{name}.json"), options={"iterations": 4})
    assert result.bound - 1e-6 <= QUAY_EXPECTED[name] <= result.objective + 1e-6


def test_a_table_that_is_too_short_for_the_best_plan_is_widened(monkeypatch):
    monkeypatch.setattr(search, "columns_for", lambda *_: 3)
    result = qcasp.solve(qcasp.load_instance(QUAY / "week-1.json"), options={"iterations": 40})
    assert (result.status, result.objective) == ("optimal", QUAY_EXPECTED["week-1"])


@settings(max_examples=60)
@given(generated.randoms)
def test_short_tables_bound_every_small_lineup(rng):
    data = generated.tiny_lineup(rng, hard_rules=rng.random() < 0.3)
    with mock.patch.object(search, "columns_for", return_value=rng.randint(2, 4)):
        bound = solve(data, 4).bound
    assert (bound or -math.inf) <= reference.optimum(data) + 1e-8


def test_where_every_later_end_is_cheaper_few_are_kept_and_the_bounds_stay_true():
    falling = {"V1": {"C1": {"completion": list(range(300, 0, -1))}}}
    data = {
        "periods": 300,
        "contractors": [{"name": "C1", "cranes": 1, "rate": 1}],
        "vessels": [{"name": "V1", "workload": [2], "berth": 1}],
        "terms": [{"use": "tables", "tariffs": falling}],
    }
    table, end, ends = prices_of(problem_of(data)).table, 2, 0
    while end <= 300:
        assert table.costs[0, end] <= 301 - end
        end, ends = table.next_better[0, end], ends + 1
    assert 10 < ends <= MOST_ENDS
    assert solve(data, 5).objective == 1


def test_a_huge_price_for_holding_others_up_does_not_raise_a_pairs_own_bound():
    terms = [{"use": "imbalance", "cost": 1}, {"use": "travel", "cost": 9}]
    data = one_vessel([4, 1, 5, 2, 3], 2, 10, terms=terms)
    problem = problem_of(data)
    pair = problem.pair(0, 0)
    one = Subproblem(problem, Methods(problem), pair, range(10), np.full(10, 1e14))
    assert one.bounds.max() <= solve(data).objective


@pytest.mark.slow
def test_with_all_additions_by_the_minute_it_is_certified():
    instance = qcasp.load_instance(QUAY / "everything.json")
    instance = attrs.evolve(instance, vessels=instance.vessels[:5])
    result = qcasp.solve(instance, options={"iterations": 2})
    assert result.objective < result.trace[0].objective
    assert result.gap < 0.05


def test_counted_rounds_give_one_result_on_any_number_of_cores():
    instance = qcasp.load_instance(QUAY / "week-1.json")
    travel = qcasp.TermSpec("travel", {"cost": 110})
    instance = attrs.evolve(instance, vessels=instance.vessels[:5], terms=[*instance.terms, travel])
    one, two = (qcasp.solve(instance, options={"iterations": 3}, threads=n) for n in (1, 2))
    assert (one.plan, one.bound) == (two.plan, two.bound)
