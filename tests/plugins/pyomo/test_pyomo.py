import subprocess
import sys

import attrs
import highspy
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_pyomo.engine import Finding, Request
from qcasp_pyomo.highs import Highs
from qcasp_pyomo.model import Model
from qcasp_pyomo.tight import add_pair
from tests.support import generated
from tests.support.helpers import (
    OPTIMA,
    brute_force,
    case,
    case_plan,
    one_vessel,
    plugin,
    registry_with,
    solve_data,
    tiny_case,
    tiny_pair,
    with_terms,
)


def proves(result, optimum):
    return (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["small-01", "small-08", "small-11", "small-12"])
def test_reference_optima_are_proved(name):
    assert proves(qcasp.solve(case(name), "pyomo", time_limit=120), OPTIMA[name])


@pytest.mark.slow
@settings(max_examples=150)
@given(generated.randoms)
def test_a_pairs_model_equals_brute_force_under_random_tariffs(rng):
    data, pair, tariff = tiny_pair(rng)
    least = brute_force(data, pair)
    first, last = sorted(rng.choices(list(least), k=2))
    model, found = Model(lambda: False), []
    add_pair(model, pair, tariff, range(first - 1, last))
    model.finish()
    Highs({}, 0).solve(model, Request(None, 60), found.append)

    optimum = min(least[period] for period in range(first, last + 1))
    schedule = [each.plan for each in found if each.plan][-1].vessels[0].schedule
    assert found[-1].closed
    assert found[-1].bound == pytest.approx(optimum, abs=1e-4)
    assert qcasp.price_schedule(pair, tariff, schedule) == pytest.approx(optimum, abs=1e-6)


@pytest.mark.slow
@settings(max_examples=30)
@given(generated.randoms)
def test_tight_equals_brute_force(rng):
    data, optimum = tiny_case(rng, lambda data: generated.with_random_tariffs(rng, data))
    assert proves(solve_data(data, "pyomo", options={"warm_start": rng.random() < 0.5}), optimum)


@pytest.mark.slow
@settings(max_examples=25)
@given(generated.randoms)
def test_the_whole_model_equals_brute_force_with_a_peak_charge(rng):
    peak = {"use": "peak_cranes", "cost": 40, **rng.choice([{}, {}, {"contractors": ["C1"]}])}
    data, optimum = tiny_case(
        rng, lambda data: with_terms(generated.with_random_tariffs(rng, data), peak), bays=3
    )
    assert proves(solve_data(data, "pyomo"), optimum)


@pytest.mark.slow
@settings(max_examples=20)
@given(generated.randoms)
def test_paper_tight_decompose_and_brute_force_agree(rng):
    data, optimum = tiny_case(rng, generated.as_in_the_paper, bays=3)
    for solver, options in [("pyomo", {"formulation": "paper"}), ("pyomo", {}), ("decompose", {})]:
        assert proves(solve_data(data, solver, options=options), optimum)


@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_earliness_may_pay_more_than_tardiness_costs(formulation):
    data = one_vessel([2, 1], 1, 6, terms=[{"use": "tardiness"}, {"use": "earliness"}])
    data["vessels"][0].update(due=5, tardiness_cost=1, earliness_income=100)
    assert proves(solve_data(data, "pyomo", options={"formulation": formulation}), -200)


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("small-04", "safety_margin"),
        ("small-05", '"on_rail", time_weighted on crane_use, per_bay on travel, across_idle on'),
        ("small-11", "the term surcharge, the term minimum_gangs"),
    ],
)
def test_paper_refuses_extensions_by_name(name, named):
    with pytest.raises(qcasp.UnsupportedError, match=named):
        qcasp.solve(case(name), "pyomo", options={"formulation": "paper"})


def test_a_whole_plan_term_without_a_pyomo_form_is_refused_by_name():
    class Opaque(qcasp.PlanTerm):
        name = "opaque"

        def price(self, instance, plans):
            return [0] * len(plans)

    instance = case("small-01")
    instance = attrs.evolve(instance, terms=[*instance.terms, qcasp.TermSpec("opaque")])
    with pytest.raises(qcasp.UnsupportedError, match="the term opaque"):
        qcasp.solve(instance, "pyomo", registry=registry_with(terms=[Opaque]))


