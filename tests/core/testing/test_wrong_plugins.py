"""The kit fails plugins that are wrong on purpose, each in the test meant for its fault."""

import contextlib
import inspect
import itertools
import math
import threading

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from qcasp_encodings.paper import PaperEncoding
from qcasp_encodings.priority import PriorityEncoding
from qcasp_encodings.sequence import SequenceEncoding
from qcasp_platform.testing import EncodingTests, SolverTests, TermTests
from qcasp_platform.testing.addition_samples import samples_with
from qcasp_platform.testing.brute_force import all_plans, optimum
from qcasp_terms.contractor_rules import PeakCranes
from tests.support import generated, reference
from tests.support.helpers import problem_of

INSTALLED = qcasp.Registry.installed()
CALLS = itertools.count()
TEST_IS_OVER = threading.Event()


def solver(search):
    members = {"name": "wrong", "default_encoding": "priority"}
    return type("Wrong", (qcasp.Solver,), members | {"solve": lambda _, *a: search(*a)})()


def encoding(spoil, always_complete=False):
    def decode(self, problem, vectors):
        decoded = PaperEncoding().decode(problem, vectors)
        spoil(*decoded, vectors)
        return decoded

    members = {"decode": decode, "always_complete": always_complete}
    return type("Wrong", (PaperEncoding,), members)()


def claiming(base, *honours, **members):
    return type("Wrong", (base,), {"name": "wrong", "honours": honours} | members)()


def claims_to_search(search, *honours):
    return claiming(qcasp.Solver, *honours, solve=lambda _, *arguments: search(*arguments))


def without_starts(self, problem, vectors):
    vessels = [attrs.evolve(each, crane_starts={}) for each in problem.instance.vessels]
    blind = qcasp.build_problem(attrs.evolve(problem.instance, vessels=vessels))
    return SequenceEncoding().decode(blind, vectors)


def offers_the_start(problem, run):
    run.offer(problem.starting_plan())


def gives_up(problem, run):
    try:
        offers_the_start(problem, run)
    except qcasp.InputError:
        run.report_infeasible("no quick plan")


def ignores_the_rules(problem, run):
    plain = attrs.evolve(problem.instance, rules=qcasp.Rules())
    run.offer(qcasp.build_problem(plain).starting_plan())


def with_other(problem, rules=None, berths=None):
    """The line-up as seen by a plugin that misreads it."""
    instance = problem.instance
    berths = berths or [each.berth for each in instance.vessels]
    vessels = [attrs.evolve(v, berth=b) for v, b in zip(instance.vessels, berths, strict=False)]
    misread = attrs.evolve(instance, vessels=vessels, rules=rules or instance.rules)
    return qcasp.Problem(misread, problem.terms)


def misreads(**changes):
    def search(problem, run):
        seen = with_other(problem, **changes)
        if len(plans := all_plans(seen)):
            run.offer(plans.plan(seen.instance, seen.price(plans).argmin()))

    return search


def misreading(**changes):
    def decode(self, problem, vectors):
        seen = with_other(problem, **changes) if "berths" in problem.additions else problem
        return SequenceEncoding().decode(seen, vectors)

    return claiming(SequenceEncoding, "berths", decode=decode)


def bounds_one_contractor_a_vessel(problem, run):
    misreads()(problem, run)
    bounds = np.full((len(problem.instance.vessels), len(problem.instance.contractors)), np.inf)
    for pair in problem.candidates:
        least = qcasp.completion_bounds(pair, problem.tariff(pair)).min()
        bounds[pair.vessel_index, pair.contractor_index] = least
    if (bound := qcasp.best_totals(bounds).min()) < np.inf:
        run.report_bound(bound)
    else:
        run.report_infeasible("too few contractors")


def blind_to_berths(term, instance, scope):
    vessels = [attrs.evolve(each, berth=None) for each in instance.vessels]
    return PeakCranes.scoped_lower_bound(term, attrs.evolve(instance, vessels=vessels), scope)


def blind_to(problem, *tables):
    """The problem as seen by a plugin that does not know these tables, or forbidden prices."""

    class Blind(qcasp.Problem):
        def tariff(self, pair):
            seen = {
                name: np.where(np.isinf(table) | (name in tables), 0.0, table)[()]
                for name, table in super().tariff(pair)._asdict().items()
            }
            return qcasp.PairTariff(**seen)

    return Blind(problem.instance, problem.terms)


def tries_every_plan(*unseen, proves=False):
    def search(problem, run):
        plans = all_plans(problem)
        costs = blind_to(problem, *unseen).price(plans)
        run.offer(plans.plan(problem.instance, costs.argmin()))
        if proves:
            run.report_bound(costs.min())

    return search


def always_fastest(self, problem, vectors):
    plan = qcasp.build_problem(problem.instance).starting_plan()
    plans = qcasp.PlanBatch.of(problem.instance, [plan] * len(vectors))
    return qcasp.Decoded(plans, np.zeros(len(vectors), int))


def refuses(problem, run):
    raise qcasp.UnsupportedError("no")


