import copy
import re
import signal

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_platform.testing.brute_force import all_schedules
from tests.support import generated, reference
from tests.support.helpers import one_schedule, one_vessel, problem_of, solve_data

pytestmark = pytest.mark.filterwarnings("ignore::qcasp_platform.InputWarning")

INF = qcasp.FORBIDDEN
EVERYTHING = ("travel", "whole_lots", "forbidden", "shift_prices")
DEADLINE = {"use": "deadline"}


@attrs.frozen
class Exhaustive(qcasp.Solver):
    name = "exhaustive"
    honours = EVERYTHING
    export: str | None = None

    def solve(self, problem, run):
        if self.export:
            with open(self.export, "a") as file:  # noqa: PTH123
                file.write("model\n")
        instance, best = problem.instance, {}
        costs = np.full((len(instance.vessels), len(instance.contractors)), INF)
        for pair in problem.candidates:
            at = pair.vessel_index, pair.contractor_index
            for schedule in all_schedules(pair):
                if (cost := qcasp.price_schedule(pair, problem.tariff(pair), schedule)) < costs[at]:
                    costs[at], best[at] = cost, pair.plan(schedule)
        if (chosen := qcasp.best_assignment(costs)) is None:
            run.report_infeasible("Lengthen the horizon.")
        else:
            run.report_bound(run.offer(qcasp.Plan(best[at] for at in enumerate(chosen))))


def solver_that(search, **fields):
    fields |= {"name": "mine", "honours": EVERYTHING, "solve": lambda _, *given: search(*given)}
    return attrs.frozen(type("Mine", (qcasp.Solver,), fields))()


def no_work(label, **options):
    return {"use": "no_work", "label": label, **options}


def tables(label, **by_contractor):
    return {"use": "tables", "label": label, "tariffs": {"V1": by_contractor}}


def day(*terms, vessels=1, contractors=1, **vessel):
    """Each vessel takes 2 periods with two cranes, and 4 with one."""
    return {
        "periods": 6,
        "rules": {"safety_margin": 0},
        "contractors": [{"name": f"C{n + 1}", "cranes": 2, "rate": 1} for n in range(contractors)],
        "vessels": [{"name": f"V{n + 1}", "workload": [2, 2], **vessel} for n in range(vessels)],
        "terms": [{"use": "berth_time"}, *terms],
    }


def test_a_missed_deadline_is_told_by_the_clock():
    data = day(
        no_work("meal break", hours="17:00-17:30"),
        no_work("wind", hours="22:00-23:00"),
        no_work("repair", cranes=[2], **{"from": "2026-03-02T16:00", "to": "2026-03-02T18:40"}),
        DEADLINE,
        name="Heron",
        workload=[120, 120],
        due="2026-03-02T19:20",
    ) | {"periods": 600, "period": "1 min", "start": "2026-03-02T16:00"}
    assert problem_of(data).infeasibility == (
        'Heron cannot meet its deadline of Mon 2 Mar 19:20 ("deadline"): with "meal break" and '
        '"repair" it ends on Mon 2 Mar 19:35 at the earliest, 15 min too late. '
        "Ease or remove some of these rules."
    )


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (
            day(no_work("wind", periods=[1]), DEADLINE, due=1),
            'V1 cannot meet its deadline of period 1 ("deadline"): it ends in period 2 at the '
            "earliest, 1 period too late. Under all its hard rules it ends in period 3 at the "
            "earliest, 2 periods too late. Ease or remove that rule.",
        ),
        (
            day(no_work("storm", periods=[1, 2, 3]), {"use": "max_gangs", "gangs": 1}),
            'V1 cannot end within the horizon (6 periods) under "storm" and "max_gangs". '
            "Ease or remove some of these rules, or lengthen the horizon.",
        ),
        (
            day(
                no_work("reach", cranes=[1], bays=[6]),
                no_work("meal", periods=[1]),
                no_work("out", cranes=[2]),
                bay_numbers=[2, 6],
            ),
            'V1 cannot be finished: under "reach" and "out" no crane may work bay 2 (the ship\'s '
            "bay 6). Ease or remove some of these rules.",
        ),
        (
            day(tables("licence", C1={"fixed": INF}, C2={"fixed": INF}), contractors=2),
            'No contractor can take V1. "licence" forbids giving V1 to C1 or C2. '
            "Ease or remove that rule.",
        ),
        (
            day(
                no_work("strike", cranes=[1, 2], contractors=["C1"]),
                tables("tide", C1={}, C2={"completion": [0, *[INF] * 5]}),
                contractors=2,
            ),
            'No contractor can take V1. With C1, V1 cannot be finished: under "strike" no crane '
            'may work on it. With C2, V1 cannot meet its deadline of period 1 ("tide"): it ends in '
            "period 2 at the earliest, 1 period too late. Ease or remove some of these rules.",
        ),
        (
            day(
                no_work("reach", bays=[1], vessels=["V2"], contractors=["C2"]),
                no_work("height", bays=[2], vessels=["V3"], contractors=["C4"]),
                no_work("meal", periods=[1]),
                vessels=3,
                contractors=4,
            ),
            "V2 and V3 cannot both have a contractor in left-to-right order: V2 can have none left "
            'of C3, and V3 none right of C3. With C2, V2 cannot be finished: under "reach" no '
            'crane may work bay 1. With C4, V3 cannot be finished: under "height" no crane may '
            "work bay 2. Ease or remove some of these rules.",
        ),
        (
            day(no_work("reach", bays=[1], contractors=["C1"]), vessels=2, contractors=2),
            'V1 cannot be finished: under "reach" no crane may work bay 1. The vessels\' '
            "left-to-right order keeps it from having C2. Ease or remove that rule.",
        ),
    ],
)
def test_the_quick_test_names_what_clashes(data, reason):
    assert problem_of(data).infeasibility == reason


