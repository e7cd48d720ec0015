"""The contract of terms, as tests."""

from collections.abc import Callable

import numpy as np
import pytest

from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan, PlanBatch
from qcasp_platform.problem.pricing.term import PlanTerm, Term
from qcasp_platform.problem.problem import Problem
from qcasp_platform.testing.base import PluginTests, RandomPrices, run, with_terms
from qcasp_platform.testing.brute_force import all_plans, optimum

PlainPrice = Callable[[Instance, Plan], float]


class TermTests(PluginTests):
    """Define the fixture `term`, and if you can, `plain_price`."""

    @pytest.fixture
    def plain_price(self) -> PlainPrice | None:
        """Override with a function of an instance and a plan that states the rule directly."""
        return None

    @pytest.fixture
    def problems(self, term: Term, instances: list[Instance]) -> list[Problem]:
        """Each instance, with the term as its only one."""
        for instance in instances:
            term.check(instance)
        return [with_terms(Problem(instance, []), term) for instance in instances]

    def test_a_plan_has_one_price(self, problems: list[Problem]) -> None:
        for problem in problems:
            plans = all_plans(problem)
            prices = problem.price(plans)
            for row in _some_rows(plans):
                afresh = Problem(problem.instance, problem.terms)
                alone = afresh.check(plans.plan(problem.instance, row)).objective
                assert alone == pytest.approx(prices[row]), (
                    "alone, it has another price than in a batch"
                )

    def test_agrees_with_the_plain_price(
        self, problems: list[Problem], plain_price: PlainPrice | None
    ) -> None:
        if plain_price is None:
            pytest.skip("no plain_price fixture is defined")
        for problem in problems:
            plans = all_plans(problem)
            prices = problem.price(plans)
            for row in _some_rows(plans):
                plan = plans.plan(problem.instance, row)
                assert prices[row] == pytest.approx(plain_price(problem.instance, plan)), plan

    def test_its_lower_bound_holds(self, term: Term, problems: list[Problem]) -> None:
        if not isinstance(term, PlanTerm):
            pytest.skip("a tariff needs no bound of its own")
        for problem in problems:
            assert problem.terms[0].lower_bound(problem.instance) <= optimum(problem) + 1e-9

    def test_its_pyomo_form_agrees(self, problems: list[Problem], registry: Registry) -> None:
        if any(not term.has_pyomo_form for term in problems[0].plan_terms):
            pytest.skip("it has no Pyomo form")
        for seed, problem in enumerate(problems * 2 if problems[0].plan_terms else problems):
            # Prices of the term's own size lead the optimum to plans of all kinds.
            scale = float(np.abs(problem.price(all_plans(problem))).max()) or 1.0
            steered = with_terms(problem, RandomPrices(seed, scale))
            result, least = run(steered, "pyomo", registry), optimum(steered)
            assert (result.bound, result.objective) == pytest.approx(
                (least, least), abs=1e-6 * scale
            )


def _some_rows(plans: PlanBatch) -> list[int]:
    return [int(row) for row in np.random.default_rng(0).permutation(len(plans))[:40]]
