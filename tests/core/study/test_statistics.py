"""Expected values are worked out here from the textbook formulas, without scipy."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from qcasp_platform.report.study.verdict import verdict
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.signed_ranks import wilcoxon
from qcasp_platform.study.statistics import compare, holm
from qcasp_platform.study.taguchi import orthogonal_array
from qcasp_platform.study.tuning import main_effects
from tests.core.study.made_up import results_of

# a wins on all eight instances; b beats c on all but the first two, where it loses by the least.
EIGHT = {
    f"i{n}": {"a": [100], "b": [120 + n], "c": [120 + n + (n + 1) * (-1 if n < 2 else 1)]}
    for n in range(8)
}


def compared(objectives):
    return compare(Measures(results_of(objectives)))


def test_friedman_and_ranks():
    comparison = compared(EIGHT)
    assert comparison.ranks == {"a": 1, "b": 2.25, "c": 2.75}
    statistic = 12 * 8 / (3 * 4) * (1**2 + 2.25**2 + 2.75**2 - 3 * 2**2)
    assert comparison.friedman.statistic == pytest.approx(statistic)
    assert comparison.friedman.p == pytest.approx(
        math.exp(-statistic / 2)
    )  # two degrees of freedom
    assert comparison.critical_difference == pytest.approx(2.3437 * math.sqrt(12 / 48), abs=1e-4)


def test_wilcoxon_holm_and_effect():
    as_extreme = sum(
        sum(rank for rank, negative in enumerate(signs, 1) if negative) <= 1 + 2
        for signs in itertools.product([0, 1], repeat=8)
    )
    duels = {(duel.first, duel.second): duel for duel in compared(EIGHT).duels}
    assert (duels["a", "b"].p, duels["a", "b"].adjusted) == pytest.approx((2 / 256, 3 * 2 / 256))
    assert duels["b", "c"].p == duels["b", "c"].adjusted == pytest.approx(2 * as_extreme / 256)
    assert (duels["a", "c"].effect, duels["b", "c"].effect) == (1, 0.75)
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_wilcoxon_is_exact_with_ties():
    sizes = np.array([1 / 300] * 11 + [-1 / 300] * 3 + [0] * 2)
    others = np.round(np.arange(16) / 300, 12)
    exact = 2 * sum(math.comb(14, n) for n in range(4)) / 2**14
    assert wilcoxon(np.round(others + sizes, 12), others) == pytest.approx(exact)
    assert round(exact, 3) == 0.057


@pytest.mark.parametrize("seed", range(20))
def test_wilcoxon_against_every_choice_of_signs(seed):
    differences = np.random.default_rng(seed).choice([-3, -2, -1, 1, 1, 2, 2, 3], 9)
    sizes = np.abs(differences)
    ranks = np.array([(sizes < size).sum() + ((sizes == size).sum() + 1) / 2 for size in sizes])
    sums = np.abs(np.array(list(itertools.product([-1, 1], repeat=9))) @ ranks)
    expected = np.mean(sums >= abs(np.sign(differences) @ ranks))
    assert wilcoxon(differences / 7, np.zeros(9)) == pytest.approx(expected)


def test_wilcoxon_of_very_many_pairs_is_nearly_exact():
    signs = np.array([1.0] * 1060 + [-1.0] * 940)
    exact = 2 * sum(math.comb(2000, n) for n in range(941)) / 2**2000
    assert wilcoxon(signs, np.zeros(2000)) == pytest.approx(exact, rel=0.1)


def test_anova_of_one_instances_runs():
    anova = compared({"i": {"a": [1, 2, 3], "b": [2, 3, 4], "c": [6, 7, 8]}}).anova
    between, within = 3 * (2**2 + 1**2 + 3**2) / 2, 6 / 6
    assert anova.statistic == pytest.approx(between / within)
    assert anova.p == pytest.approx((1 + 2 * anova.statistic / 6) ** -3)  # F with 2 and 6 degrees


def test_a_failed_run_ranks_last_and_ties_count_half():
    comparison = compared({"i": {"a": [10, None, 10, 10], "b": [50, 50, 10, 50]}})
    assert comparison.ranks == {"a": (1 + 2 + 1.5 + 1) / 4, "b": (2 + 1 + 1.5 + 2) / 4}
    assert comparison.duels[0].effect == (9 + 3 / 2) / 16


def test_the_anytime_gap():
    measures = Measures(results_of({"i": {"a": [100, 110, None]}}))
    expected = [0.1 + 0.4 * 0.5, 0.1 + 0.4 * 0.65 + 0.5 * 0.1, 1]
    assert [measures.anytime(run) for run in measures.runs] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("objectives", "words"),
    [
        (EIGHT, "a ranks first. a is significantly better than b and c."),
        ({"i": {"a": [5] * 9, "b": [5] * 9, "c": [5] * 9}}, "a, b and c tie in rank"),
        ({"i": {"a": [5], "b": [6], "c": [7]}}, "too few runs for any test to tell"),
        ({"i": {"a": [None], "b": [None]}}, "No run gave a plan"),
        ({"i": {"a": [5, 6], "b": [None, None]}}, "2 runs of 4 gave no plan (b: 2 error)"),
        ({"i": {"a": [0, -4]}}, "Only a ran"),
    ],
)
def test_verdicts(objectives, words):
    measures = Measures(results_of(objectives))
    assert words in " ".join(verdict(measures, compare(measures), []))


@pytest.mark.parametrize(
    ("levels", "rows"),
    [([3, 3], 9), ([3] * 4, 9), ([2] * 7, 8), ([3] * 5, 27), ([2, 3, 3], 9), ([5] * 3, 25)],
)
def test_orthogonal_arrays(levels, rows):
    array = orthogonal_array(levels)
    assert len(array) == rows
    for first, second in itertools.combinations(zip(*array, strict=True), 2):
        together = Counter(zip(first, second, strict=True))
        for a, b in itertools.product(set(first), set(second)):
            assert together[a, b] * rows == first.count(a) * second.count(b)


def test_main_effects():
    settings = {f"{x}{y}": {"x": x, "y": y} for x in (1, 2) for y in (1, 2)}
    objectives = {"i": {"11": [10, 10], "12": [100, 100], "21": [10, 70], "22": [10, 10]}}
    x, y = main_effects(Measures(results_of(objectives, settings)))
    mixed = -10 * math.log10((1 + 49) / 2)
    assert (x.ratios, x.best) == (pytest.approx([-10, mixed / 2]), 2)
    assert (y.ratios, y.best) == (pytest.approx([mixed / 2, -10]), 1)


@pytest.mark.parametrize(("solvers", "enough"), [(2, 6), (3, 7), (5, 9), (8, 11)])
def test_winning_every_block_is_significant_or_said_to_be_too_little(solvers, enough):
    def said(instances, seeds):
        costs = {
            f"i{n}": {
                f"s{rank}": [100 + rank * (1 + seed + n / 20) for seed in range(seeds)]
                for rank in range(solvers)
            }
            for n in range(instances)
        }
        measures = Measures(results_of(costs))
        return " ".join(verdict(measures, compare(measures), []))

    assert "could be chance" not in said(enough, 1) + said(enough - 1, 3)
    assert f"too few runs for any test to tell, which takes {enough}" in said(enough - 1, 1)