def tariff_term(tariff):
    return type("Wrong", (qcasp.TariffTerm,), {"name": "wrong", "tariff": lambda _, p: tariff(p)})()


def peak(**members):
    return type("Wrong", (PeakCranes,), members)(cost=10)


def unseeded(problem, run):
    run.evaluate(np.random.default_rng(next(CALLS)).random((50, run.dimension)))


def overclaims(problem, run):
    run.report_bound(run.offer(problem.starting_plan()))


def prices_secretly(problem, run):
    problem.price(qcasp.PlanBatch.of(problem.instance, [problem.starting_plan()] * 500))


def mirror(plans, unfinished, vectors):
    plans.schedules[:, :, :2] = plans.schedules[:, :, 1::-1].copy()


def one_crane(term, _):
    return term.cost


def blind_to_vessels(term, instance, scope):
    return PeakCranes.scoped_lower_bound(term, instance, scope | scope.any(axis=0))


def forgetting(problem, **forgotten):
    if "past" not in problem.additions:
        return problem

    def state_of(vessel):
        changes = {key: tuple(value(vessel)) for key, value in forgotten.items()}
        return tuple(vessel._initial_state()._replace(**changes))

    vessels = [attrs.evolve(each, state=state_of(each)) for each in problem.instance.vessels]
    return qcasp.Problem(attrs.evolve(problem.instance, vessels=vessels), problem.terms)


def forgets(*honours, **forgotten):
    def search(problem, run):
        blind = forgetting(problem, **forgotten)
        plans = all_plans(blind)
        if len(plans):
            costs = blind.price(plans)
            run.offer(plans.plan(blind.instance, costs.argmin()))
            run.report_bound(costs.min())

    return claims_to_search(search, "past", *honours)


def decodes_forgetting(*honours, **forgotten):
    def decode(self, problem, vectors):
        return SequenceEncoding().decode(forgetting(problem, **forgotten), vectors)

    return claiming(SequenceEncoding, "past", *honours, decode=decode)


def trips_over_a_start(problem, run):
    offers_the_start(problem, run) if run.start is None else run.report_bound(1e9)


