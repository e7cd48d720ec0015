"""Each part alone: in the whole solver, exhaustive search hides the faults of the others."""

import math
from random import Random

import numpy as np
import pytest
from hypothesis import given, reject, settings

import qcasp_platform as qcasp
from qcasp_decompose.stints.dead_ends import FITS, TOO_SHORT
from qcasp_decompose.stints.exhaustive import by_lot, by_period
from qcasp_decompose.stints.exhaustive.by_period import ExhaustiveSearch
from qcasp_decompose.stints.routes.annealer import Annealing, landscape_of, plan_of
from qcasp_decompose.stints.routes.construction import routes_of, sweeping
from qcasp_decompose.stints.sharing import packing
from qcasp_decompose.stints.sharing.beam import beam_search, random_style
from qcasp_decompose.stints.ship import own_gaps, ship_of
from qcasp_decompose.stints.shortest_stay import ends_with_moves, least_pauses, shortest_stay
from tests.support import generated, reference
from tests.support.helpers import brute_force, data_of, one_vessel, problem_of, tiny_pair

NEVER = np.zeros(1, np.bool_)
OTHERS = ("move", "move_across_idle", "completion", "gangs", "shift_gangs")


def roomy(rng, **sizes):
    return generated.with_additions(rng, generated.instance(rng, periods=80, **sizes))


def timed_only(rng, **rules):
    """A pair of which only the stay counts."""
    workload = [rng.choice([0, 1, 2, 3, 5]) for _ in range(rng.randint(2, 6))]
    workload[rng.randrange(len(workload))] = 4
    data = one_vessel(workload, rng.randint(1, 3), 70, terms=[{"use": "berth_time"}])
    data["rules"] = {
        "safety_margin": rng.choice([0, 0, 1, 2]),
        "idle_cranes": rng.choice(["ignored", "on_rail"]),
    }
    data = generated.with_additions(rng, data)
    data["rules"] |= rules
    data["vessels"][0]["berth_cost"] = 1
    problem = problem_of(data)
    return data, problem.pair(0, 0), problem.tariff(problem.pair(0, 0))


def is_valid(data, plan):
    return reference.is_valid(data, data_of(qcasp.Plan([plan])))


def exhaust(pair, tariff):
    search, enough = ExhaustiveSearch(pair, tariff, ship_of(pair, tariff)), math.inf
    if pair.periods > 50:
        enough = qcasp.price_schedule(pair, tariff, pair.fastest_schedule()) + 0.5
    while (outcome := search.advance(1, enough, 2**27)).bound == -math.inf:
        if search._too_many_below is not None:  # its states do not fit, so it has given up
            reject()
    return outcome


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


@pytest.mark.slow
@settings(max_examples=60)
@given(generated.randoms)
def test_exhaustive_search_equals_brute_force(rng):
    data, pair, tariff = tiny_pair(rng, additions=True)
    least, outcome = min(brute_force(data, pair).values(), default=math.inf), exhaust(pair, tariff)
    assert (outcome.bound, outcome.cost) == pytest.approx((least, least))
    assert is_valid(data, outcome.plan) if least < math.inf else outcome.plan is None


@pytest.mark.slow
@settings(max_examples=100)
@given(generated.randoms)
def test_no_stay_that_can_be_met_is_ruled_out(rng):
    _, pair, tariff = timed_only(rng)
    ship, stay = ship_of(pair, tariff), int(exhaust(pair, tariff).cost)
    assert pair.shortest_stay <= shortest_stay(ship) <= stay
    if ship.whole_lots:
        search = packing.new_packing(ship, stay, int(own_gaps(ship)[1:].min()))
        assert packing.search(ship, search, 10**7)[0] == FITS


@settings(max_examples=60)
@given(generated.randoms)
def test_no_end_that_can_be_met_around_breaks_is_ruled_out(rng):
    _, pair, tariff = timed_only(rng)
    closed = [[[rng.random() < 0.3 and t < 30 for t in range(70)]] for _ in range(pair.cranes)]
    tariff = tariff.with_tables(work=qcasp.forbid(closed))
    ship = ship_of(pair, tariff)
    land = landscape_of(pair, tariff, ship, pair.shortest_stay)
    start = sweeping(ship, [1] * pair.cranes, [1] * pair.cranes)
    run = Annealing(land, start, np.random.default_rng(0))
    list(run.cool(400_000, 3, NEVER))
    assert ends_with_moves(pair, tariff, ship)[0] <= run.best.stay