@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_a_model_too_large_is_refused_up_front(formulation):
    instance = qcasp.generate("terminal", vessels=20, contractors=22)
    with pytest.raises(qcasp.UnsupportedError, match="use the default solver"):
        qcasp.solve(instance, "pyomo", options={"formulation": formulation}, time_limit=5)


def test_a_time_limit_keeps_the_best_plan_and_a_true_bound():
    result = qcasp.solve(case("small-06"), "pyomo", time_limit=0.5, start=case_plan("small-06"))
    assert (result.status, result.objective) == ("feasible", pytest.approx(OPTIMA["small-06"]))
    assert 0 < result.bound < result.objective


def test_only_a_finished_search_has_its_bound_rounded_up_to_a_proof():
    assert Finding(bound=1e7 - 2, closed=True).true_bound(1e7) == 1e7
    assert Finding(bound=1e7 - 2).true_bound(1e7) < 1e7 - 2
    assert Finding(bound=1e7 - 200, closed=True).true_bound(1e7) == 1e7 - 200


@pytest.mark.parametrize(
    ("formulation", "file", "row"),
    [("paper", "m.lp", "eq12(1_1_1_2_1)"), ("tight", "m.mps", "no_crossing")],
)
def test_an_exported_model_has_the_same_optimum(tmp_path, formulation, file, row):
    terms = [{"use": "imbalance", "cost": 1}, {"use": "travel", "cost": 7}]
    options = {"formulation": formulation, "export": str(tmp_path / file)}
    result = solve_data(one_vessel([2, 1, 3], 2, 4, terms=terms), "pyomo", options=options)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(options["export"])
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(result.objective)
    assert row in (tmp_path / file).read_text()


def test_scip_proves_an_optimum():
    result = qcasp.solve(case("small-08"), "pyomo", options={"solver": "scip_direct"})
    assert proves(result, OPTIMA["small-08"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "scip_direkt"}, 'did you mean "scip_direct"'),
        ({"solver": "python"}, "unknown Pyomo solver"),
        ({"solver": "asl"}, "unknown Pyomo solver"),
        ({"solver": "cbc", "solver_options": {"solver": "sh"}}, "only numbers and plain words"),
        ({"solver_options": {"mip_rel_gapp": 0.1}}, 'did you mean "mip_rel_gap"'),
        ({"solver_options": {"presolve": "maybe"}}, "HiGHS does not take 'maybe'"),
        ({"export": "model.txt"}, r"\.lp or \.mps"),
    ],
)
@pytest.mark.filterwarnings("ignore:solver_options. cbc")
def test_bad_options(options, message):
    with pytest.raises(qcasp.InputError, match=message):
        qcasp.solve(case("small-08"), "pyomo", options=options)


@pytest.mark.slow
@pytest.mark.parametrize("order", ["ortools(); pyomo(); ortools()", "pyomo(); ortools(); pyomo()"])
def test_or_tools_shares_a_process_with_the_plugin(order):
    script = f"""
import qcasp_platform as q

def pyomo():
    instance = q.Instance(
        periods=2, vessels=[q.Vessel("V", [1, 1])], contractors=[q.Contractor("C", 1, 1)],
        terms=[q.TermSpec("travel", {{"cost": 1}}), q.TermSpec("imbalance", {{"cost": 1}})],
    )
    assert q.solve(instance, "pyomo").status == "optimal"

def ortools():
    from ortools.sat.python import cp_model
    assert cp_model.CpSolver().solve(cp_model.CpModel()) == cp_model.OPTIMAL

{order}
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (lambda instance, model: None, "must return the price"),
        (
            lambda instance, model: model.cranes_working(0, instance.periods),
            "period .* is not from 0",
        ),
        (lambda instance, model: model.working(0, -1, 0, 0), "crane -1"),
        (lambda instance, model: model.assigned(len(instance.vessels), 0), "vessel"),
    ],
)
def test_a_faulty_pyomo_form_is_the_terms_fault(form, message):
    class Faulty(qcasp.PlanTerm):
        name = "faulty"

        def price(self, instance, plans):
            return [0] * len(plans)

        def pyomo_form(self, instance, model):
            return form(instance, model)

    registry, instance = qcasp.Registry.installed(), case("small-08")
    registry.register(plugin(terms=[Faulty]))
    instance = attrs.evolve(instance, terms=[*instance.terms, qcasp.TermSpec("faulty")])
    with pytest.raises(qcasp.PluginError, match=f'term "faulty" .*{message}'):
        qcasp.solve(instance, "pyomo", registry=registry)