def test_many_stuck_vessels_make_a_short_reason():
    reason = problem_of(day(DEADLINE, vessels=30, contractors=40, due=1)).infeasibility
    assert reason.count("cannot meet") == 3
    assert "no valid schedule for V4, V5, V6, V7, V8, V9 and 21 more either" in reason


def test_a_longer_horizon_is_not_promised_to_help():
    reason = problem_of(day(DEADLINE, due=1) | {"periods": 1}).infeasibility
    assert reason.endswith("A plan needs 2 periods or more.")


def with_tight_rules(rng):
    data = generated.tiny(rng, additions=rng.random() < 0.4, periods=5, cranes=2, bays=3)
    last = data["periods"]
    breaks = [no_work(f"break {n}", periods=[rng.randint(1, last)]) for n in range(2)]
    data = generated.with_hard_rules(rng, data | {"terms": breaks[: rng.randint(0, 2)]})
    problem = problem_of(data | {"terms": []})
    return with_tight_rules(rng) if problem.infeasibility else data


def named_in(reason):
    return set(re.findall(r'"(.+?)"', reason))


def with_only(data, labels):
    return data | {"terms": [t for t in data["terms"] if t.get("label", t["use"]) in labels]}


def without_deadlines(data):
    terms = copy.deepcopy([term for term in data["terms"] if term["use"] != "deadline"])
    for by_vessel in (term["tariffs"] for term in terms if term["use"] == "tables"):
        for tariff in (each for own in by_vessel.values() for each in own.values()):
            ends = tariff.get("completion", [])
            late = next((n for n, price in enumerate(ends[::-1]) if price < INF), len(ends))
            ends[len(ends) - late :] = [0] * late
    return data | {"terms": terms}


def assert_true(data, reason):
    """The named rules leave no plan, and no schedule beats an earliest end."""
    assert reference.optimum(with_only(data, named_in(reason))) == INF
    claims = re.findall(
        r"(?:With ([C\d, or]+), )?V(\d) cannot meet its deadline of period (\d)([^.]+)\."
        r"( Under all [^.]+)?",
        reason,
    )
    assert len(claims) == reason.count("cannot meet")
    usable = problem_of(data | {"terms": []}).candidates
    for whom, number, due, *parts in claims:
        vessel = data["vessels"][int(number) - 1]
        pairs = [pair for pair in usable if pair.vessel.name == vessel["name"]]
        names = re.findall(r"C\d", whom) or [pair.contractor.name for pair in pairs]
        for claim, rules in zip(parts, [with_only(data, named_in(parts[0])), data], strict=True):
            end = INF if "does not even end" in claim else 0
            if stated := re.search(r"period (\d) at the earliest, (\d) period", claim):
                end = int(stated[1])
                assert end - int(due) == int(stated[2]) > 0
            for each in (each for each in data["contractors"] if each["name"] in names):
                ends = reference.least_by_completion(without_deadlines(rules), vessel, each)
                assert min(ends, default=INF) >= end


@pytest.mark.slow
@settings(max_examples=60)
@given(generated.randoms)
def test_every_reason_is_true(rng):
    data = with_tight_rules(rng)
    result = solve_data(data, Exhaustive())
    assert (result.status == "infeasible") == (reference.optimum(data) == INF)
    if result.status == "infeasible":
        assert_true(data, result.reason)


def searched(*terms, **vessel):
    """Only a search shows that the one crane needs a period to change bay."""
    data = one_vessel([1, 1], 1, 5, terms=[tables("slow", C1={"move": INF}), *terms])
    return data | {"vessels": [data["vessels"][0] | vessel]}


