import itertools
import math

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import (
    BEST_KNOWN,
    OPTIMA,
    REGISTRY,
    case,
    case_plan,
    data_of,
    registry_with,
    scaled,
    tiny_case,
    with_terms,
)

WORKLOAD_OPTIMA = {
    75: 10_145_750, 80: 11_082_040, 85: 12_558_090, 90: 13_277_900, 95: 14_897_410, 100: 16_707_950,
    105: 17_832_880, 110: 19_733_010, 115: 21_178_680, 120: 22_286_140, 125: 24_449_740,
}  # fmt: skip


def solve(instance, iterations=200, registry=REGISTRY, **arguments):
    if isinstance(instance, dict):
        instance = qcasp.Instance.from_data(instance)
    options = {"iterations": iterations, **arguments.pop("options", {})}
    return qcasp.solve(instance, options=options, registry=registry, **arguments)


@pytest.mark.parametrize("name", OPTIMA)
def test_reference_optima_are_proved(name):
    result = solve(case(name))
    assert (result.solver, result.status) == ("decompose", "optimal")
    assert result.bound == result.objective == pytest.approx(OPTIMA[name], rel=1e-12)


@pytest.mark.parametrize("percent", WORKLOAD_OPTIMA)
def test_the_papers_workloads_are_proved(percent):
    result = solve(scaled(case("shahid-rajaee"), percent))
    assert (result.status, result.objective) == ("optimal", pytest.approx(WORKLOAD_OPTIMA[percent]))


@pytest.mark.slow
@settings(max_examples=150)
@given(generated.randoms)
def test_it_equals_brute_force_under_random_tariffs_and_rules(rng):
    data = generated.with_random_tariffs(rng, generated.tiny(rng))
    optimum, result = reference.optimum(data), solve(data)
    if optimum == math.inf:
        assert result.status == "infeasible"
        return
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-8))
    assert reference.is_valid(data, data_of(result.plan))
    cut_short = solve(data, iterations=1)
    assert cut_short.bound <= optimum + 1e-8


@pytest.mark.slow
@settings(max_examples=15)
@given(generated.randoms)
def test_with_a_whole_plan_term_the_bound_holds_and_the_plan_is_best(rng):
    peak = {"use": "peak_cranes", "cost": rng.choice([15, 200])}
    data, optimum = tiny_case(rng, lambda data: with_terms(data, peak), bays=3)
    result = solve(data, iterations=60)
    assert result.bound <= optimum + 1e-8
    assert result.objective == pytest.approx(optimum, abs=1e-8)


def test_no_bound_is_claimed_for_a_whole_plan_term_without_one():
    class FirstBayLate(qcasp.PlanTerm):
        name = "first_bay_late"

        def price(self, instance, plans):
            return -300.0 * ((plans.schedules == 0) * np.arange(instance.periods)).sum(
                axis=(1, 2, 3)
            )

    instance = case("small-01")
    instance = attrs.evolve(instance, terms=[*instance.terms, qcasp.TermSpec("first_bay_late")])
    registry = registry_with(terms=[FirstBayLate])
    result = solve(instance, iterations=20, registry=registry)
    assert (result.status, result.bound) == ("feasible", None)
    assert (
        result.objective < qcasp.check(instance, case_plan("small-01"), registry=registry).objective
    )


@pytest.mark.parametrize("name", BEST_KNOWN)
def test_terminal_cases_get_a_good_plan_and_a_close_bound(name):
    result = solve(case(name), iterations=12)
    assert result.bound <= BEST_KNOWN[name]
    assert result.objective <= 1.005 * BEST_KNOWN[name]
    assert result.gap <= 0.015


def test_a_seed_fixes_the_result_whatever_the_threads():
    one, four = (solve(case("terminal-01"), 5, seed=3, threads=n) for n in (1, 4))
    assert (one.plan, one.bound) == (four.plan, four.bound)


def test_a_start_plan_is_never_made_worse():
    result = solve(case("terminal-03"), 1, start=case_plan("terminal-03"))
    assert result.objective <= BEST_KNOWN["terminal-03"] + 1e-6


def test_a_horizon_too_long_for_the_relaxation_still_gets_a_bound():
    result = solve(generated.long_horizon(), 1)
    assert result.gap < 0.5


def test_even_the_shortest_time_limit_gives_a_plan():
    assert qcasp.solve(case("terminal-04"), time_limit=1e-6).status == "feasible"


def test_no_bound_is_claimed_while_pairs_are_unseen(monkeypatch):
    from qcasp_decompose import survey

    monkeypatch.setattr(survey, "_SHARE_TO_FINISH", 0)
    monkeypatch.setattr(survey, "_SHARE_OTHERWISE", 0)
    extend, calls = survey.Survey.extend, itertools.count()
    monkeypatch.setattr(survey.Survey, "extend", lambda *given: next(calls) or extend(*given))
    result = qcasp.solve(case("small-11"), time_limit=0.5)
    assert (result.status, result.bound) == ("feasible", None)
