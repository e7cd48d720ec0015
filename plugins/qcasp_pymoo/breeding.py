"""Make children with pymoo's operators, set as its `GA` and `DE` set them."""

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.soo.nonconvex.de import de_differential
from pymoo.operators.crossover.binx import mut_binomial
from pymoo.operators.crossover.expx import mut_exp
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from pymoo.operators.repair.bounds_repair import repair_random_init
from pymoo.operators.selection.rnd import fast_fill_random
from pymoo.util.misc import random_permutations

from qcasp_platform import FloatArray, IntArray

_DE_MUTATED_CHILDREN = 0.1
_DE_MUTATION_ETA = 20


def tournaments(scores: FloatArray, rng: Generator) -> IntArray:
    """[parent, mating]: each is the better of two, or either if they tie."""
    size = len(scores)
    entrants = 4 * -(-size // 2)
    drawn = random_permutations(-(-entrants // size), size, random_state=rng)
    first, second = drawn[:entrants].reshape(-1, 2).T
    second_wins, ties = scores[second] < scores[first], scores[second] == scores[first]
    second_wins[ties] = rng.integers(2, size=ties.sum())
    return np.ascontiguousarray(np.where(second_wins, second, first).reshape(-1, 2).T)


def crossed(parents: FloatArray, chance: float, eta: float, rng: Generator) -> FloatArray:
    """Two children of each of parents[parent, mating, key], by simulated binary crossover."""
    _, matings, keys = parents.shape
    children, is_crossed = parents, np.less(rng.random(matings), chance)
    if is_crossed.any():
        rng.random(matings)  # pymoo's draw for an exchange that is certain
        etas, half = np.full((matings, 1), eta), np.full((matings, 1), 0.5)
        children = cross_sbx(parents, *_bounds(keys), etas, half, half, random_state=rng)
        children[:, ~is_crossed] = parents[:, ~is_crossed]
    return children.reshape(-1, keys)


def mutated(
    children: FloatArray,
    chance: float,
    key_chance: float,
    eta: float,
    rng: Generator,
    *,
    at_least_once: bool = False,
) -> FloatArray:
    """By polynomial mutation."""
    size, keys = children.shape
    etas, chances = np.full(size, eta), np.full(size, key_chance)
    mutants: FloatArray = mut_pm(
        children, *_bounds(keys), etas, chances, at_least_once, random_state=rng
    )
    spared = rng.random(size) > chance
    mutants[spared] = children[spared]
    return mutants


def donors_parents(scores: FloatArray, base: str, differences: int, rng: Generator) -> IntArray:
    """[parent, target]: the base, and then the two ends of each difference."""
    targets, best = np.arange(len(scores)), np.full(len(scores), scores.argmin())
    given = {"rand": [], "best": [best], "target-to-best": [targets, best]}[base]
    parents = np.full((1 + 2 * differences, len(scores)), -1)
    for row, each in enumerate(given):
        parents[row] = each
    drawn = range(len(given), len(parents))
    fast_fill_random(parents.T, len(scores), drawn, targets[:, None], random_state=rng)
    return parents


def donors(parents: FloatArray, weight: float, rng: Generator) -> FloatArray:
    """From parents[parent, target, key]: the base and its weighted differences, within bounds."""
    _, size, keys = parents.shape
    no_jitter = np.zeros(size, np.bool_)
    moved = de_differential(parents, np.full(size, weight, np.float64), no_jitter, random_state=rng)
    repaired: FloatArray = repair_random_init(moved, parents[0], *_bounds(keys), random_state=rng)
    return repaired


def trials(
    targets: FloatArray, donors: FloatArray, crossover: str, rate: float, rng: Generator
) -> FloatArray:
    """Each target crossed with its donor. As in pymoo's `DE`, a few then mutate."""
    size, keys = targets.shape
    draw = mut_binomial if crossover == "bin" else mut_exp
    children = np.where(draw(size, keys, np.full(size, rate), random_state=rng), donors, targets)
    key_chance = min(0.5, 1 / keys)
    return mutated(
        children, _DE_MUTATED_CHILDREN, key_chance, _DE_MUTATION_ETA, rng, at_least_once=True
    )


def _bounds(keys: int) -> tuple[FloatArray, FloatArray]:
    return np.zeros(keys), np.ones(keys)
