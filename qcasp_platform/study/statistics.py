"""Which solver is better, and how sure that is."""

import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np
from scipy import stats

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.signed_ranks import wilcoxon

LEVEL = 0.05


@attrs.frozen
class OverallTest:
    """An overall test, or why there is none."""

    statistic: float | None = None
    p: float | None = None
    why_not: str | None = None


@attrs.frozen
class Duel:
    """Two solvers, the better ranked first."""

    first: str
    second: str
    p: float
    adjusted: float
    """By Holm's method."""
    effect: float
    """Vargha and Delaney's A: the chance that a run of the first beats one of the second."""
    significant: bool


@attrs.frozen
class Comparison:
    by_instance: bool
    """Whether a block is an instance, or else one seed on one instance."""
    blocks: int
    ranks: dict[str, float]
    """Mean ranks, best first."""
    friedman: OverallTest
    duels: list[Duel]
    critical_difference: float | None
    anova: OverallTest


def compare(measures: Measures) -> Comparison:
    solvers = measures.solvers
    # One published value cannot be paired with each of several seeds.
    by_instance = len(measures.instances) >= enough_blocks(len(solvers)) or any(
        len(measures.of(instance, solver)) == 1
        for solver in measures.outside
        for instance in measures.instances
    )
    gaps = _blocks(measures, by_instance)
    anova = one_way_anova(_anova_groups(measures))
    if not len(gaps):
        return Comparison(
            by_instance, 0, {}, OverallTest(why_not="no runs can be compared"), [], None, anova
        )
    mean_ranks = stats.rankdata(gaps, axis=1).mean(axis=0)
    order = np.argsort(mean_ranks, kind="stable").tolist()
    overall, pairs = friedman(gaps), list(itertools.combinations(order, 2))
    raw = [wilcoxon(gaps[:, a], gaps[:, b]) for a, b in pairs]
    gate = overall.p is None or overall.p < LEVEL
    duels = [
        Duel(
            solvers[a],
            solvers[b],
            p,
            fair,
            _effect(measures, solvers[a], solvers[b]),
            gate and fair < LEVEL,
        )
        for (a, b), p, fair in zip(pairs, raw, holm(raw), strict=True)
    ]
    ranks = {solvers[index]: float(mean_ranks[index]) for index in order}
    return Comparison(by_instance, len(gaps), ranks, overall, duels, nemenyi(*gaps.shape), anova)


def enough_blocks(solvers: int) -> int:
    """With fewer, even winning every block is not significant after Holm's correction."""
    pairs = max(1, math.comb(solvers, 2))
    return next(blocks for blocks in itertools.count(1) if pairs * 2 / 2**blocks < LEVEL)


def friedman(gaps: FloatArray) -> OverallTest:
    blocks, solvers = gaps.shape
    if solvers < 3:
        return OverallTest(why_not="it needs three solvers")
    if (gaps == gaps[:, :1]).all():
        return OverallTest(why_not="the solvers tie everywhere")
    if blocks < 2:
        return OverallTest(why_not="there are too few runs")
    statistic, p = stats.friedmanchisquare(*gaps.T)
    return OverallTest(float(statistic), float(p))


def holm(ps: Sequence[float]) -> list[float]:
    order = np.argsort(ps, kind="stable")
    adjusted = np.empty(len(ps))
    adjusted[order] = np.maximum.accumulate(np.take(ps, order) * np.arange(len(ps), 0, -1))
    return list(map(float, adjusted.clip(max=1)))


def nemenyi(blocks: int, solvers: int) -> float | None:
    """The difference of mean ranks that is significant."""
    if solvers < 2:
        return None
    quantile = stats.studentized_range.ppf(1 - LEVEL, solvers, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(solvers * (solvers + 1) / (6 * blocks)))


def one_way_anova(groups: Sequence[Sequence[float]]) -> OverallTest:
    if len(groups) < 2:
        return OverallTest(why_not="it needs two solvers")
    if not all(groups) or max(map(len, groups)) < 2:
        return OverallTest(why_not="there are too few runs with a plan")
    if all(np.ptp(group) <= 1e-9 * abs(group[0]) for group in groups):
        return OverallTest(why_not="no solver's results vary")
    statistic, p = stats.f_oneway(*groups)
    return OverallTest(float(statistic), float(p))


def _blocks(measures: Measures, by_instance: bool) -> FloatArray:
    """[block, solver]: gaps, with a run without a plan worse than any other."""
    rows = []
    for instance in measures.instances:
        cells = _gaps_by_seed(measures, instance)
        if by_instance and all(cells):
            rows.append([float(np.median(list(cell.values()))) for cell in cells])
        elif not by_instance:
            shared = sorted(set(cells[0]).intersection(*cells))
            rows += [[cell[seed] for cell in cells] for seed in shared]
    gaps = np.reshape(rows, (-1, len(measures.solvers)))
    return np.array(np.minimum(gaps, 1 + 2 * gaps[np.isfinite(gaps)].max(initial=0)))


def _gaps_by_seed(measures: Measures, instance: str) -> list[dict[int, float]]:
    """For each solver. Another program's seeds mean nothing here, so then runs pair in order."""
    return [
        {
            place if measures.outside else run.seed: measures.gap(run)
            for place, run in enumerate(measures.of(instance, solver))
        }
        for solver in measures.solvers
    ]


def _effect(measures: Measures, first: str, second: str) -> float:
    chances = []
    for instance in measures.instances:
        ours, theirs = (
            [measures.gap(run) for run in measures.of(instance, s)] for s in (first, second)
        )
        if ours and theirs:
            wins = (
                stats.rankdata([*theirs, *ours])[: len(theirs)].sum()
                - len(theirs) * (len(theirs) + 1) / 2
            )
            chances.append(wins / (len(ours) * len(theirs)))
    return float(np.mean(chances))


def _anova_groups(measures: Measures) -> list[list[float]]:
    """As in the paper, each solver's best objective on each instance; on one instance, its runs."""
    if len(measures.instances) == 1:
        runs = [measures.all_of(solver) for solver in measures.solvers]
    else:
        bests = [
            [measures.best(each, solver) for solver in measures.solvers]
            for each in measures.instances
        ]
        complete = [[run for run in row if run] for row in bests if all(row)]
        runs = [[row[index] for row in complete] for index in range(len(measures.solvers))]
    return [[run.objective for run in group if run.objective is not None] for group in runs]
