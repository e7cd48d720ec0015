import signal
import time

import attrs
import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_encodings.paper import PaperEncoding
from tests.support.helpers import OPTIMA, case, case_plan, one_schedule, one_vessel, registry_with

SMALL, BEST, OPTIMUM = case("small-01"), case_plan("small-01"), OPTIMA["small-01"]


def solve_with(search, attributes=None, **arguments):
    """Solve small-01 with a solver whose search is the given function."""
    members = {"name": "scripted", "default_encoding": "paper", **(attributes or {})}
    members["solve"] = lambda _, problem, run: search(problem, run)
    return qcasp.solve(SMALL, type("Scripted", (qcasp.Solver,), members)(), **arguments)


def endless(problem, run):
    while True:
        run.evaluate(run.rng.random((7, run.dimension)))


@pytest.mark.parametrize("budget", [1, 6, 7, 8, 250])
def test_the_encoding_sees_no_vector_beyond_the_budget(budget):
    decoded = []

    class Counting(PaperEncoding):
        def decode(self, problem, vectors):
            decoded.append(len(vectors))
            return super().decode(problem, vectors)

    result = solve_with(endless, encoding=Counting(), max_evaluations=budget)
    warm_up = 1
    assert result.evaluations == sum(decoded) - warm_up == budget


def test_a_time_limit_ends_an_endless_solver_and_raises_the_flag():
    assert solve_with(endless, time_limit=0.05).evaluations > 0

    def poll(problem, run):
        while not run.stop_flag[0]:
            time.sleep(0.001)

    assert solve_with(poll, time_limit=0.05).status == "unknown"


def test_the_default_time_limit_applies_only_without_a_budget():
    left = []
    for budget in ({}, {"max_evaluations": 5}):
        solve_with(lambda _, run: left.append(run.seconds_left), **budget)
    assert left[0] <= 10
    assert left[1] == np.inf


def test_a_budget_that_the_solver_does_not_take_is_an_error():
    with pytest.raises(qcasp.InputError, match="takes no limit on evaluations"):
        solve_with(endless, {"budgets": ("time",)}, max_evaluations=5)


def test_offers_count_as_evaluations():
    def offer_forever(problem, run):
        while True:
            run.offer(BEST)

    assert solve_with(offer_forever, max_evaluations=3).evaluations == 3


def test_unfinished_work_ranks_below_valid_plans_and_by_its_amount():
    scores = []

    def search(problem, run):
        vectors = run.rng.random((3, run.dimension))
        scores.extend(run.evaluate([0.5 + vectors[0] / 2, vectors[1] * 0.55, vectors[2] * 0]))

    result = solve_with(search)
    assert result.objective == pytest.approx(scores[0])
    assert scores[0] < qcasp.UNFINISHED_SCORE <= scores[1] < scores[2]


def test_the_trace_holds_improvements_only():
    result = solve_with(endless, max_evaluations=5000)
    objectives = [point.objective for point in result.trace]
    assert len(objectives) > 1
    assert objectives == sorted(set(objectives), reverse=True)
    assert objectives[-1] == pytest.approx(result.objective)


def test_a_bound_that_meets_the_plan_proves_it_and_ends_the_run():
    def search(problem, run):
        run.report_bound(run.offer(BEST))
        endless(problem, run)

    result = solve_with(search)
    assert (result.status, result.gap, result.evaluations) == ("optimal", 0, 1)


def test_a_near_bound_proves_nothing():
    result = solve_with(lambda _, run: run.report_bound(run.offer(BEST) * (1 - 1e-7)))
    assert result.status == "feasible"


def test_a_false_bound_is_an_error_that_keeps_the_plan():
    with pytest.raises(qcasp.PluginError, match='"scripted" reported the bound') as caught:
        solve_with(lambda _, run: (run.report_bound(OPTIMUM + 1), run.offer(BEST)))
    assert (caught.value.result.plan, caught.value.result.bound) == (BEST, None)


def test_an_invalid_plan_is_an_error_that_names_the_solver():
    with pytest.raises(qcasp.PluginError, match='solver "scripted" gave an invalid plan: V2'):
        solve_with(lambda _, run: run.offer(qcasp.Plan(BEST.vessels[:1])))


def test_an_encoding_that_hides_unfinished_work_is_named():
    class Liar(PaperEncoding):
        name = "liar"

        def decode(self, problem, vectors):
            plans, unfinished = super().decode(problem, vectors * 0)
            return qcasp.Decoded(plans, unfinished * 0)

    with pytest.raises(qcasp.PluginError, match='encoding "liar" gave an invalid plan'):
        solve_with(endless, encoding=Liar(), max_evaluations=9)


def test_an_exception_names_the_solver():
    with pytest.raises(qcasp.PluginError, match='"scripted" failed: ZeroDivisionError'):
        solve_with(lambda *_: 1 / 0)


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_keeps_the_best_plan(presses):
    def search(problem, run):
        run.offer(BEST)
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        endless(problem, run)

    result = solve_with(search)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert (result.interrupted, result.plan, result.evaluations) == (True, BEST, 1)


@pytest.mark.parametrize("presses", [0, 1])
def test_a_solver_can_tell_ctrl_c_from_a_proof(presses):
    seen = []

    def search(_, run):
        run.report_bound(run.offer(BEST))
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        seen.append((run.should_stop, run.interrupted))

    solve_with(search)
    assert seen == [(True, bool(presses))]


