"""Figures in units come to plain periods, wherever they stand."""

import datetime as dt
import pickle
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.instances.instance_file import instance_data
from qcasp_platform.study.fingerprint import instance_digest
from qcasp_platform.study.sweep import varied
from tests.support.helpers import CASES, registry_with

START = dt.datetime(2026, 3, 2, 6)


def day(rate="27/h", vessel=(), **changes):
    fields = {"berth_cost": "1200/h"} | dict(vessel)
    return qcasp.Instance(
        **{"period": "1 min", "periods": "30 h", "start": START} | changes,
        contractors=[qcasp.Contractor("A", 2, rate)],
        vessels=[qcasp.Vessel("V", [30, 0, 20], **fields)],
    )


def term_of(use, options, registry=None, **changes):
    instance = day(terms=[qcasp.TermSpec(use, options), qcasp.TermSpec("berth_time")], **changes)
    return qcasp.build_problem(instance, registry).terms[0].term


def test_an_instance_holds_plain_periods():
    rules = qcasp.Rules(idle_cranes="on_rail", travel_time="20 s", setup_time="1 h 30 min")
    costs = {"tardiness_cost": "28800/day", "earliness_income": "0.5 per minute"}
    instance = day(rules=rules, vessel=costs | {"due": "2026-03-02T08:00"})
    [vessel], [contractor] = instance.vessels, instance.contractors
    assert (instance.periods, instance.period_hours, contractor.rate) == (1800, 1 / 60, 0.45)
    assert (instance.rules.travel_time, instance.rules.setup_time) == (1 / 3, 90)
    assert (vessel.berth_cost, vessel.tardiness_cost, vessel.earliness_income) == (20, 20, 0.5)
    assert (type(contractor.rate), type(instance.periods), vessel.due) == (float, int, 120)
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_the_horizon_rounds_up_and_allowances_down():
    assert day(period="1 h", periods="90 min").periods == 2
    assert day(period=None, period_hours=0.3333333).periods == 90
    steps = {"steps": [{"after": "90 min", "cost": "2/min"}]}
    [step] = term_of("late_steps", steps, period="1 h").steps
    assert (step.after, step.cost) == (1, 120)


def test_evolve_keeps_the_numbers_and_a_new_period_restates_them():
    instance = day(vessel={"ready": START + dt.timedelta(hours=1)})
    assert instance_data(attrs.evolve(instance, name="x")) == instance_data(instance) | {
        "name": "x"
    }
    coarse = attrs.evolve(attrs.evolve(instance, currency=None), period="5 min")
    assert (coarse.periods, coarse.contractors[0].rate, coarse.vessels[0].ready) == (360, 2.25, 13)
    hourly = attrs.evolve(instance, period_hours=1)
    assert (hourly.period_hours, hourly.periods, hourly.contractors[0].rate) == (1, 1800, 0.45)
    faster = attrs.evolve(instance, contractors=[qcasp.Contractor("A", 2, "30/h")])
    assert faster.contractors[0].rate == 0.5


def test_a_digest_does_not_depend_on_how_figures_were_stated():
    plain = day(0.45, {"berth_cost": 20}, period=None, period_hours=1 / 60, periods=1800)
    assert (plain, instance_digest(plain)) == (day(), instance_digest(day()))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": "27/hh"}, 'rate: "27/hh" has the unknown unit "hh"; write s, min'),
        ({"rate": "27 h"}, 'is a length of time, but a rate is needed; write it like "27/h"'),
        ({"rate": "1,200/h"}, "with a point for decimals"),
        ({"rate": "-27/h"}, r'contractors\["A"\].rate: .* is negative'),
        ({"rate": "1e999/h"}, "not finite"),
        ({"periods": "30/h"}, "is a rate, but a length of time is needed"),
        ({"periods": "700 days"}, "periods: .* at most 100,000"),
        ({"vessel": {"due": "1.5 h"}}, "due: .* but a moment is needed"),
        ({"vessel": {"ready": "90 min"}}, "ready: .* but a moment is needed"),
        ({"period": None}, 'periods: "30 h" needs the length of a period; add period'),
        ({"period": "0 s"}, "no length of a period"),
        ({"period_hours": 1}, "differs from period_hours"),
        ({"rules": qcasp.Rules(travel_time="20 s")}, 'rules.travel_time: .* to "on_rail"'),
    ],
)
def test_a_wrong_unit_is_refused_with_its_fix(changes, message):
    with pytest.raises(qcasp.InputError, match=message):
        day(**changes)


@pytest.mark.parametrize(
    ("use", "options", "message"),
    [
        ("crane_hire", {"cost": "100/h"}, "does not depend on time"),
        ("crane_use", {"cost": "100 h"}, "a rate is needed"),
        ("crane_use", {"cost": "1/h", "cost_per_hour": 1}, "given twice"),
        ("surcharge", {"cost": "1/h", "periods": [1, "2 h"]}, r"periods\[2\]: .* a moment"),
        ("late_steps", {"steps": [{"after": "1/h", "cost": 1}]}, r"steps\[1\].after: .* a rate"),
    ],
)
def test_bundled_terms_say_what_they_measure(use, options, message):
    with pytest.raises(qcasp.InputError, match=message):
        term_of(use, options)


