"""The contract of solvers, as tests."""

import contextlib
import math
import threading
from typing import Any

import pytest

from qcasp_platform.errors import InputError, UnsupportedError
from qcasp_platform.formats.instances.instance_file import load_instance
from qcasp_platform.plugin.honours import honoured_by
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.data.rules import PAST, SHIFT_PRICES
from qcasp_platform.problem.problem import Problem
from qcasp_platform.replanning.replan import replan
from qcasp_platform.running.result import Result
from qcasp_platform.solving.choice import choose_plugins
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.testing.addition_samples import dear_second_gang, samples_with
from qcasp_platform.testing.base import PluginTests, RandomPrices, run, with_terms
from qcasp_platform.testing.brute_force import optimum


class _CountingProblem(Problem):
    priced = 0

    def price(self, plans: PlanBatch) -> FloatArray:
        self.priced += len(plans)
        return super().price(plans)


def _assert_true_claims(result: Result, least: float) -> None:
    name, slack = result.instance.name, 1e-9 * max(1, abs(least))
    assert result.bound is None or result.bound <= least + slack, f"false bound on {name}"
    assert result.status != "infeasible" or least == math.inf, f"false infeasibility on {name}"


def _declared_by(solver: Solver, registry: Registry) -> frozenset[str]:
    _, encoding = choose_plugins(registry, solver, None, {})
    return honoured_by(type(solver)) | honoured_by(type(encoding or solver))


class SolverTests(PluginTests):
    """Define the fixture `solver`. It may refuse some problems with `UnsupportedError`."""

    evaluations = 1000
    """The budget on a tiny instance, for a solver that takes evaluations."""
    seconds = 1.0
    """The budget there otherwise, unless the solver's own options end its search."""
    patience = 20.0
    """How many seconds a solver may take to notice that its time is up."""

    def test_returns_valid_plans_and_true_bounds(
        self, solver: Solver, instances: list[Instance], registry: Registry
    ) -> None:
        problems = [build_problem(instance, registry) for instance in instances]
        problems += [with_terms(each, RandomPrices(n, 30)) for n, each in enumerate(problems)]
        results = [(problem, self._try(problem, solver, registry)) for problem in problems]
        assert any(result for _, result in results), "it refused every instance"
        for problem, result in results:
            if result:
                name, least = problem.instance.name, optimum(problem)
                assert result.plan is not None, f"it found no plan for {name}"
                _assert_true_claims(result, least)

    def test_keeps_the_additions_that_it_declares(self, solver: Solver, registry: Registry) -> None:
        if not (declared := _declared_by(solver, registry)):
            pytest.skip("it declares no additions")
        tried: set[str] = set()
        for number, sample in enumerate(samples_with(declared)):
            plain = sample.problem(registry)
            for problem in (plain, with_terms(plain, RandomPrices(number, 30))):
                name = problem.instance.name
                try:
                    result = self._try(problem, solver, registry)
                except InputError as error:
                    raise AssertionError(f"it failed on {name}: {error}") from error
                if result:
                    tried |= problem.additions
                    assert result.plan or sample.room != "ample", f"it found no plan for {name}"
                    _assert_true_claims(result, optimum(problem))
        assert tried == declared, f"it declares {min(declared - tried)}, yet refused every sample"

    def test_replans_if_it_declares_a_past(self, solver: Solver, registry: Registry) -> None:
        """Unlike the test above, `replan` gives it a start plan, of the work that is left."""
        if PAST not in (declared := _declared_by(solver, registry)):
            pytest.skip("it does not declare a past")
        budget = self._budget(solver)
        for sample in samples_with(declared):
            if sample.past is not None and not sample.tables:
                with contextlib.suppress(UnsupportedError):
                    result = replan(
                        sample.instance, sample.past, 2, solver, registry=registry, **budget
                    )
                    _assert_true_claims(result, optimum(sample.problem(registry)))

    def test_heeds_shift_prices_if_it_declares_them(
        self, solver: Solver, registry: Registry
    ) -> None:
        """A plan that ignores them is still valid, so compare with a price by the period."""
        if solver.default_encoding or SHIFT_PRICES not in honoured_by(type(solver)):
            pytest.skip("it does not declare shift prices, or the run prices its plans")
        price = 1e6
        results = (
            self._try(s.problem(registry), solver, registry) for s in dear_second_gang(price)
        )
        by_period, by_shift = (r is not None and (r.objective or 0) > price / 2 for r in results)
        assert by_period or not by_shift, "it ignores shift prices"

    def test_repeats_under_a_seed(self, solver: Solver, registry: Registry) -> None:
        if "time_limit" in self._budget(solver):
            pytest.skip("only a time limit ends its search, so no run can be repeated")
        problem = self._case_study(registry)
        outcomes = []
        for _ in range(2):
            result = self._try(problem, solver, registry) or pytest.skip(
                "it refuses the case study"
            )
            outcomes.append((result.plan, [(at.evaluations, at.objective) for at in result.trace]))
        assert outcomes[0] == outcomes[1], "two runs differ; draw only from run.rng or run.stream"

    def test_keeps_an_evaluation_budget(self, solver: Solver, registry: Registry) -> None:
        if "evaluations" not in solver.budgets:
            pytest.skip("it takes no evaluation budget")
        study = self._case_study(registry)
        for budget in (1, 137):
            problem = _CountingProblem(study.instance, study.terms)
            result = self._try(problem, solver, registry, max_evaluations=budget)
            result = result or pytest.skip("it refuses the case study")
            # The core itself prices a few plans more: to warm up, and to check each improvement.
            allowed = budget + 2 * len(result.trace) + 4
            assert problem.priced <= allowed, "it priced plans behind the run's back"

    def test_keeps_a_time_limit(self, solver: Solver, registry: Registry) -> None:
        if "time" not in solver.budgets:
            pytest.skip("it takes no time limit")
        problem, errors = self._case_study(registry), []
        with contextlib.suppress(UnsupportedError):
            solver.prepare(problem)

        def search() -> None:
            try:
                self._try(problem, solver, registry, time_limit=0.2)
            except Exception as error:
                errors.append(error)

        # A thread, so that a solver which never stops fails the test instead of hanging it.
        thread = threading.Thread(target=search, daemon=True)
        thread.start()
        thread.join(self.patience)
        assert not thread.is_alive(), "it ran on after its time limit; poll run.should_stop"
        assert not errors

    def _budget(self, solver: Solver) -> dict[str, Any]:
        if "evaluations" in solver.budgets:
            return {"max_evaluations": self.evaluations}
        return {} if solver.default_time_limit is None else {"time_limit": self.seconds}

    def _case_study(self, registry: Registry) -> Problem:
        return build_problem(load_instance("shahid-rajaee"), registry)

    def _try(
        self, problem: Problem, solver: Solver, registry: Registry, **limits: Any
    ) -> Result | None:
        try:
            return run(problem, solver, registry, seed=7, **(limits or self._budget(solver)))
        except UnsupportedError:
            return None