def test_the_result_is_never_worse_than_the_start_plan():
    assert solve_with(endless, start=BEST, max_evaluations=50).plan == BEST
    with pytest.raises(qcasp.InputError, match="start plan must be valid"):
        solve_with(endless, start=qcasp.Plan([]))


def test_streams_depend_on_seed_and_key_alone():
    draws = []

    def search(problem, run):
        run.rng.random(len(draws))
        draws.append([run.stream(*key).random() for key in [(1, 2), (12,), (np.int64(1), 2)]])

    for seed in (5, 5, 6):
        solve_with(search, seed=seed)
    assert draws[0] == draws[1] != draws[2]
    assert draws[0][0] == draws[0][2] != draws[0][1]


def test_an_infeasible_instance_never_reaches_the_solver():
    result = qcasp.solve(attrs.evolve(SMALL, periods=1), "tlbo")
    assert (result.status, result.plan, result.evaluations) == ("infeasible", None, 0)
    assert "the horizon is 1" in result.reason


def test_a_solver_that_only_offers_is_ended():
    def search(problem, run):
        while True:
            run.offer(BEST)

    assert solve_with(search, time_limit=0.01).plan == BEST


def test_a_plan_that_is_returned_and_not_offered():
    with pytest.raises(qcasp.PluginError, match=r"run\.offer"):
        solve_with(lambda problem, run: BEST)


@pytest.mark.parametrize(
    ("call", "fix"),
    [
        (lambda: qcasp.solve("shahid-rajaee"), "load_instance"),
        (lambda: qcasp.check(SMALL, qcasp.result_of(SMALL, BEST)), "result's .plan"),
        (lambda: qcasp.run_study("study.toml", "out"), "load_study"),
        (lambda: qcasp.Registry().entries("solvers"), 'did you mean "solver"'),
    ],
)
def test_the_wrong_kind_of_argument(call, fix):
    with pytest.raises(qcasp.InputError, match=fix):
        call()


@pytest.mark.parametrize(
    ("rise", "wins_ties", "is_kept"),
    [
        (0, False, False),
        (0, True, True),
        (1e-11, True, True),
        (-1e-11, True, True),
        (1e-3, True, False),
    ],
)
def test_a_tied_plan_replaces_the_best_only_on_request(rise, wins_ties, is_kept):
    class Late(qcasp.TariffTerm):
        name = "late"

        def tariff(self, pair):
            return qcasp.Tariff(completion=np.array([100, 100 + rise]))

    first, second = one_schedule([1, None]), one_schedule([None, 1])

    class Both(qcasp.Solver):
        name = "both"

        def solve(self, problem, run):
            run.offer(first)
            run.report_bound(100)
            run.offer(second, wins_ties=wins_ties)

    instance = qcasp.Instance.from_data(one_vessel([1], 1, 2, terms=[{"use": "late"}]))
    result = qcasp.solve(instance, Both(), registry=registry_with(terms=[attrs.frozen(Late)]))
    assert result.plan == (second if is_kept else first)
    assert (result.status, [at.objective for at in result.trace]) == ("optimal", [100])


@pytest.mark.parametrize(("budget", "grants"), [(1, [1]), (14, [7, 7]), (16, [7, 7, 2])])
def test_a_solver_that_prices_for_itself_is_granted_exactly_the_budget(budget, grants):
    granted = []

    def search(problem, run):
        while count := run.count_evaluations(7):
            granted.append(count)
        run.offer(BEST)

    result = solve_with(search, max_evaluations=budget)
    assert (granted, result.evaluations) == (grants, budget)
    assert [(at.evaluations, at.objective) for at in result.trace] == [
        (budget, pytest.approx(OPTIMUM))
    ]


def test_each_counted_evaluation_pays_for_one_offer():
    taken = []

    def search(problem, run):
        run.count_evaluations(300)
        while True:
            taken.append(run.offer(BEST))

    for budget in (300, 305):
        taken.clear()
        assert solve_with(search, max_evaluations=budget).evaluations == len(taken) == budget


def test_counting_ends_with_the_run_and_works_on_a_time_limit():
    def search(problem, run):
        assert run.count_evaluations(np.int64(40)) == 40
        run.stop_flag[0] = True
        assert run.count_evaluations() == 0

    assert solve_with(search, {"budgets": ("time",)}).evaluations == 40


@pytest.mark.parametrize(("wanted", "message"), [(-1, "from 0"), (2.5, "integer")])
def test_only_a_count_can_be_counted(wanted, message):
    with pytest.raises(qcasp.PluginError, match=message):
        solve_with(lambda _, run: run.count_evaluations(wanted))


@pytest.mark.parametrize("seed", [0, 7, 2**40])
def test_the_run_has_the_users_seed(seed):
    seen = []
    solve_with(lambda _, run: seen.extend([run.seed, run.rng.random()]), seed=seed)
    assert seen == [seed, np.random.default_rng(seed).random()]


def test_the_trace_has_every_improvement_within_a_batch():
    def trace(batch):
        class Batched(qcasp.Solver):
            name, default_encoding = "batched", "priority"

            def solve(self, problem, run):
                while not run.should_stop:
                    run.evaluate(run.rng.random((batch, run.dimension)))

        result = qcasp.solve(case("shahid-rajaee"), Batched(), max_evaluations=300)
        return [(at.evaluations, round(at.objective, 4)) for at in result.trace]

    assert trace(1) == trace(7) == trace(300)
    assert len(trace(1)) > 2
