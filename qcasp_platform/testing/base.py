"""What the three test classes share."""

from typing import Any

import attrs
import numpy as np
import pytest

from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import Solver, budget_for
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.problem.pricing.tariff import Tariff
from qcasp_platform.problem.pricing.term import TariffTerm, Term
from qcasp_platform.problem.problem import Problem
from qcasp_platform.running.budget import Budget
from qcasp_platform.running.result import Result
from qcasp_platform.running.run import RunSetup
from qcasp_platform.solving.choice import choose_plugins
from qcasp_platform.solving.solve import solve_problem
from qcasp_platform.testing.samples import sample_instances


@pytest.mark.filterwarnings("ignore:rounding each bay up")  # as in one of the samples
class PluginTests:
    @pytest.fixture
    def instances(self) -> list[Instance]:
        """Override to test on your own. They must be feasible, and tiny enough for brute force."""
        return sample_instances()

    @pytest.fixture
    def registry(self) -> Registry:
        """Override if the instances or the solver name a plugin that is not installed."""
        return Registry.installed()


@attrs.frozen
class RandomPrices(TariffTerm):
    """Every table, with prices of both signs. It moves the optimum to an arbitrary plan."""

    name = "random_prices"
    seed: int
    scale: float

    def tariff(self, pair: Pair) -> Tariff:
        rng = np.random.default_rng([self.seed, pair.vessel_index, pair.contractor_index])
        cranes, bays, periods = pair.cranes, pair.bays, pair.periods
        shapes = {
            "work": (cranes, bays, periods),
            "move": (cranes, bays, bays),
            "move_across_idle": (cranes, bays, bays),
            "completion": (periods,),
            "gangs": (periods, cranes + 1),
            "hire": (cranes,),
        }
        tables: dict[str, Any] = {
            name: self.scale * rng.uniform(-1, 1, shape).round(2) for name, shape in shapes.items()
        }
        return Tariff(**tables)


def with_terms(problem: Problem, *terms: Term) -> Problem:
    added = [AppliedTerm(TermSpec(term.name, label=f"added {term.name}"), term) for term in terms]
    return Problem(problem.instance, [*problem.terms, *added])


def run(
    problem: Problem, solver: str | Solver, registry: Registry, seed: int = 0, **limits: Any
) -> Result:
    chosen, encoding = choose_plugins(registry, solver, None, {}, problem.additions)
    budget = budget_for(chosen, Budget(**limits))
    setup = RunSetup(encoding=encoding, budget=budget, seed=seed)
    return solve_problem(problem, chosen, setup, registry)