@attrs.frozen
class Outside(qcasp.TariffTerm):
    name = "outside"
    cost: float = 0
    wait: int = 0
    by_name: Mapping[str, list[float]] | None = None
    limit: Literal["none"] | float = "none"
    note: str | float = ""
    free: Any = None
    price_per_hour: float = 0
    price: float = 0
    grace: Annotated[int, qcasp.Measure.ALLOWANCE] = 0

    def tariff(self, pair):
        return qcasp.Tariff()


def test_an_outside_term_gets_units_where_it_takes_no_text():
    options = {"cost": "60/h", "wait": "2 h", "by_name": {"V": [1, "30 s"]}, "limit": "1 h"}
    options |= {"note": "2 h", "free": "2 h", "price_per_hour": 7, "grace": "100 s"}
    registry = registry_with(terms=[Outside])
    expected = Outside(1, 120, {"V": [1, 0.5]}, 60, "2 h", "2 h", 7, 0, 1)
    assert term_of("outside", options, registry) == expected
    with pytest.raises(qcasp.InputError, match="must be a whole number"):
        term_of("outside", {"wait": "90 s"}, registry)


def with_term(use, **options):
    return day(terms=[qcasp.TermSpec(use, options), qcasp.TermSpec("berth_time")])


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (day(27), 'rate of "A" has none, so it counts for each period of 1 min'),
        (with_term("minimum_gangs", cost=9, gangs=2), 'cost of "minimum_gangs" has none'),
        (with_term("crane_use", cost="9/h"), "set its time_weighted to false"),
        (
            day(period="1 h", rules=qcasp.Rules(setup_time="4 min")),
            "takes 4 min, but is rounded up to whole periods and planned as 1 h",
        ),
    ],
)
def test_doubts_draw_a_warning(instance, message):
    with pytest.warns(qcasp.InputWarning, match=message):
        qcasp.build_problem(instance)


@pytest.mark.parametrize("period", ["1 min", "5 min"])
def test_a_day_wholly_in_units_draws_no_warning(period):
    instance = attrs.evolve(qcasp.load_instance(CASES / "quay" / "in-units.toml"), period=period)
    assert qcasp.build_problem(instance).infeasibility is None


def test_a_sweep_keeps_an_options_unit():
    instance = with_term("minimum_gangs", cost="60/h", gangs=2)
    assert (
        qcasp.build_problem(varied(instance, "minimum_gangs.cost", 120.0)).terms[0].term.cost == 2
    )
    assert qcasp.build_problem(varied(instance, "rate", 2.0)).instance.contractors[0].rate == 0.9


@pytest.mark.slow
def test_a_study_passes_units_to_its_workers(tmp_path):
    terms = [
        qcasp.TermSpec("berth_time"),
        qcasp.TermSpec("surcharge", {"cost": "1/min", "periods": [1]}),
    ]
    instance = day(period="1 h", periods="4 h", terms=terms)
    study = qcasp.Study(
        name="units",
        instances=[instance],
        solvers=[qcasp.Entrant("decompose")],
        seeds=1,
        time_limit=5,
    )
    [run] = qcasp.run_study(study, tmp_path, jobs=1).runs
    assert run.objective == 2 * 1200 + 60


@attrs.frozen
class Either(qcasp.TariffTerm):
    name = "either"
    sizes: list[int] | list[str] = ()
    until: int | dt.datetime = 0

    def tariff(self, pair):
        return qcasp.Tariff()


def test_an_option_that_a_term_reads_as_it_stands_is_no_unit():
    options = {"sizes": ["20ft", "2h"], "until": "2026-03-02T18:00"}
    plain = day(0.45, {"berth_cost": 0}, periods=99, terms=[qcasp.TermSpec("either", options)])
    [applied] = qcasp.build_problem(plain, registry_with(terms=[Either])).terms
    assert (applied.term.sizes, applied.term.until.hour) == (["20ft", "2h"], 18)


def test_a_unit_in_the_name_of_a_list_is_refused():
    with pytest.raises(qcasp.InputError, match="write the unit on each figure"):
        term_of("late_steps", {"steps_per_hour": [{"after": 0, "cost": 3500}]})


def test_a_time_of_day_without_a_date_is_told_its_fix():
    with pytest.raises(qcasp.InputError, match='like "2026-03-02T18:00"'):
        day(vessel={"due": "18:00"})


@pytest.mark.parametrize(
    ("instance", "change", "left_behind"),
    [
        (day(vessel={"due": 120}), {"period": "5 min"}, 'due of "V" has none'),
        (with_term("minimum_gangs", cost="9/h", gangs=2), {"period_hours": 1}, "periods has none"),
    ],
)
def test_a_figure_that_a_new_period_leaves_behind_draws_a_warning(instance, change, left_behind):
    qcasp.build_problem(instance)
    with pytest.warns(qcasp.InputWarning, match=left_behind):
        qcasp.build_problem(attrs.evolve(instance, **change))


def test_an_instance_is_built_again_from_its_fields():
    assert qcasp.Instance.from_data(attrs.asdict(day(), recurse=False)) == day()
