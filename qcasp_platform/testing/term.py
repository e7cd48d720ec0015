"""The contract of terms, as tests."""

from collections.abc import Callable, Iterator

import attrs
import numpy as np
import pytest

from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.arrays import FORBIDDEN
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan, PlanBatch
from qcasp_platform.problem.pricing.term import PlanTerm, Term
from qcasp_platform.problem.problem import Problem
from qcasp_platform.testing.base import PluginTests, RandomPrices, run, with_terms
from qcasp_platform.testing.brute_force import all_plans, optimum
from qcasp_platform.testing.samples import sample_instances, sample_lineup

PlainPrice = Callable[[Instance, Plan], float]

_SHIFTS = ([1, 3], [1, 2], [1], [1, 3])


class TermTests(PluginTests):
    """Define the fixture `term`, and if you can, `plain_price`."""

    @pytest.fixture
    def instances(self) -> list[Instance]:
        """Override to test on your own. They must be feasible, and tiny enough for brute force."""
        samples = zip([*sample_instances(), sample_lineup()], _SHIFTS, strict=True)
        return [attrs.evolve(instance, shifts=shifts) for instance, shifts in samples]

    @pytest.fixture
    def plain_price(self) -> PlainPrice | None:
        """Override with a function of an instance and a plan that states the rule directly.

        It returns `FORBIDDEN` for a plan that breaks a hard rule.
        """
        return None

    @pytest.fixture
    def problems(self, term: Term, instances: list[Instance]) -> list[Problem]:
        """Each instance, with the term as its only one."""
        for instance in instances:
            term.check(instance)
        return [with_terms(Problem(instance, []), term) for instance in instances]

    def test_a_plan_has_one_price(self, problems: list[Problem]) -> None:
        for whole in problems:
            plans = _plans_of(whole)
            for problem in (whole, *_confined(whole)):
                for plan, price in _some_prices(problem, plans, 40 if problem is whole else 4):
                    alone = Problem(problem.instance, problem.terms).check(plan)
                    assert (alone.objective if alone.valid else FORBIDDEN) == pytest.approx(
                        price
                    ), f"alone, it has another price than in a batch{_scope_in_words(problem)}"

    def test_agrees_with_the_plain_price(
        self, problems: list[Problem], plain_price: PlainPrice | None
    ) -> None:
        if plain_price is None:
            pytest.skip("no plain_price fixture is defined")
        for problem in problems:
            for plan, price in _some_prices(problem, _plans_of(problem), 40):
                assert price == pytest.approx(plain_price(problem.instance, plan)), plan

    def test_its_lower_bound_holds(self, term: Term, problems: list[Problem]) -> None:
        if not isinstance(term, PlanTerm):
            pytest.skip("a tariff needs no bound of its own")
        for whole in problems:
            plans = _plans_of(whole)
            for problem in (whole, *_confined(whole)):
                bound = problem.terms[0].lower_bound(problem.instance)
                least = problem.price(plans).min(initial=np.inf)
                fix = "; a bound that depends on the scope belongs in scoped_lower_bound"
                assert bound <= least + 1e-9, (
                    f"it gives a bound of {bound:g}, but a plan costs {least:g}"
                    f"{_scope_in_words(problem)}{'' if problem is whole else fix}"
                )

    def test_its_pyomo_form_agrees(self, problems: list[Problem], registry: Registry) -> None:
        if any(not term.has_pyomo_form for term in problems[0].plan_terms):
            pytest.skip("it has no Pyomo form")
        if problems[0].plan_terms:
            confined = list(_confined(problems[0]))
            problems = [*problems, *problems, confined[0], confined[-1]]
        for seed, problem in enumerate(problems):
            # Prices of the term's own size lead the optimum to plans of all kinds.
            prices = problem.price(_plans_of(problem))
            scale = float(np.abs(prices[prices < FORBIDDEN]).max(initial=0)) or 1.0
            steered = with_terms(problem, RandomPrices(seed, scale))
            result, least = run(steered, "pyomo", registry), optimum(steered)
            if least == FORBIDDEN:
                assert result.status == "infeasible"
            else:
                assert (result.bound, result.objective) == pytest.approx(
                    (least, least), abs=1e-6 * scale
                ), f"its Pyomo form has another optimum than its price{_scope_in_words(problem)}"


def _plans_of(problem: Problem) -> PlanBatch:
    """With those that the term forbids."""
    return all_plans(Problem(problem.instance, []))


def _confined(problem: Problem) -> Iterator[Problem]:
    """With the term confined to each vessel, and then to each contractor."""
    instance, [term] = problem.instance, problem.terms
    specs = [attrs.evolve(term.spec, vessels=[each.name]) for each in instance.vessels]
    specs += [attrs.evolve(term.spec, contractors=[each.name]) for each in instance.contractors]
    return (Problem(instance, [attrs.evolve(term, spec=spec)]) for spec in specs)


def _scope_in_words(problem: Problem) -> str:
    names = problem.terms[0].spec.vessels or problem.terms[0].spec.contractors
    return f" when the term is confined to {names[0]}" if names else ""


def _some_prices(problem: Problem, plans: PlanBatch, most: int) -> list[tuple[Plan, float]]:
    """Of allowed plans, and as many of forbidden ones, however rare either kind is."""
    prices, rows = problem.price(plans), np.random.default_rng(0).permutation(len(plans))
    is_allowed = prices[rows] < FORBIDDEN
    chosen = [*rows[is_allowed][:most], *rows[~is_allowed][:most]]
    return [(plans.plan(problem.instance, int(row)), float(prices[row])) for row in chosen]
