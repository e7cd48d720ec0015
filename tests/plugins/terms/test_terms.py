import datetime as dt

import attrs
import pytest

import qcasp_platform as qcasp
from tests.support import reference
from tests.support.helpers import (
    case,
    data_of,
    one_schedule,
    one_vessel,
    problem_of,
    solve_data,
    with_terms,
)

TIERS = [{"from": 0, "price": 10}, {"from": 100, "price": 8}]
STEPS = [{"after": 0, "cost": 100}, {"after": 2, "cost": 300}]


@pytest.mark.parametrize(
    ("term", "containers", "expected"),
    [
        ({"use": "volume_tariff", "tiers": TIERS}, 150, 1400),
        ({"use": "volume_tariff", "tiers": TIERS, "all_units": True}, 150, 1200),
        ({"use": "volume_tariff", "tiers": TIERS, "all_units": True}, 100, 800),
        ({"use": "volume_tariff", "tiers": TIERS[1:]}, 99, 0),
        ({"use": "late_steps", "steps": STEPS}, 150, 800),
        ({"use": "late_steps", "steps": STEPS, "cap": 650}, 150, 650),
        ({"use": "late_steps", "steps": STEPS, "cap": 900}, 150, 800),
    ],
)
def test_worked_prices(term, containers, expected):
    data = one_vessel([containers], 1, 5, rate=150, terms=[term])
    data["vessels"][0]["due"] = 1
    assert problem_of(data).check(one_schedule([None] * 4 + [1])).objective == expected


TWO_VESSELS = {
    "periods": 4,
    "contractors": [{"name": f"C{n}", "cranes": 2, "rate": 10} for n in (1, 2, 3)],
    "vessels": [
        {"name": "V1", "workload": [20, 10], "berth_cost": 10, "contract_cost": {"C1": 0, "C2": 4}},
        {"name": "V2", "workload": [10, 10], "berth_cost": 10, "due": 1},
    ],
    "terms": [{"use": "contract"}, {"use": "berth_time"}, {"use": "crane_use", "cost": 1}],
}
RULES = [
    {"use": "surcharge", "cost": 50, "periods": [1]},
    {"use": "minimum_gangs", "cost": 50, "gangs": 2, "contractors": ["C1"]},
    {"use": "crane_hire", "cost": 50},
    {"use": "volume_tariff", "tiers": TIERS, "contractors": ["C1"]},
    {"use": "late_steps", "steps": STEPS, "contractors": ["C1"]},
    {"use": "peak_cranes", "cost": 50},
]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule["use"])
def test_each_rule_changes_the_best_plan_and_exact_solvers_find_it(rule):
    base = TWO_VESSELS | {"vessels": [vessel | {"due": 1} for vessel in TWO_VESSELS["vessels"]]}
    data = with_terms(base, rule)
    optimum, old_plan = reference.optimum(data), solve_data(base, "decompose").plan
    assert sum(reference.costs(data, data_of(old_plan)).values()) > optimum

    exact, default = solve_data(data, "pyomo"), solve_data(data, None, options={"iterations": 40})
    assert exact.status == "optimal"
    assert exact.objective == default.objective == optimum


@pytest.mark.parametrize("solver", ["tlbo", "ga", "de"])
def test_population_solvers_honour_a_peak_charge(solver):
    data = with_terms(TWO_VESSELS, RULES[-1])
    result = solve_data(data, solver, max_evaluations=3000)
    assert reference.is_valid(data, data_of(result.plan))
    assert result.costs == reference.costs(data, data_of(result.plan))
    assert result.costs["peak_cranes"] <= 100


def shares(period_hours, **options):
    """The surcharge's price in four periods from Friday 20:00."""
    data = one_vessel([1], 1, 4, terms=[{"use": "surcharge", "cost": 1, **options}])
    problem = problem_of(
        data | {"start": dt.datetime(2026, 1, 2, 20), "period_hours": period_hours}
    )
    return problem.tariff(problem.pair(0, 0)).work.ravel().tolist()


@pytest.mark.parametrize(
    ("period_hours", "options", "expected"),
    [
        (4, {"hours": "22:00-06:00"}, [0.5, 1, 0.5, 0]),
        (1, {"hours": ["20:30-21", "23-24"]}, [0.5, 0, 0, 1]),
        (24, {"weekdays": ["Sat", "sunday"]}, [20 / 24, 1, 4 / 24, 0]),
        (24, {"weekdays": ["sun"], "hours": "22-6"}, [0, 0, 8 / 24, 0]),
        (168, {"weekdays": ["mon"]}, [1 / 7] * 4),
        (4, {"hours": "22-6", "periods": [1, 4]}, [1, 1, 0.5, 1]),
    ],
)
def test_surcharge_by_the_clock(period_hours, options, expected):
    assert shares(period_hours, **options) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("use", "options", "message"),
    [
        ("surcharge", {"cost": 1}, "add periods, hours or weekdays"),
        ("surcharge", {"cost": 1, "hours": "22-6"}, "need the instance's start and period_hours"),
        ("surcharge", {"cost": 1, "hours": "24:30-6"}, "is not a span of hours"),
        ("surcharge", {"cost": 1, "weekdays": ["sonday"]}, 'did you mean "(sun|mon)day"'),
        ("volume_tariff", {"tiers": TIERS[::-1]}, r"tiers\[2\].from: 0 does not exceed 100"),
        ("volume_tariff", {"tiers": [{"price": 1}]}, r"tiers\[1\].from: missing"),
        ("late_steps", {"steps": STEPS * 2}, "rising order"),
    ],
)
def test_bad_options(use, options, message):
    instance = attrs.evolve(case("small-01"), terms=[qcasp.TermSpec(use, options)])
    with pytest.raises(qcasp.InputError, match=message):
        qcasp.build_problem(instance)


@pytest.mark.parametrize(
    ("scope", "ready", "bound"),
    [
        ({}, 1, 100),
        ({"vessels": ["V2"]}, 1, 50),
        ({"vessels": ["V2"]}, 4, 100),
        ({"contractors": ["C1"]}, 1, 0),
    ],
)
def test_the_peak_is_at_least_the_work_in_scope_spread_evenly(scope, ready, bound):
    first, second = TWO_VESSELS["vessels"]
    data = with_terms(TWO_VESSELS, RULES[-1] | scope)
    problem = problem_of(data | {"vessels": [first, second | {"ready": ready}]})
    assert problem.plan_terms[0].lower_bound(problem.instance) == bound
