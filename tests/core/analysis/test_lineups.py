import math

import attrs
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_platform.analysis.handover import Handover
from tests.core.analysis.test_analysis import forced_optimum
from tests.core.solving.test_no_lineup import lineup
from tests.support import generated, reference
from tests.support.helpers import REGISTRY, data_of, problem_of, registry_with, write_instance


def planned_lineup(rng, *, coupled=False, **kinds):
    """With its first-come plan, which is seldom the best."""
    while True:
        data = generated.tiny_lineup(rng, **kinds)
        data["terms"] = [t for t in data["terms"] if coupled or t["use"] != "peak_cranes"]
        problem = problem_of(data)
        if len(problem.candidates) > len(data["vessels"]):
            try:
                return data, problem, problem.starting_plan()
            except qcasp.InputError:
                continue


@pytest.mark.slow
@settings(max_examples=6)
@given(generated.randoms)
def test_alternatives_equal_brute_force(rng):
    data, problem, plan = planned_lineup(rng, hard_rules=rng.random() < 0.4)
    cost = problem.check(plan).objective
    for each in qcasp.alternatives(problem.instance, plan, time_limit=600, registry=REGISTRY):
        expected = forced_optimum(data, each.vessel, each.contractor)
        assert (each.reason is not None) == (expected == math.inf)
        if each.chosen:
            assert (each.total, each.bound) == pytest.approx((cost, expected), abs=1e-6)
        else:
            assert each.proved
            assert each.reason or each.price_cut == pytest.approx(expected - cost, abs=1e-6)


@pytest.mark.slow
@settings(max_examples=5)
@given(generated.randoms)
def test_without_time_alternatives_are_still_bracketed(rng):
    data, problem, plan = planned_lineup(rng, coupled=True, hard_rules=rng.random() < 0.4)
    for each in qcasp.alternatives(problem.instance, plan, time_limit=1e-6, registry=REGISTRY):
        expected = forced_optimum(data, each.vessel, each.contractor)
        total = math.inf if each.total is None else each.total
        assert each.bound is None or each.bound <= expected + 1e-6
        assert total == pytest.approx(expected) if each.proved else total >= expected - 1e-6


@settings(max_examples=25)
@given(generated.randoms)
def test_a_handover_is_valid_and_costs_what_it_says(rng):
    kinds = {name: rng.random() < 0.4 for name in ("coupled", "additions", "hard_rules")}
    data, problem, plan = planned_lineup(rng, most_vessels=4, **kinds)
    handover = Handover(problem, plan, problem.check(plan).objective)
    for pair in problem.candidates:
        if found := handover.to(pair):
            assert found[0].vessels[pair.vessel_index].contractor == pair.contractor.name
            assert reference.is_valid(data, data_of(found[0]))
            assert found[1] == pytest.approx(sum(reference.costs(data, data_of(found[0])).values()))


def test_tidying_a_plan_keeps_the_contractor_that_is_forced():
    """The other would let V1 end sooner, beside V2."""
    contractors = [qcasp.Contractor("C1", 1, 1), qcasp.Contractor("C2", 1, 1)]
    vessels = [
        qcasp.Vessel("V1", [1], berth=2, berth_cost=10),
        qcasp.Vessel("V2", [1], berth=1, berth_cost=30, contract_cost={"C1": 0}),
    ]
    instance = qcasp.Instance(periods=4, contractors=contractors, vessels=vessels)
    found = qcasp.alternatives(instance, qcasp.build_problem(instance).starting_plan())
    assert [(each.total, each.proved) for each in found[:2]] == [(50, True), (40, True)]


def test_forcing_keeps_the_other_offers_and_the_scopes():
    @attrs.frozen
    class Premium(qcasp.TariffTerm):
        name, reads = "premium", ("contract_cost",)

        def tariff(self, pair):
            offers = pair.vessel.contract_cost
            return qcasp.Tariff(fixed=offers[pair.contractor.name] - min(offers.values()))

    data = lineup(
        ("Heron", 1, 2, {"contract_cost": {"East": 10, "West": 17}}),
        contractors=("East", "West"),
        terms=[{"use": "premium", "contractors": ["West"]}],
    )
    instance, registry = qcasp.Instance.from_data(data), registry_with(terms=[Premium])
    plan = qcasp.solve(instance, registry=registry).plan
    found = qcasp.alternatives(instance, plan, time_limit=600, registry=registry)
    assert [(each.price_cut, each.proved) for each in found] == [(0, True), (7, True)]


@pytest.fixture
def what_if_due(cli, tmp_path):
    def run(due):
        data = lineup(
            ("Heron", 1, 2, {"berth_cost": 90}),
            ("Tern", 2, 3, {"berth_cost": 10, "due": due}),
            ("Gull", 1, 1, {"berth_cost": 10, "ready": 8}),
            terms=[{"use": "berth_time"}],
        )
        (tmp_path / "tide.toml").write_text('[[terms]]\nuse = "deadline"\n')
        write_instance(tmp_path / "week.json", data)
        return cli("what-if", tmp_path / "week.json", "--terms", tmp_path / "tide.toml")

    return run


def test_what_if_tells_only_the_calls_and_costs_that_matter(what_if_due):
    text = " ".join(what_if_due(3).stdout.split())
    assert "New terms: 490 (+250). No plan is cheaper. The old plan cannot be kept" in text
    assert "Of 3 calls, 1 moves up in the order, 1 ends later and 1 ends earlier." in text
    assert "East, ends in 5 East, ends in 3 goes before Heron, ends 2 periods earlier" in text
    assert "Gull" not in text
    assert "deadline" not in text.split("Term ")[-1]


def test_what_if_may_keep_the_plan_or_find_none(what_if_due):
    assert "Every call keeps its contractor" in what_if_due(5).stdout
    outcome = what_if_due(2)
    assert outcome.exit_code == 1
    assert "there is no valid plan. Tern cannot meet its deadline" in outcome.stdout
