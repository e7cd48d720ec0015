"""`decompose` under travel, setup and whole lots, and on long stays."""

import itertools
import math
import subprocess
import sys

import attrs
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_decompose.candidate import Candidate
from qcasp_decompose.outcome import Outcome
from qcasp_decompose.stints.window import StintWindow
from tests.support import generated, reference
from tests.support.helpers import (
    CLASSIC,
    QUAY,
    QUAY_EXPECTED,
    data_of,
    needs_classic,
    one_vessel,
    solve_data,
    tiny_case,
    with_terms,
)

STAY = [{"use": "berth_time"}]


def solve(data, iterations=50, **arguments):
    return solve_data(data, "decompose", options={"iterations": iterations}, **arguments)


def solve_file(path, iterations, **arguments):
    return qcasp.solve(qcasp.load_instance(path), options={"iterations": iterations}, **arguments)


def ship(workload, cranes, periods, terms=STAY, vessel=None, **rules):
    data = one_vessel(workload, cranes, periods, terms=terms, idle_cranes="on_rail", **rules)
    return data | {"vessels": [data["vessels"][0] | {"berth_cost": 1} | (vessel or {})]}


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in QUAY_EXPECTED if "minutes" not in name])
def test_the_small_cases_are_proved(name):
    result = solve_file(QUAY / f"{name}.json", 100)
    if QUAY_EXPECTED[name] == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", QUAY_EXPECTED[name])


@pytest.mark.parametrize("name", ["minutes-1", "minutes-2"])
def test_ships_by_the_minute_get_a_good_plan_and_a_close_bound(name):
    result = solve_file(QUAY / f"{name}.json", 5)
    assert result.objective <= QUAY_EXPECTED[name]
    assert result.gap <= 0.02


@pytest.mark.slow
@needs_classic
@pytest.mark.parametrize("name", ["b-n50-02", "k13", "k33", "k53", "k67"])
def test_classic_plans_are_accepted_and_matched(name):
    path, known = CLASSIC / "instances" / f"{name}.json", CLASSIC / "plans" / f"{name}.plan.json"
    assessment = qcasp.check(qcasp.load_instance(path), plan := qcasp.load_plan(known))
    assert (assessment.valid, assessment.objective) == (True, plan.vessels[0].completion)
    result = solve_file(path, 10)
    assert 0.99 * assessment.objective <= result.bound <= result.objective <= assessment.objective


@pytest.mark.slow
@settings(max_examples=80)
@given(generated.randoms)
def test_it_equals_brute_force_under_random_tariffs(rng):
    data = generated.tiny(rng, additions=True, bays=3)
    data = generated.with_random_tariffs(rng, data) if rng.random() < 0.7 else data
    optimum, result = reference.optimum(data), solve(data)
    if optimum == math.inf:
        assert result.status == "infeasible"
        return
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-8))
    assert reference.is_valid(data, data_of(result.plan))


@settings(max_examples=8)
@given(generated.randoms)
def test_with_a_whole_plan_term_the_bound_holds(rng):
    peak = {"use": "peak_cranes", "cost": rng.choice([15, 200])}
    sizes = {"additions": True, "bays": 3, "periods": 5}
    data, optimum = tiny_case(rng, lambda data: with_terms(data, peak), **sizes)
    result = solve(data, 5)
    assert result.bound <= optimum + 1e-8
    assert reference.is_valid(data, data_of(result.plan))


@pytest.mark.slow
def test_a_peak_charge_rests_cranes():
    peak = {"use": "peak_cranes", "cost": 150}
    result = solve(ship([100] * 6, 4, 700, [*STAY, peak], travel_time=1), 10)
    assert result.costs["peak_cranes"] == 2 * 150
    assert result.objective <= 610


def test_a_horizon_that_travel_makes_too_short_is_proved_so():
    result = solve(ship([300, 0, 0, 0, 300], 1, 603, travel_time=1))
    assert (result.status, "V1" in result.reason) == ("infeasible", True)
    assert solve(ship([300, 0, 0, 0, 300], 1, 604, travel_time=1)).status == "optimal"


@pytest.mark.slow
def test_it_finds_a_plan_where_no_quick_sweep_fits():
    data = qcasp.load_instance(QUAY / "minutes-2.json")
    tight = attrs.evolve(data, periods=492)
    with pytest.raises(qcasp.InputError):
        qcasp.build_problem(tight).starting_plan()
    assert qcasp.solve(tight, options={"iterations": 10}).status == "feasible"


def test_without_a_plan_or_a_proof_the_answer_is_unknown(monkeypatch):
    """A plan of 487 periods exists, so there can be no proof, and the search is made to miss it."""
    monkeypatch.setattr(StintWindow, "_outcome", lambda *_: Outcome())
    monkeypatch.setattr(Candidate, "_adopt_sweep", lambda _: None)
    tight = attrs.evolve(qcasp.load_instance(QUAY / "minutes-2.json"), periods=488)
    result = qcasp.solve(tight, options={"iterations": 2})
    assert result.status == "unknown"
    assert 483 <= result.bound <= 487


@pytest.mark.parametrize("whole_lots", [False, True])
def test_cranes_pause_for_a_dear_hour(whole_lots):
    dear = {"use": "surcharge", "cost": 50, "periods": list(range(101, 161))}
    result = solve(
        ship([200, 0, 200], 2, 600, [*STAY, dear], setup_time=2, whole_lots=whole_lots), 3
    )
    assert (result.objective, result.costs["surcharge"]) == (260, 0)


def test_a_dear_crane_is_left_unhired():
    hire = {"use": "crane_hire", "cost": 150}
    result = solve(ship([100] * 6, 4, 700, [*STAY, hire], travel_time=1), 5)
    assert result.objective == 302 + 2 * 150


def test_a_long_stay_without_additions_is_proved():
    travel = {"use": "travel", "cost": 3, "across_idle": True}
    result = solve(ship([150, 250, 100, 300], 2, 1000, [*STAY, travel]), 5)
    assert (result.status, result.objective) == ("optimal", 400 + 2 * 3)


@pytest.mark.slow
def test_a_start_plan_is_improved_on():
    start = qcasp.load_plan(QUAY / "minutes-2.plan.json")
    assert (
        solve_file(QUAY / "minutes-2.json", 5, start=start).objective < QUAY_EXPECTED["minutes-2"]
    )


@pytest.mark.slow
def test_a_seed_fixes_the_result_whatever_the_threads():
    runs = [
        solve_file(QUAY / "minutes-2.json", 3, seed=s, threads=n)
        for s, n in [(3, 1), (3, 4), (4, 4)]
    ]
    assert runs[0].plan == runs[1].plan != runs[2].plan


def test_even_the_shortest_time_limit_gives_a_plan():
    instance = qcasp.load_instance(QUAY / "minutes-2.json")
    assert qcasp.solve(instance, time_limit=1e-6).status == "feasible"


@pytest.mark.slow
def test_the_papers_case_loads_none_of_this():
    script = (
        "import sys, qcasp_platform as q; q.solve(q.load_instance('shahid-rajaee'));"
        "assert not [name for name in sys.modules if 'decompose.stints' in name]"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_proof_of_infeasibility_survives_the_end_of_the_time(monkeypatch):
    from qcasp_decompose import search

    calls = itertools.count()
    monkeypatch.setattr(search, "overdue", lambda run: next(calls) > 0)
    data = ship([1, 1], 1, 4, travel_time=5)
    data["contractors"].append({"name": "C2", "cranes": 1, "rate": 1})
    data["vessels"].append({"name": "V2", "workload": [1]})
    assert solve(data).status == "infeasible"
