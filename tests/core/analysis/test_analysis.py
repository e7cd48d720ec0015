import json
import math

import attrs
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import (
    CASES,
    REGISTRY,
    case,
    case_plan,
    one_schedule,
    one_vessel,
    solve_data,
    tiny_case,
    with_terms,
)


def forced_optimum(data, vessel, contractor):
    def restricted(each):
        offers = each.get("contract_cost", {contractor: 0})
        return each | {"contract_cost": {k: v for k, v in offers.items() if k == contractor}}

    vessels = [restricted(each) if each["name"] == vessel else each for each in data["vessels"]]
    return reference.optimum(data | {"vessels": vessels})


@pytest.mark.slow
@settings(max_examples=25)
@given(generated.randoms)
def test_alternatives_equal_brute_force(rng):
    data, optimum = tiny_case(rng, lambda data: generated.with_random_tariffs(rng, data), vessels=3)
    result = solve_data(data, None)
    found = qcasp.alternatives(result.instance, result.plan, time_limit=600, registry=REGISTRY)
    assert len(found) == len(data["vessels"]) * len(data["contractors"])
    for each in found:
        expected = forced_optimum(data, each.vessel, each.contractor)
        assert each.proved
        assert (each.reason is not None) == (expected == math.inf)
        assert each.reason or each.price_cut == pytest.approx(expected - optimum, abs=1e-7)


@pytest.mark.slow
@settings(max_examples=5)
@given(generated.randoms)
def test_under_additions_alternatives_are_bracketed(rng):
    data, _ = tiny_case(rng, additions=True, periods=5, bays=3)
    result = solve_data(data, "pyomo")
    for each in qcasp.alternatives(result.instance, result.plan, time_limit=0.1):
        expected = forced_optimum(data, each.vessel, each.contractor)
        if each.reason:
            assert not each.proved or expected == math.inf
        else:
            assert (each.bound or -math.inf) - 1e-7 <= expected <= each.total + 1e-7


@pytest.mark.parametrize(
    ("proves", "reason"),
    [(True, "leaves no plan that ends within the horizon"), (False, "no plan found in the time")],
)
def test_a_rival_whose_cranes_start_too_far_away_has_no_total(monkeypatch, proves, reason):
    def search(self, problem, run):
        if problem.instance.contractors[0].name == "C1":
            run.offer(problem.starting_plan())
        elif proves:
            run.report_infeasible("too far")

    monkeypatch.setattr(
        qcasp.Registry.installed().entries("solver")["decompose"].cls, "solve", search
    )
    data = one_vessel([0, 0, 0, 2], 1, 3, idle_cranes="on_rail", travel_time=1)
    data["contractors"].append({"name": "C2", "cranes": 1, "rate": 1})
    data["vessels"][0]["crane_starts"] = {"C1": [4], "C2": [1]}
    own, rival = qcasp.alternatives(qcasp.Instance.from_data(data), one_schedule([4, 4, None]))
    assert (own.chosen, rival.total, rival.proved) == (True, None, proves)
    assert rival.reason.startswith(reason)


@settings(max_examples=3)
@given(generated.randoms)
def test_under_a_whole_plan_term_alternatives_are_bracketed(rng):
    data, _ = tiny_case(
        rng, lambda data: with_terms(data, {"use": "peak_cranes", "cost": 30}), bays=3
    )
    result = solve_data(data, "pyomo")
    for each in qcasp.alternatives(result.instance, result.plan, time_limit=0.3):
        if not each.reason:
            expected = forced_optimum(data, each.vessel, each.contractor)
            assert each.bound - 1e-7 <= expected <= each.total + 1e-7
            assert not each.proved or each.total == pytest.approx(expected)


def test_the_price_cut_wins_the_job_and_less_does_not():
    instance = case("small-01")
    found = qcasp.alternatives(instance, case_plan("small-01"), time_limit=600)
    rival = next(each for each in found if (each.vessel, each.contractor) == ("V1", "C1"))

    def winner(cut):
        tariffs = {"V1": {"C1": {"fixed": -cut}}}
        rebate = qcasp.TermSpec("tables", {"tariffs": tariffs}, vessels=["V1"], contractors=["C1"])
        changed = attrs.evolve(instance, terms=[*instance.terms, rebate])
        return qcasp.solve(changed, registry=REGISTRY).plan.vessels[0].contractor

    assert (winner(rival.price_cut + 0.1), winner(rival.price_cut - 0.1)) == ("C1", "C3")


def test_why_says_what_is_proved_and_what_is_estimated(cli):
    small = cli("why", "shahid-rajaee", "--time-limit", 600).stdout
    assert small.count("proved") == 8
    assert "would leave another vessel" in small
    arguments = [CASES / "terminal-01.json", CASES / "terminal-01.plan.json", "--time-limit", 0.1]
    assert cli("why", *arguments).stdout.count("estimated") == 6


def test_what_if(cli, tmp_path):
    terms = tmp_path / "terms.toml"
    terms.write_text('[[terms]]\nuse = "crane_hire"\ncost = 400\ncontractors = ["C3"]')
    arguments = ["what-if", CASES / "small-01.json", "--terms", terms]
    document = json.loads(cli(*arguments, "--json").stdout)
    before, kept, after = (document[key] for key in ("before", "kept", "after"))

    assert kept["costs"] == before["costs"] | {"crane_hire": 1200}
    assert before["objective"] < after["objective"] < kept["objective"]
    assert [each["vessels"][0]["contractor"] for each in (before, after)] == ["C3", "C1"]
    text = cli(*arguments).stdout
    assert "changes hands" in text
    assert "Keeping the old plan would cost 3,568.60" in text
    assert cli("what-if", CASES / "too-short.json", "--terms", terms).exit_code == 1
