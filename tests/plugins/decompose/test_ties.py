import random
import signal

import attrs
import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_decompose.ties.plan import _Ties
from tests.support import foreman, reference
from tests.support.helpers import CASES, data_of

FIELD = CASES / "field" / "planning"
ROUNDS = {"iterations": 3}


def rows_of(result):
    return data_of(result.plan)["vessels"][0]["cranes"]


def count_stints(result):
    return sum(len(foreman.stints(row)) for row in rows_of(result))


def test_no_crane_waits_for_nothing():
    result = qcasp.solve(qcasp.load_instance(FIELD / "idle.toml"))
    assert (result.status, result.objective) == ("optimal", 9865)
    for row in rows_of(result):
        assert all(row[: sum(map(bool, row))])


@pytest.mark.parametrize("cost", [220 / 12, 18.33, 18, 0.1])
def test_rounding_does_not_make_cranes_hop(cost):
    instance = qcasp.load_instance(FIELD / "hopping.toml")
    use = qcasp.TermSpec("crane_use", {"cost": cost, "time_weighted": False})
    result = qcasp.solve(attrs.evolve(instance, terms=[instance.terms[0], use]))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(9200 + 264 * cost)
    assert count_stints(result) <= 12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_random_ships_get_tidy_plans(seed):
    data = foreman.ship(random.Random(seed), foreman.KINDS[seed % len(foreman.KINDS)])
    plan = data_of(qcasp.solve(qcasp.Instance.from_data(data), options=ROUNDS).plan)
    assert reference.is_valid(data, plan)
    assert not foreman.needless_waits(data, plan)
    assert foreman.spare_stints(data, plan) <= 2


def test_the_checker_sees_waits_and_hops():
    data = {
        "periods": 9,
        "contractors": [{"name": "C", "cranes": 1, "rate": 1}],
        "vessels": [{"name": "V", "workload": [3, 3]}],
        "terms": [],
    }
    rows = [[1, 2, 1, None, 2, 1, 2, None, None]]
    plan = {"vessels": [{"name": "V", "contractor": "C", "cranes": rows}]}
    assert foreman.needless_waits(data, plan) == [("V", 0)]
    assert foreman.spare_stints(data, plan) == 3


@pytest.mark.slow
def test_a_run_that_its_time_limit_ends_is_tidy_too():
    instance = qcasp.load_instance(FIELD / "hopping.toml")
    peak = qcasp.TermSpec("peak_cranes", {"cost": 0.7})
    result = qcasp.solve(attrs.evolve(instance, terms=[*instance.terms, peak]), time_limit=2)
    assert result.status == "feasible"
    assert count_stints(result) <= 15


@pytest.mark.parametrize(("presses", "tidied"), [(0, 8), (1, 2)])
def test_ctrl_c_cuts_the_tidying_short(monkeypatch, presses, tidied):
    annealed = []

    def anneal(_, vessel, stop):
        annealed.append(vessel)
        if presses and len(annealed) == 1:
            signal.raise_signal(signal.SIGINT)

    data = {
        "periods": 4,
        "contractors": [{"name": f"C{n}", "cranes": 1, "rate": 1} for n in range(8)],
        "vessels": [{"name": f"V{n}", "workload": [2]} for n in range(8)],
    }
    instance = qcasp.Instance.from_data(data)
    monkeypatch.setattr(_Ties, "_anneal", anneal)
    monkeypatch.setattr(qcasp.Run, "seconds", property(lambda _: 1.0 + len(annealed)))
    result = qcasp.solve(instance, time_limit=600)
    assert (result.status, result.interrupted) == ("optimal", bool(presses))
    assert len(annealed) == tidied


def test_the_earlier_end_wins_among_contractors_of_one_price():
    data = {
        "periods": 30,
        "contractors": [{"name": f"C{n}", "cranes": n, "rate": 1} for n in (1, 2, 3)],
        "vessels": [
            {"name": "V", "workload": [4] * 4, "contract_cost": {"C1": 5, "C2": 5, "C3": 9}}
        ],
        "terms": [{"use": "contract"}],
    }
    (part,) = qcasp.solve(qcasp.Instance.from_data(data)).plan.vessels
    assert (part.contractor, part.completion) == ("C2", 8)


@pytest.mark.parametrize("seed", [47, 59, 78, 87])
def test_a_stay_that_costs_nothing_is_as_short_as_one_that_does(seed):
    rng = random.Random(seed)
    data = foreman.ship(rng, rng.choice(["plain", "travel", "lots", "breaks", "shifts"]))
    ends = []
    for berth_cost in (0, 0.01):
        data["vessels"][0]["berth_cost"] = berth_cost
        result = qcasp.solve(qcasp.Instance.from_data(data), options=ROUNDS)
        ends.append(result.plan.vessels[0].completion)
    assert ends[0] <= ends[1]


def test_a_start_that_nothing_beats_comes_back_as_it_is():
    instance = qcasp.load_instance(FIELD / "hopping.toml")
    (part,) = qcasp.solve(instance).plan.vessels
    schedule = part.schedule.copy()
    schedule[:, : part.completion] = schedule[:, np.random.default_rng(0).permutation(92)]
    start = qcasp.Plan([attrs.evolve(part, schedule=schedule)])
    assert qcasp.solve(instance, start=start).plan == start
    assert qcasp.replan(instance, start, 20).plan == start


def test_a_start_that_is_beaten_leaves_no_mess():
    instance = qcasp.load_instance(FIELD / "hopping.toml")
    (part,) = qcasp.solve(instance).plan.vessels
    schedule = part.schedule[:, np.random.default_rng(0).permutation(instance.periods)]
    result = qcasp.solve(instance, start=qcasp.Plan([attrs.evolve(part, schedule=schedule)]))
    assert count_stints(result) <= 12