TOO_SLOW = searched(no_work("meal", periods=[1]), no_work("wind", periods=[5]), DEADLINE, due=3)


@pytest.mark.parametrize("budget", [{}, {"max_evaluations": 100}])
def test_a_solver_s_proof_is_narrowed_by_asking_it_again(budget, tmp_path):
    assert problem_of(TOO_SLOW).infeasibility is None
    export, seen = tmp_path / "model.txt", []
    result = solve_data(TOO_SLOW, Exhaustive(str(export)), on_progress=seen.append, **budget)
    assert (result.status, result.evaluations) == ("infeasible", 0)
    assert result.reason == (
        'V1 cannot meet its deadline of period 3 ("deadline"): with "slow" and "meal" it ends in '
        "period 4 at the earliest, 1 period too late. Ease or remove some of these rules."
    )
    assert (export.read_text(), len(seen)) == ("model\n", 1)


def test_the_default_solver_s_proof_is_narrowed_too():
    result = solve_data(TOO_SLOW, "decompose", options={"iterations": 5})
    assert (result.status, named_in(result.reason)) == ("infeasible", {"deadline", "slow", "meal"})


def test_the_earliest_end_is_the_solver_s_bound():
    data = one_vessel([1, 1, 1], 1, 6, terms=[tables("slow", C1={"move": INF}), DEADLINE])
    data["vessels"][0]["due"] = 3
    assert "ends in period 5 at the earliest, 2 periods" in solve_data(data, Exhaustive()).reason


def test_hard_rules_are_not_blamed_for_travel():
    data = one_vessel([1, 1], 1, 3, terms=[no_work("meal", periods=[2])], setup_time=2)
    assert solve_data(data, Exhaustive()).reason == (
        "V1 cannot end within the horizon (3 periods) even without hard rules. "
        "Lengthen the horizon."
    )


@pytest.mark.parametrize(
    ("later", "interrupted"),
    [
        (lambda: None, False),
        (lambda: 1 / 0, False),
        (lambda: signal.raise_signal(signal.SIGINT), True),
    ],
)
def test_a_solver_that_answers_no_more_leaves_the_list_of_rules(later, interrupted):
    def search(problem, run):
        return run.report_infeasible("No.") if len(problem.terms) > 1 else later()

    result = solve_data(TOO_SLOW, solver_that(search))
    assert (result.status, result.interrupted) == ("infeasible", interrupted)
    assert 'no plan for V1 keeps "slow", "meal", "wind" and "deadline"' in result.reason


def test_without_a_plan_or_a_proof_the_quick_plan_is_the_nearest():
    result = solve_data(TOO_SLOW, solver_that(lambda problem, run: None))
    assert result.status == "unknown"
    assert 'The nearest plan breaks "slow" (V1, period 3, crane 1, bay ' in result.reason


@attrs.frozen
class Listed(qcasp.Encoding):
    name = "listed"
    honours = EVERYTHING
    plans: list

    def size(self, problem):
        return 1

    def decode(self, problem, vectors):
        plans = [one_schedule(self.plans[int(key)]) for key in vectors[:, 0]]
        worked = np.array([(plan.vessels[0].schedule >= 0).sum() for plan in plans])
        return qcasp.Decoded(qcasp.PlanBatch.of(problem.instance, plans), 2 - worked)


@pytest.mark.parametrize(
    ("nearest", "words"),
    [
        ([1, None, 2, None, None], 'breaks "meal" (V1, period 1, crane 1, bay 1: "meal" forbids'),
        ([None, 1, None, None, None], 'leaves V1 unfinished under "slow", "meal", "wind" and "d'),
    ],
)
def test_the_nearest_plan_is_the_best_that_was_evaluated(nearest, words):
    def search(problem, run):
        for key in (0, 1, 0):
            run.evaluate([key])

    solver = solver_that(search, default_encoding="priority")
    result = solve_data(TOO_SLOW, solver, encoding=Listed([[None, None, None, 1, 2], nearest]))
    assert result.status == "unknown"
    assert f"The nearest plan {words}" in result.reason


def test_a_valid_quick_plan_shows_that_one_exists():
    result = solve_data(day(no_work("meal", periods=[1])), solver_that(lambda problem, run: None))
    assert (result.status, "though one exists" in result.reason) == ("unknown", True)


def test_a_plan_that_breaks_a_hard_rule_is_neither_a_start_nor_an_offer():
    plan = one_schedule([None, 1, 2, None, None])
    with pytest.raises(qcasp.InputError, match=r'start plan must be valid, but .*"slow" forbids'):
        solve_data(searched(), Exhaustive(), start=plan)
    with pytest.raises(qcasp.PluginError, match=r'invalid plan: .*"slow" forbids'):
        solve_data(searched(), solver_that(lambda problem, run: run.offer(plan)))
