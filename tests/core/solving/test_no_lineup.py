import math
import re

import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import data_of, problem_of, solve_data

DEADLINE = {"use": "deadline"}


def lineup(*calls, periods=8, contractors=("East",), terms=(), **more):
    """A call is its name, berth, periods of work and other fields."""
    return {
        "periods": periods,
        "contractors": [{"name": name, "cranes": 1, "rate": 1} for name in contractors],
        "vessels": [
            {"name": name, "berth": berth, "workload": [work]} | dict(*rest)
            for name, berth, work, *rest in calls
        ],
        "terms": list(terms),
    } | more


def only(name, **more):
    return {"contract_cost": {name: 0}} | more


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (
            lineup(("Heron", 1, 2, {"contract_cost": {}}), ("Tern", 1, 2)),
            "Heron has no offer; add a contractor to its contract_cost.",
        ),
        (
            lineup(
                ("Gull", 3, 1),
                ("Heron", 3, 3, {"ready": 4}),
                ("Skua", 1, 1),
                ("Tern", 3, 3),
                rules={"changeover": 1},
                contractors=("East", "West"),
            ),
            "At berth 3, Heron and Tern are served in turn and with their changeovers need at "
            "least 7 periods from period 4, which overruns the horizon (8 periods). A plan needs "
            "10 periods or more.",
        ),
        (
            lineup(("Heron", 1, 3, {"due": 2}), ("Tern", 2, 1), terms=[DEADLINE]),
            'Heron cannot meet its deadline of period 2 ("deadline"): it ends in period 3 at the '
            "earliest, 1 period too late. Ease or remove that rule.",
        ),
        (
            lineup(
                ("Heron", 2, 3),
                ("Tern", 2, 2, {"due": 5}),
                terms=[
                    DEADLINE,
                    {"use": "no_work", "label": "meal break", "periods": [2]},
                    {"use": "no_work", "label": "night", "periods": [8]},
                ],
                start="2026-03-02T06:00",
                period_hours=1,
            ),
            'Tern cannot meet its deadline of Mon 2 Mar 11:00 ("deadline"): it waits for Heron at '
            'berth 2, and with "meal break" it ends on Mon 2 Mar 12:00 at the earliest, 1 h too '
            "late. Ease or remove some of these rules.",
        ),
        (
            lineup(("Tern", 2, 4, {"ready": 2}), ("Heron", 1, 5)),
            "Only East can serve Heron and Tern, so they are served in turn and need at least 9 "
            "periods from period 1, which overruns the horizon (8 periods). A plan needs 9 periods "
            "or more.",
        ),
        (
            lineup(
                ("Heron", 1, 4),
                ("Gull", 3, 1),
                ("Tern", 2, 3),
                terms=[{"use": "no_work", "label": "wind", "periods": [1, 2]}],
            ),
            'Heron (berth 1) and Tern (berth 2) cannot both keep "wind" and end within the horizon '
            "(8 periods), with any contractors and in any order. Only East can serve them, one at "
            "a time. Ease or remove that rule, or lengthen the horizon, or bring in another "
            "contractor.",
        ),
        (
            lineup(
                ("Heron", 1, 2, only("West", due=3)),
                ("Tern", 2, 2, only("East", due=3)),
                ("Gull", 2, 1),
                contractors=("East", "West"),
                terms=[DEADLINE, {"use": "no_work", "periods": [8]}],
            ),
            'Heron (berth 1) and Tern (berth 2) cannot both keep "deadline", with any contractors '
            "and in any order. A contractor serves one vessel at a time, and cannot pass another "
            "on the rail. The offers leave Heron only West; Tern only East. Ease or remove that "
            "rule, or bring in another contractor.",
        ),
    ],
)
def test_the_reason_names_the_calls_at_fault(data, reason):
    result = solve_data(data, None, time_limit=600)
    assert (result.status, result.reason) == ("infeasible", reason)


def test_among_many_calls_only_those_that_clash_are_named():
    calls = [(f"V{n}", 1 + n % 2, 2, {"ready": 1 + 4 * n, "due": 3 + 4 * n}) for n in range(30)]
    data = lineup(*calls, ("Tern", 3, 2, {"ready": 81, "due": 83}), periods=130, terms=[DEADLINE])
    reason = solve_data(data, None, options={"iterations": 30}).reason
    assert reason.startswith('V20 (berth 1) and Tern (berth 3) cannot both keep "deadline", with')


def tight_lineup(rng):
    data = generated.tiny_lineup(
        rng, hard_rules=rng.random() < 0.5, additions=rng.random() < 0.2, most_vessels=4
    )
    terms = [term for term in data["terms"] if term["use"] not in ("peak_cranes", "deadline")]
    for vessel in data["vessels"]:
        vessel["due"] = rng.randint(min(3, data["periods"]), data["periods"] + 1)
    return data | {"terms": terms + [DEADLINE] * (rng.random() < 0.6)}


def part_of(data, reason):
    """With only the vessels and the rules that the reason names."""
    names, labels = re.findall(r"\bV\d+", reason), re.findall(r'"(.*?)"', reason)
    terms = [term for term in data["terms"] if term.get("label", term["use"]) in labels]
    vessels = [each for each in data["vessels"] if each["name"] in names]
    return data | {"vessels": vessels, "terms": terms}


def assert_is_true(data, reason):
    part = part_of(data, reason)
    if "no valid schedule for" not in reason:  # which names further vessels without their rules
        assert reference.optimum(part) == math.inf
    if (needed := re.search(r"needs (\d+) periods or more", reason)) and int(needed[1]) < 10:
        assert reference.optimum(part | {"periods": int(needed[1]) - 1}) == math.inf
    late = r'(V\d+) cannot meet its deadline of period \d+ \("deadline"\)[^.]*ends in period (\d+)'
    for name, end in re.findall(rf"(?:^|\. ){late}", reason):
        vessels = [
            each | {"due": int(end) - 1 if each["name"] == name else data["periods"]}
            for each in part["vessels"]
            if each["name"] == name or "waits for" in reason
        ]
        assert reference.optimum(part | {"vessels": vessels}) == math.inf


@pytest.mark.slow
@settings(max_examples=15)
@given(generated.randoms)
def test_what_a_reason_says_holds_by_brute_force(rng):
    while reference.optimum(data := tight_lineup(rng)) < math.inf:
        assert problem_of(data).infeasibility is None
    result = solve_data(data, None, options={"iterations": 30})
    assert result.status == "infeasible"
    assert_is_true(data, result.reason)


def test_without_a_proof_the_reason_says_what_the_nearest_plan_lacks():
    class Idle(qcasp.Solver):
        name, honours = "idle", ("berths",)

        def solve(self, problem, run):
            pass

    calls = ("Heron", 1, 5, only("West")), ("Tern", 2, 4, only("East"))
    result = solve_data(lineup(*calls, contractors=("East", "West")), Idle())
    assert result.status == "unknown"
    assert "The nearest plan leaves Tern unfinished" in result.reason


@pytest.mark.parametrize(
    "data",
    [
        lineup(("Heron", 1, 4), ("Tern", 2, 2, {"ready": 2, "due": 3}), terms=[DEADLINE]),
        lineup(("Heron", 2, 5), ("Tern", 1, 5), contractors=("East", "West")),
    ],
    ids=["the later ship first", "the contractor who leaves room"],
)
def test_the_starting_plan_looks_ahead_where_first_come_fails(data):
    assert reference.is_valid(data, data_of(problem_of(data).starting_plan()))
