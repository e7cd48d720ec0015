"""pymoo's genetic algorithm and differential evolution."""

from abc import abstractmethod
from typing import Annotated, Any, Literal

import attrs
from annotated_types import Ge, Gt, Le

from qcasp_platform import Amount, Problem, Run, Solver, UnsupportedError, hookimpl

# pymoo cannot be stopped within a generation, which with this many takes about a second.
_MOST_KEYS = 5_000_000

Chance = Annotated[float, Ge(0), Le(1)]
Population = Annotated[int, Ge(6), Le(100_000), "Individuals in a generation."]


class _PymooSolver(Solver):
    default_encoding = "priority"

    @abstractmethod
    def _algorithm(self, dimension: int) -> Any: ...

    def prepare(self, problem: Problem) -> None:
        from pymoo.config import Config

        Config.warnings["not_compiled"] = False
        self._algorithm(1)

    def solve(self, problem: Problem, run: Run) -> None:
        from pymoo.core.problem import Problem as Box
        from pymoo.core.termination import NoTermination

        algorithm = self._algorithm(run.dimension)
        if algorithm.pop_size * run.dimension > _MOST_KEYS:
            raise UnsupportedError(
                f"a population of {algorithm.pop_size:,} x {run.dimension:,} keys is more than "
                f"{self.name}'s limit of {_MOST_KEYS:,}; use a smaller one, or another solver"
            )
        box = Box(n_var=run.dimension, n_obj=1, xl=0.0, xu=1.0)
        algorithm.setup(box, termination=NoTermination(), seed=int(run.rng.integers(2**32)))
        # pymoo checks its own budgets only between generations, so the run does the counting.
        while not run.should_stop:
            generation = algorithm.ask()
            generation.set("F", run.evaluate(generation.get("X"))[:, None])
            algorithm.tell(infills=generation)


@attrs.frozen
class Ga(_PymooSolver):
    """pymoo's genetic algorithm: tournaments, SBX crossover, polynomial mutation and elitism."""

    name = "ga"

    population: Population = 100
    crossover_probability: Annotated[Chance, "That two parents are crossed."] = 0.9
    crossover_eta: Annotated[Amount, "Higher keeps children nearer their parents."] = 3
    mutated_keys: Annotated[Amount, "How many keys of a child mutate, on average."] = 6
    mutation_eta: Annotated[Amount, "Higher makes mutations smaller."] = 3

    def _algorithm(self, dimension: int) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.mutation.pm import PM

        return GA(
            pop_size=self.population,
            crossover=SBX(prob=self.crossover_probability, eta=self.crossover_eta),
            mutation=PM(
                prob=1.0, prob_var=min(1, self.mutated_keys / dimension), eta=self.mutation_eta
            ),
            # Real keys hardly ever repeat, and looking for repeats can double the overhead.
            eliminate_duplicates=False,
        )


@attrs.frozen
class De(_PymooSolver):
    """pymoo's differential evolution."""

    name = "de"

    population: Population = 100
    base: Annotated[Literal["rand", "best", "target-to-best"], "The vector that is varied."] = (
        "best"
    )
    differences: Annotated[int, Ge(1), Le(2), "How many differences are added to it."] = 1
    weight: Annotated[float, Gt(0), Le(2), "F, the weight of a difference."] = 0.5
    crossover: Annotated[Literal["bin", "exp"], "Binomial or exponential."] = "bin"
    crossover_rate: Annotated[Chance, "CR, the chance that a key comes from the mutant."] = 0.2

    def _algorithm(self, dimension: int) -> Any:
        from pymoo.algorithms.soo.nonconvex.de import DE

        variant = f"DE/{self.base}/{self.differences}/{self.crossover}"
        return DE(pop_size=self.population, variant=variant, F=self.weight, CR=self.crossover_rate)


@hookimpl
def qcasp_solvers() -> list[type[Solver]]:
    return [Ga, De]