NO_PAST = {"last_bays": lambda _: (), "held": lambda _: ()}
NOT_HELD = {"held": lambda _: ()}
VALID, SEED = "test_returns_valid_plans_and_true_bounds", "test_repeats_under_a_seed"
DECLARED = "test_keeps_the_additions_that_it_declares"
DECODES = "test_any_vector_decodes_without_interference"
SHIFTS = "test_heeds_shift_prices_if_it_declares_them"
HARD = "test_can_keep_hard_rules_if_it_declares_them"
WRONG = [
    (SolverTests, DECLARED, forgets(**NO_PAST), "bound"),
    (SolverTests, DECLARED, forgets(left=lambda vessel: vessel.workload), "bound"),
    (SolverTests, DECLARED, forgets("whole_lots", **NOT_HELD), "takes over"),
    (
        SolverTests,
        "test_replans_if_it_declares_a_past",
        claims_to_search(trips_over_a_start, "past"),
        "bound",
    ),
    (EncodingTests, DECODES, decodes_forgetting("whole_lots", **NOT_HELD), "takes over"),
    (EncodingTests, DECODES, decodes_forgetting("berths", **NO_PAST), "too soon"),
    (
        SolverTests,
        DECLARED,
        claims_to_search(misreads(berths=[1, 2, 3]), "berths"),
        "listed before",
    ),
    (
        SolverTests,
        DECLARED,
        claims_to_search(misreads(rules=qcasp.Rules()), "berths"),
        "changeover",
    ),
    (
        SolverTests,
        DECLARED,
        claims_to_search(bounds_one_contractor_a_vessel, "berths"),
        "but there is one",
    ),
    (EncodingTests, DECODES, misreading(berths=[1, 2, 3]), "listed before"),
    (EncodingTests, DECODES, misreading(rules=qcasp.Rules()), "changeover"),
    (TermTests, "test_its_lower_bound_holds", peak(scoped_lower_bound=blind_to_berths), "bound of"),
    (SolverTests, DECLARED, claims_to_search(tries_every_plan(), "forbidden"), "forbids"),
    (SolverTests, DECLARED, claims_to_search(gives_up, "forbidden"), "false infeasibility"),
    (
        SolverTests,
        DECLARED,
        claims_to_search(tries_every_plan("shift_gangs", proves=True), "shift_prices"),
        "bound",
    ),
    (
        SolverTests,
        SHIFTS,
        claims_to_search(tries_every_plan("shift_gangs"), "shift_prices"),
        "ignores shift prices",
    ),
    (
        EncodingTests,
        HARD,
        claiming(PaperEncoding, "forbidden", decode=always_fastest),
        "no vector keeps",
    ),
    (EncodingTests, HARD, claiming(PriorityEncoding, "forbidden"), "declares always_complete"),
    (SolverTests, DECLARED, claims_to_search(ignores_the_rules, "travel"), "too soon"),
    (SolverTests, DECLARED, claims_to_search(ignores_the_rules, "whole_lots"), "invalid plan"),
    (
        SolverTests,
        DECLARED,
        claims_to_search(offers_the_start, "travel"),
        "failed on travel, tight",
    ),
    (SolverTests, DECLARED, claims_to_search(gives_up, "travel"), "false infeasibility"),
    (SolverTests, DECLARED, claims_to_search(gives_up, "whole_lots"), "false infeasibility"),
    (SolverTests, DECLARED, claims_to_search(refuses, "travel"), "refused every sample"),
    (EncodingTests, DECODES, claiming(PriorityEncoding, "travel"), "too soon"),
    (EncodingTests, DECODES, claiming(PriorityEncoding, "whole_lots"), "lot"),
    (EncodingTests, DECODES, claiming(SequenceEncoding, "travel", decode=without_starts), "start"),
    (SolverTests, VALID, solver(lambda *_: None), "found no plan"),
    (SolverTests, VALID, solver(lambda _, run: run.offer(qcasp.Plan([]))), "invalid plan"),
    (SolverTests, VALID, solver(overclaims), "false bound"),
    (SolverTests, SEED, solver(unseeded), "two runs differ"),
    (
        SolverTests,
        "test_keeps_an_evaluation_budget",
        solver(prices_secretly),
        "behind the run's back",
    ),
    (SolverTests, "test_keeps_a_time_limit", solver(lambda *_: TEST_IS_OVER.wait()), "ran on"),
    (EncodingTests, DECODES, encoding(mirror), "crosses"),
    (
        EncodingTests,
        "test_reports_unfinished_work_truly",
        encoding(lambda _, u, __: u.fill(0)),
        "assert",
    ),
    (EncodingTests, "test_leaves_no_work_if_it_says_so", encoding(lambda *_: None, True), "assert"),
    (
        EncodingTests,
        "test_a_plan_depends_on_its_vector_alone",
        encoding(lambda *a: a[2].fill(0)),
        "changed",
    ),
    (
        TermTests,
        "test_a_plan_has_one_price",
        tariff_term(lambda _: qcasp.Tariff(fixed=next(CALLS))),
        "another price",
    ),
    (
        TermTests,
        "test_a_plan_has_one_price",
        tariff_term(lambda _: qcasp.Tariff(work=[1] * 9)),
        "shape",
    ),
    (
        TermTests,
        "test_agrees_with_the_plain_price",
        tariff_term(lambda _: qcasp.Tariff(hire=1)),
        "Plan",
    ),
    (TermTests, "test_its_lower_bound_holds", peak(lower_bound=lambda *_: 25), "assert"),
    (TermTests, "test_its_lower_bound_holds", peak(lower_bound=one_crane), "confined to C1"),
    (
        TermTests,
        "test_its_lower_bound_holds",
        peak(scoped_lower_bound=blind_to_vessels),
        "confined to V",
    ),
    (
        TermTests,
        "test_agrees_with_the_plain_price",
        tariff_term(lambda pair: qcasp.Tariff(fixed=qcasp.FORBIDDEN if pair.cranes == 1 else 1)),
        "Plan",
    ),
    (TermTests, "test_its_pyomo_form_agrees", peak(pyomo_form=lambda *_: 0), "assert"),
    (
        TermTests,
        "test_its_pyomo_form_agrees",
        peak(pyomo_form=lambda *a: 2 * PeakCranes.pyomo_form(*a)),
        "bound",
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kit", "test", "wrong", "complaint"), WRONG, ids=[each[1] for each in WRONG]
)
def test_the_kit_catches(kit, test, wrong, complaint):
    tests, registry = kit(), INSTALLED
    tests.patience = 0.5
    fixtures = dict.fromkeys(("solver", "encoding", "term"), wrong)
    fixtures |= {"registry": registry, "plain_price": lambda *_: 2}

    def call(method):
        method = getattr(method, "__wrapped__", method)
        names = [name for name in inspect.signature(method).parameters if name != "self"]
        values = [fixtures[n] if n in fixtures else call(getattr(kit, n)) for n in names]
        return method(tests, *values)

    TEST_IS_OVER.clear()
    with pytest.raises((AssertionError, qcasp.PluginError), match=complaint):
        call(getattr(kit, test))
    TEST_IS_OVER.set()


@pytest.mark.parametrize(
    "sample", samples_with(frozenset(SequenceEncoding.honours)), ids=lambda each: each.instance.name
)
def test_the_samples_are_what_they_say(sample):
    problem = sample.problem(INSTALLED)
    assert (problem.additions, problem.infeasibility) == (sample.additions, None)
    assert (optimum(problem) == math.inf) == (sample.room == "none")
    with contextlib.nullcontext() if sample.room == "ample" else pytest.raises(qcasp.InputError):
        problem.starting_plan()


@settings(max_examples=10)
@given(generated.randoms)
def test_its_brute_force_agrees_with_the_plain_reading_of_a_lineup(rng):
    data = generated.tiny_lineup(rng, most_vessels=2)
    assert optimum(problem_of(data)) == pytest.approx(reference.optimum(data))
