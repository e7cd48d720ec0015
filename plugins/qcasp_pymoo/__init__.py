"""pymoo's genetic algorithm and differential evolution.

pymoo's own loop spends most of its time on an object for each individual. Here its operators work
on whole arrays, and draw the same random numbers in the same order, so the search is the same.
"""

import importlib
from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Literal

import attrs
import numpy as np
from annotated_types import Ge, Gt, Le

from qcasp_platform import Amount, FloatArray, Problem, Run, Solver, UnsupportedError, hookimpl

# A generation cannot be stopped while it is bred, which with this many takes up to a second.
_MOST_KEYS = 5_000_000

Chance = Annotated[float, Ge(0), Le(1)]
Population = Annotated[int, Ge(6), Le(100_000), "Individuals in a generation."]
Generation = tuple[FloatArray, FloatArray]
"""keys[individual, key] and scores[individual]."""
Score = Callable[[FloatArray], FloatArray]


class _PymooSolver(Solver):
    default_encoding = "priority"

    population: Population

    @abstractmethod
    def _advance(self, old: Generation, score: Score, rng: np.random.Generator) -> Generation: ...

    def prepare(self, problem: Problem) -> None:
        from pymoo.config import Config

        Config.warnings["not_compiled"] = False
        importlib.import_module("qcasp_pymoo.breeding")

    def solve(self, problem: Problem, run: Run) -> None:
        if self.population * run.dimension > _MOST_KEYS:
            raise UnsupportedError(
                f"a population of {self.population:,} x {run.dimension:,} keys is more than "
                f"{self.name}'s limit of {_MOST_KEYS:,}; use a smaller one, or another solver"
            )
        rng = np.random.default_rng(run.rng.integers(2**32))
        keys = rng.random((self.population, run.dimension))
        generation = keys, run.evaluate(keys)
        while not run.should_stop:
            generation = self._advance(generation, run.evaluate, rng)


@attrs.frozen
class Ga(_PymooSolver):
    """pymoo's genetic algorithm: tournaments, SBX crossover, polynomial mutation and elitism."""

    name = "ga"

    population: Population = 100
    crossover_probability: Annotated[Chance, "That two parents are crossed."] = 0.9
    crossover_eta: Annotated[Amount, "Higher keeps children nearer their parents."] = 3
    mutated_keys: Annotated[Amount, "How many keys of a child mutate, on average."] = 6
    mutation_eta: Annotated[Amount, "Higher makes mutations smaller."] = 3

    def _advance(self, old: Generation, score: Score, rng: np.random.Generator) -> Generation:
        from qcasp_pymoo import breeding, survival

        keys, scores = old
        parents = keys[breeding.tournaments(scores, rng)]
        children = breeding.crossed(parents, self.crossover_probability, self.crossover_eta, rng)
        key_chance = min(1, self.mutated_keys / keys.shape[1])
        children = breeding.mutated(children, 1, key_chance, self.mutation_eta, rng)[: len(keys)]
        return survival.fittest(keys, scores, children, score(children))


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

    def _advance(self, old: Generation, score: Score, rng: np.random.Generator) -> Generation:
        from qcasp_pymoo import breeding, survival

        keys, scores = old
        parents = keys[breeding.donors_parents(scores, self.base, self.differences, rng)]
        donors = breeding.donors(parents, self.weight, rng)
        children = breeding.trials(keys, donors, self.crossover, self.crossover_rate, rng)
        return survival.improved(keys, scores, children, score(children))


@hookimpl
def qcasp_solvers() -> list[type[Solver]]:
    return [Ga, De]