def test_a_break_hides_only_one_move_of_each_crane():
    terms = [{"use": "no_work", "periods": list(range(11, 41))}]
    problem = problem_of(one_vessel([10] * 4, 1, 99, terms=terms, setup_time=5))
    pair, tariff = problem.pair(0, 0), problem.tariff(problem.pair(0, 0))
    assert ends_with_moves(pair, tariff, ship_of(pair, tariff))[0] == 40 + 30 + 2 * 5


@settings(max_examples=80)
@given(generated.randoms)
def test_the_search_by_lot_finds_exactly_the_shortest_stay(rng):
    data, pair, tariff = timed_only(rng, whole_lots=True)
    ship, stay = ship_of(pair, tariff), int(exhaust(pair, tariff).cost)
    pause = int(least_pauses(ship)[1:].min(initial=99))
    orders = [by_lot.new_order(ship, each, pause) for each in (stay - 1, stay)]
    assert [by_lot.search(ship, order, 10**9)[0] for order in orders] == [TOO_SHORT, FITS]
    assert is_valid(data, by_lot.plan_of_order(pair, orders[1]))


def long_lots(rng):
    workload = [
        rng.choice([0, rng.randint(1, 9), rng.randint(5, 60)]) for _ in range(rng.randint(2, 7))
    ]
    data = one_vessel([*workload, 7], rng.randint(2, 4), 900, terms=[{"use": "berth_time"}])
    data["rules"] = {"safety_margin": rng.choice([0, 0, 1, 2]), "idle_cranes": "on_rail"}
    data = generated.with_additions(rng, data)
    data["rules"] |= {"whole_lots": True, "travel_time": rng.choice([0.33, 1, 1, 2.5, 6])}
    data["vessels"][0]["berth_cost"] = 1
    problem = problem_of(data)
    return problem.pair(0, 0), problem.tariff(problem.pair(0, 0))


@pytest.mark.slow
@settings(max_examples=300)
@given(generated.randoms)
def test_no_stay_that_annealing_meets_is_ruled_out(rng):
    pair, tariff = long_lots(rng)
    ship, random = ship_of(pair, tariff), np.random.default_rng(0)
    land = landscape_of(pair, tariff, ship, pair.shortest_stay)
    run = Annealing(land, sweeping(ship, [1] * pair.cranes, [1] * pair.cranes), random)
    list(run.cool(400_000, 3, NEVER))
    stay, pause = run.best.stay, int(least_pauses(ship)[1:].min(initial=99))
    assert shortest_stay(ship) <= stay
    shared = packing.new_packing(ship, stay, int(own_gaps(ship)[1:].min()))
    assert packing.search(ship, shared, 10**5)[0] != TOO_SHORT
    assert by_lot.search(ship, by_lot.new_order(ship, stay, pause), 10**5)[0] != TOO_SHORT


def test_packing_sees_that_lots_do_not_share_evenly():
    problem = problem_of(one_vessel([6, 6, 6], 2, 20, whole_lots=True))
    ship = ship_of(problem.pair(0, 0), problem.tariff(problem.pair(0, 0)))
    endings = [
        packing.search(ship, packing.new_packing(ship, stay, 0), 1000)[0] for stay in (11, 12)
    ]
    assert (shortest_stay(ship), endings) == (9, [TOO_SHORT, FITS])


@pytest.mark.slow
@settings(max_examples=60)
@given(generated.randoms)
def test_any_routes_give_a_valid_schedule_at_its_price(rng):
    data, pair, tariff = tiny_pair(rng, roomy, cranes=4, bays=7, most_need=3)
    ship, random = ship_of(pair, tariff), np.random.default_rng(rng.getrandbits(32))
    land = landscape_of(pair, tariff, ship, pair.shortest_stay)
    directions = rng.choices([-1, 1], k=pair.cranes)
    run = Annealing(land, sweeping(ship, [1] * pair.cranes, directions, rng.randint(1, 3)), random)
    for found, plan in wanderings(pair, land, run, random):
        assert is_valid(data, plan)
        assert found.cost == pytest.approx(qcasp.price_schedule(pair, tariff, plan.schedule))
        again = plan_of(pair, land, routes_of(ship, plan, pair.first_period))
        assert is_valid(data, again)
        assert ship.whole_lots or again == plan


