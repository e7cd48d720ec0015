"""Travel, setup, crane starts and whole lots."""

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from qcasp_platform.testing.brute_force import all_schedules
from tests.support import generated, reference
from tests.support.helpers import data_of, one_schedule, one_vessel, plan_of, problem_of

ON_RAIL = {"idle_cranes": "on_rail"}


def violations(data, *rows):
    padded = [[*row, *[None] * (data["periods"] - len(row))] for row in rows]
    return problem_of(data).check(one_schedule(*padded)).violations


def with_vessel(data, **fields):
    return data | {"vessels": [data["vessels"][0] | fields]}


def scattered(rng, data):
    """Each bay gets exactly its work, in runs of any crane at any time. Often nearly valid."""
    vessel, contractor = data["vessels"][0], rng.choice(data["contractors"])
    rows = [[None] * data["periods"] for _ in range(contractor["cranes"])]
    for bay, need in enumerate(reference.need(data, vessel, contractor), 1):
        row, period = rng.choice(rows), rng.randrange(data["periods"])
        while need:
            if period >= data["periods"] or row[period] or rng.random() < 0.1:
                row, period = rng.choice(rows), rng.randrange(data["periods"])
            else:
                row[period], need, period = bay, need - 1, period + rng.choice([1, 1, 1, 2, 3])
    return {"vessels": [{"name": vessel["name"], "contractor": contractor["name"], "cranes": rows}]}


@pytest.mark.slow
@settings(max_examples=60)
@given(generated.randoms)
def test_check_agrees_with_the_plain_reading(rng):
    data = generated.with_additions(rng, generated.instance(rng, vessels=1, periods=24, cranes=4))
    problem = problem_of(data)
    for _ in range(40):
        plan = scattered(rng, data)
        assessment = problem.check(plan_of(plan))
        assert assessment.valid == reference.is_valid(data, plan)
        if assessment.valid:
            assert assessment.costs == pytest.approx(reference.costs(data, plan))


@settings(max_examples=20)
@given(generated.randoms)
def test_every_valid_schedule_is_accepted_and_bounded(rng):
    data = generated.with_random_tariffs(
        rng, generated.tiny(rng, additions=True, vessels=1, bays=3, periods=5)
    )
    problem, vessel = problem_of(data), data["vessels"][0]
    for at, contractor in enumerate(data["contractors"]):
        pair, valid = problem.pair(0, at), list(reference.schedules(data, vessel, contractor))
        assert pair in problem.candidates or not valid
        if valid and pair.cranes < 3:
            found = [data_of(qcasp.Plan([pair.plan(each)])) for each in all_schedules(pair)]
            assert sorted(str(e["vessels"][0]["cranes"]) for e in found) == sorted(map(str, valid))
        for end, cost in reference.least_by_completion(data, vessel, contractor).items():
            assert qcasp.completion_bounds(pair, problem.tariff(pair))[end - 1] <= cost + 1e-6


@pytest.mark.slow
@settings(max_examples=100)
@given(generated.randoms)
def test_the_starting_plan_is_valid(rng):
    data = generated.instance(rng, periods=200, cranes=5, bays=9, most_need=4)
    data = generated.with_additions(rng, data)
    assume((problem := problem_of(data)).infeasibility is None)
    assert reference.is_valid(data, data_of(problem.starting_plan()))


def test_a_sweep_that_overruns_the_horizon_is_an_error():
    problem = problem_of(one_vessel([1, 1], 1, 2, setup_time=1))
    assert problem.infeasibility is None
    with pytest.raises(qcasp.InputError, match="no quick schedule of V1 with C1"):
        problem.pair(0, 0).fastest_schedule()
    with pytest.raises(qcasp.InputError, match="no quick plan"):
        problem.starting_plan()


@pytest.mark.parametrize(("begin", "missing"), [(107, None), (106, 1), (101, 6)])
def test_a_move_takes_setup_and_travel(begin, missing):
    data = one_vessel([0, 0, 1, 0, 0, 0, 1], 1, 110, travel_time=0.33, setup_time=4, **ON_RAIL)
    found = violations(data, [*[None] * 99, 3, *[None] * (begin - 101), 7])
    assert [(v.rule, v.period, v.missing) for v in found] == [("travel", begin, missing)] * bool(
        missing
    )


