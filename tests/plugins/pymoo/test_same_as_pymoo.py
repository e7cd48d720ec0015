"""`ga` and `de` try exactly the vectors that pymoo's own loop tries."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as Box
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from qcasp_pymoo import De, Ga, breeding, survival

GENERATIONS = 25


def score(vectors):
    """With plateaus, as decoded plans have."""
    return np.floor(40 * np.abs(vectors - 0.3)).sum(axis=1)


def tried_by(solver, keys, seed):
    tried = []

    def evaluate(vectors):
        tried.append(vectors.copy())
        run.should_stop = len(tried) == GENERATIONS
        return score(vectors)

    run = SimpleNamespace(dimension=keys, rng=np.random.default_rng(seed), evaluate=evaluate)
    solver.solve(None, run)
    return tried


def tried_by_pymoo(algorithm, keys, seed):
    seed = int(np.random.default_rng(seed).integers(2**32))
    box = Box(n_var=keys, n_obj=1, xl=0.0, xu=1.0)
    algorithm.setup(box, termination=NoTermination(), seed=seed)
    tried = []
    for _ in range(GENERATIONS):
        generation = algorithm.ask()
        tried.append(generation.get("X"))
        generation.set("F", score(tried[-1])[:, None])
        algorithm.tell(infills=generation)
    return tried


@pytest.mark.parametrize(("seed", "keys"), [(0, 1), (1, 4), (2, 30)])
@pytest.mark.parametrize(
    "ga",
    [
        Ga(),
        Ga(population=7, crossover_probability=0.2, crossover_eta=15, mutation_eta=20),
        Ga(population=6, crossover_probability=0, mutated_keys=0.5),
        Ga(population=9, crossover_probability=1, crossover_eta=0, mutated_keys=0),
    ],
)
def test_ga(ga, keys, seed):
    theirs = GA(
        pop_size=ga.population,
        crossover=SBX(prob=ga.crossover_probability, eta=ga.crossover_eta),
        mutation=PM(prob=1.0, prob_var=min(1, ga.mutated_keys / keys), eta=ga.mutation_eta),
        eliminate_duplicates=False,
    )
    assert np.array_equal(tried_by(ga, keys, seed), tried_by_pymoo(theirs, keys, seed))


@pytest.mark.parametrize(
    ("size", "keys", "weight", "rate"), [(21, 30, 0.5, 0.2), (6, 1, 1, 1), (8, 3, 2, 0.9)]
)
@pytest.mark.parametrize(
    "variant", list(itertools.product(["rand", "best", "target-to-best"], [1, 2], ["bin", "exp"]))
)
def test_de(variant, size, keys, weight, rate):
    base, differences, crossover = variant
    ours = De(size, base, differences, weight, crossover, rate)
    name = f"DE/{base}/{differences}/{crossover}"
    theirs = DE(pop_size=size, variant=name, F=float(weight), CR=rate)
    assert np.array_equal(tried_by(ours, keys, size), tried_by_pymoo(theirs, keys, size))


def test_de_takes_no_copy_of_a_member_or_of_an_earlier_child():
    parents, children = np.array([[1.0], [5], [6], [7]]), np.array([[3.0], [1], [3], [2]])
    keys, scores = survival.improved(parents, parents[:, 0], children, children[:, 0])
    assert keys[:, 0].tolist() == scores.tolist() == [1, 5, 6, 2]


def test_de_mutates_a_tenth_of_its_children_as_the_manual_says():
    alike = np.full((5000, 20), 0.5)
    children = breeding.trials(alike, alike, "bin", 0.2, np.random.default_rng(0))
    assert (children != alike).any(axis=1).mean() == pytest.approx(0.1, abs=0.015)