def wanderings(pair, land, run, random):
    """Some random routes that fit the horizon, with their plans. A case with none is no example."""
    tried = [Annealing(land, run.wander(15), random).best for _ in range(6)]
    fitting = [(each, plan_of(pair, land, each.routes)) for each in tried if not each.overruns]
    return fitting or reject()


def roomy_with_hard_rules(rng, hard_rules, **sizes):
    return generated.with_hard_rules(rng, roomy(rng, **sizes))


@settings(max_examples=60)
@given(generated.randoms)
def test_any_routes_keep_to_forbidden_work_and_to_the_gangs_ordered(rng):
    data, pair, tariff = tiny_pair(rng, roomy_with_hard_rules, hard_rules=True, cranes=4, bays=7)
    ship, random = ship_of(pair, tariff), np.random.default_rng(rng.getrandbits(32))
    land = landscape_of(pair, tariff, ship, pair.shortest_stay)
    ordered = random.integers(1, pair.cranes + 1, land.pauses.shifts[-1] + 1)
    start = sweeping(ship, [1] * pair.cranes, [1] * pair.cranes)._replace(gangs=ordered)
    run = Annealing(land, start, random)
    for found, plan in wanderings(pair, land, run, random):
        schedule = plan.schedule
        assert is_valid(data | {"terms": []}, plan)
        only_work = tariff.with_tables(
            **{key: np.zeros_like(getattr(tariff, key)) for key in OTHERS}
        )
        assert qcasp.price_schedule(pair, only_work, schedule) < math.inf
        if (price := qcasp.price_schedule(pair, tariff, schedule)) < math.inf:
            assert found.cost == pytest.approx(price, abs=1e-3)
        else:
            assert found.cost > land.penalty / 2
        if tariff.shift_gangs.any():
            working = (schedule != qcasp.IDLE).sum(axis=0)[pair.first_period :][: ship.periods]
            assert (working <= ordered[land.pauses.shifts]).all()


@settings(max_examples=60)
@given(generated.randoms)
def test_the_beam_finds_only_valid_schedules_within_the_stay(rng):
    data, pair, tariff = timed_only(rng, whole_lots=True)
    ship, random = ship_of(pair, tariff), np.random.default_rng(rng.getrandbits(32))
    land, stay = landscape_of(pair, tariff, ship, 1), int(exhaust(pair, tariff).cost)
    assert not any(
        finished(beam_search(ship, stay - 1, 50, random_style(random), random)) for _ in range(4)
    )
    found = [
        finished(beam_search(ship, stay + 3, 50, random_style(random), random)) for _ in range(8)
    ]
    assert any(found)
    for routes in filter(None, found):
        plan = plan_of(pair, land, routes)
        assert is_valid(data, plan)
        assert plan.completion <= stay + 3


@pytest.mark.slow
def test_annealing_alone_nearly_always_finds_the_optimum():
    hits = 0
    for seed in range(40):
        _, pair, tariff = timed_only(Random(seed))
        ship = ship_of(pair, tariff)
        land = landscape_of(pair, tariff, ship, pair.shortest_stay)
        run = Annealing(
            land,
            sweeping(ship, np.eye(pair.cranes)[0], [1] * pair.cranes),
            np.random.default_rng(seed),
        )
        list(run.cool(2_000_000, 2, NEVER))
        hits += run.best.cost == exhaust(pair, tariff).cost
    assert hits >= 38


def test_huge_early_prices_do_not_hide_small_later_ones():
    ban = {"use": "surcharge", "label": "ban", "cost": 1e15, "periods": list(range(1, 21))}
    terms = [ban, {"use": "surcharge", "cost": 1, "periods": [21]}]
    problem = problem_of(one_vessel([1], 1, 22, terms=terms, setup_time=1))
    pair = problem.pair(0, 0)
    assert exhaust(pair, problem.tariff(pair)).bound == 0


def test_a_paused_search_starts_again_when_dearer_schedules_become_of_use(monkeypatch):
    monkeypatch.setattr(by_period, "_EFFORT_PER_SLICE", 1)
    problem = problem_of(
        one_vessel([2, 2], 1, 9, terms=[{"use": "crane_use", "cost": 1}], setup_time=1)
    )
    pair = problem.pair(0, 0)
    search = ExhaustiveSearch(pair, tariff := problem.tariff(pair), ship_of(pair, tariff))
    assert search.advance(1, 11, 2**20).bound == -math.inf
    while (outcome := search.advance(1, 99, 2**20)).bound == -math.inf:
        pass
    assert outcome.bound == 1 + 2 + 4 + 5