@pytest.mark.parametrize(("begin", "missing"), [(102, None), (101, 1), (100, 2)])
def test_a_neighbour_waits_for_a_crane_to_make_way(begin, missing):
    data = one_vessel([0, 0, 2], 2, 110, travel_time=0.33, setup_time=4, safety_margin=1, **ON_RAIL)
    found = violations(data, [*[None] * (begin - 1), 3], [*[None] * 99, 3])
    assert [each.missing for each in found] == [missing] * bool(missing)


def test_a_violation_says_how_much_time_is_missing():
    data = one_vessel([0, 0, 0, 1], 1, 99, travel_time=20, setup_time=5, **ON_RAIL)
    data = with_vessel(data, crane_starts={"C1": [1]}) | {"period_hours": 1 / 60}
    [found] = violations(data, [*[None] * 10, 4])
    assert (
        found.message == "begins 55 min too soon: the move from its start at bay 1 takes 1 h 5 min"
    )


def test_a_long_clash_is_one_violation():
    [found] = violations(one_vessel([50, 50], 2, 99, setup_time=1), [2] * 50, [1] * 50)
    assert (found.rule, found.missing) == ("interference", 50)


def test_a_whole_lot_keeps_its_crane_and_its_bay():
    lots = [{"bay": 1, "containers": 2, "name": "deck"}, {"bay": 1, "containers": 1}]
    data = with_vessel(one_vessel([3, 1], 2, 9, whole_lots=True, safety_margin=1), lots=lots)
    assert not violations(data, [1, None, 1], [None, None, None, 1, 2])
    [taken] = violations(data, [1], [None, 1, 1, 2])
    assert (taken.rule, taken.missing, 'the lot "deck"' in taken.message) == ("lot", 1, True)
    assert [each.rule for each in violations(data, [1, 2, 1, 1], [])] == ["lot"]
    assert [each.rule for each in violations(data, [1, None, 1, 1], [None, 2])] == ["interference"]


def test_whole_lots_are_rounded_up_one_by_one():
    data = with_vessel(
        one_vessel([20], 1, 9, rate=10), lots=[{"bay": 1, "containers": c} for c in (11, 9)]
    )
    needs = [
        problem_of(data | {"rules": {"whole_lots": on}}).pair(0, 0).need for on in (False, True)
    ]
    assert np.array_equal(needs, [[2], [3]])


@pytest.mark.parametrize(
    ("fields", "rules", "words"),
    [
        (
            {"lots": [{"bay": 1, "containers": 4}]},
            {},
            "add up to 4 containers, but its workload is 5",
        ),
        ({"lots": [{"bay": 4, "containers": 5}]}, {}, "no bay 4; write a place from 1 to 3"),
        ({"lots": [{"bay": 1, "containers": 5}], "bay_numbers": [2, 6, 10]}, {}, "its bay_numbers"),
        ({"crane_starts": {"C1": [1, 2]}}, {"safety_margin": 1}, "too close; .* 2 bays apart"),
        ({"crane_starts": {"C1": [3, 1]}}, {}, "crossed"),
        ({"crane_starts": {"C1": [1]}}, {}, "does not fit 2 cranes"),
        ({"crane_starts": {"C2": [1, 3]}}, {}, 'unknown contractor "C2"'),
        ({}, {"travel_time": 1}, 'set idle_cranes to "on_rail"'),
    ],
)
def test_bad_input_names_its_fix(fields, rules, words):
    with pytest.raises(qcasp.InputError, match=words):
        problem_of(with_vessel(one_vessel([5, 5, 5], 2, 20, **rules), **fields))


def test_a_claim_of_infeasibility_is_held_against_known_plans():
    @attrs.frozen
    class Denier(qcasp.Solver):
        name = "denier"

        def solve(self, problem, run):
            run.report_infeasible("No way.")

    problem = problem_of(one_vessel([1], 1, 2))
    result = qcasp.solve(problem.instance, Denier())
    assert (result.status, result.reason) == ("infeasible", "No way.")
    with pytest.raises(qcasp.PluginError, match="there is one"):
        qcasp.solve(problem.instance, Denier(), start=problem.starting_plan())
