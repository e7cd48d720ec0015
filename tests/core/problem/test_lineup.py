import math

import pytest
from hypothesis import given, reject, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import data_of, plan_of, problem_of


def two_ships(berths, **more):
    return {
        "periods": 6,
        "contractors": [{"name": name, "cranes": 1, "rate": 1} for name in ("East", "West")],
        "vessels": [
            {"name": name, "workload": [2], "berth": berth}
            for name, berth in zip(("Heron", "Tern"), berths, strict=True)
        ],
        "terms": [],
    } | more


def plan(*calls):
    rows = [[[1 if t in (first, first + 1) else None for t in range(1, 7)]] for _, first in calls]
    parts = zip(("Heron", "Tern"), calls, rows, strict=True)
    return plan_of(
        {"vessels": [{"name": v, "contractor": c, "cranes": r} for v, (c, _), r in parts]}
    )


@pytest.mark.parametrize(
    ("berths", "calls", "message"),
    [
        ((1, 2), [("East", 1), ("West", 1)], None),
        ((2, 1), [("West", 1), ("East", 2)], None),
        ((1, 2), [("East", 3), ("East", 1)], None),
        (
            (1, 1),
            [("East", 3), ("West", 1)],
            "Tern, period 1: begins 4 periods too soon: Heron is listed before it at berth 1, and "
            "stays to the end of period 4",
        ),
        (
            (1, 2),
            [("East", 2), ("East", 1)],
            "Heron, period 2: begins 1 period too soon: East serves Tern at berth 2 to the end of "
            "period 2",
        ),
        (
            (1, 2),
            [("West", 1), ("East", 1)],
            "Tern, period 1: begins 2 periods too soon: to reach berth 2, East would have to pass "
            "West, who serves Heron at berth 1 to the end of period 2",
        ),
    ],
)
def test_check_names_both_vessels_and_why(berths, calls, message):
    violations = problem_of(two_ships(berths)).check(plan(*calls)).violations
    assert list(map(str, violations)) == ([message] if message else [])


def test_with_a_clock_the_changeover_is_told_in_times():
    data = two_ships((1, 2), start="2026-03-02T06:00", period="1 h", rules={"changeover": "90 min"})
    data["contractors"] = [each | {"rate": "1/h"} for each in data["contractors"]]
    (violation,) = problem_of(data).check(plan(("East", 1), ("East", 4))).violations
    assert (violation.missing, violation.other_vessel) == (1, "Heron")
    assert violation.message.endswith("until Mon 2 Mar 08:00, and the changeover takes 2 h")


@pytest.mark.slow
@settings(max_examples=150)
@given(generated.randoms)
def test_the_vessels_named_are_those_of_a_plain_reading(rng):
    data = generated.tiny_lineup(rng, most_vessels=4)
    parts = generated.any_plan(rng, data)
    for part in parts["vessels"]:
        first = rng.randrange(data["periods"])
        rows = [[None] * data["periods"] for _ in part["cranes"]]
        rows[0][first] = rows[-1][min(first + rng.randrange(3), data["periods"] - 1)] = 1
        part["cranes"] = rows
    names = [each["name"] for each in data["contractors"]]
    expected = reference.in_each_others_way(
        data,
        [names.index(part["contractor"]) for part in parts["vessels"]],
        [reference.span(part["cranes"]) for part in parts["vessels"]],
    )
    found = [v for v in problem_of(data).check(plan_of(parts)).violations if v.rule == "lineup"]
    named = [tuple(sorted(int(name[1:]) - 1 for name in (v.vessel, v.other_vessel))) for v in found]
    assert sorted(named) == sorted(expected)


@pytest.mark.slow
@settings(max_examples=60)
@given(generated.randoms)
def test_the_quick_test_and_the_starting_plan_are_sound(rng):
    data = generated.tiny_lineup(rng, hard_rules=rng.random() < 0.4, additions=rng.random() < 0.3)
    problem = problem_of(data)
    if problem.infeasibility is not None:
        assert reference.optimum(data) == math.inf
        return
    try:
        quick = problem.starting_plan()
    except qcasp.InputError:
        reject()
    assert reference.is_valid(data, data_of(quick))


def test_one_contractor_serves_a_morning_ship_and_an_evening_ship():
    data = two_ships((1, 1))
    data["contractors"] = data["contractors"][:1]
    assert [part.completion for part in problem_of(data).starting_plan().vessels] == [2, 4]
    for vessel in data["vessels"]:
        del vessel["berth"]
    assert "give each vessel a berth" in problem_of(data).infeasibility


def test_either_all_vessels_have_a_berth_or_none():
    with pytest.raises(qcasp.InputError, match=r'"Tern".\.berth: missing, though Heron has one'):
        problem_of(two_ships((1, None)))
