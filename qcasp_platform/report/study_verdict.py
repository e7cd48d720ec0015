"""What a study found, in words."""

from collections import Counter
from collections.abc import Sequence

from qcasp_platform.study.measures import Measures
from qcasp_platform.study.statistics import LEVEL, Comparison, OverallTest, enough_blocks
from qcasp_platform.study.tuning import Effect
from qcasp_platform.text import counted, listed, money


def verdict(measures: Measures, comparison: Comparison, effects: Sequence[Effect]) -> list[str]:
    sentences = [*_tuning(effects), *_sweep(measures)]
    if not measures.instances:
        sentences.append("No run gave a plan, so there is nothing to compare.")
    elif len(measures.solvers) > 1 or not sentences:
        sentences += _ranking(measures, comparison)
    if failed := Counter((r.solver, r.status) for r in measures.runs if r.objective is None):
        kinds = "; ".join(
            f"{solver}: {count} {status}" for (solver, status), count in failed.items()
        )
        sentences.append(
            f"{counted(failed.total(), 'run')} of {len(measures.runs):,} gave no plan ({kinds}). "
            "Such a run ranks last."
        )
    if len({(each.time_limit, each.max_evaluations) for each in measures.layout.variants}) > 1:
        sentences.append("The solvers' budgets differ, so this is no contest on equal terms.")
    if missing := measures.missing:
        sentences.append(f"The study is unfinished: it lacks {counted(missing, 'run')}.")
    return sentences


def in_words(name: str, symbol: str, test: OverallTest) -> str:
    if test.p is None:
        return f"{name} does not apply: {test.why_not}."
    finding = "the solvers differ" if test.p < LEVEL else "no difference is shown"
    return f"{name}: {symbol} = {test.statistic:.4g}, p = {test.p:.3g}, so {finding}."


def _ranking(measures: Measures, comparison: Comparison) -> list[str]:
    if len(measures.solvers) == 1:
        return [f"Only {measures.solvers[0]} ran, so there is nothing to rank."]
    if not comparison.ranks:
        return ["The solvers have no finished runs in common, so they cannot be ranked."]
    best, *others = comparison.ranks
    enough = enough_blocks(len(measures.solvers))
    leaders = [name for name, rank in comparison.ranks.items() if rank == comparison.ranks[best]]
    if len(leaders) > len(others):
        return [f"{listed(leaders)} tie in rank, so no solver is shown to be better."]
    beaten = [each.second for each in comparison.duels if each.first == best and each.significant]
    sentences = [f"{listed(leaders)} {'rank' if leaders[1:] else 'ranks'} first."]
    if beaten:
        sentences[0] += f" {best} is significantly better than {listed(beaten)}."
    if open_ := [name for name in others if name not in beaten and name not in leaders]:
        few = f"; there are too few runs for any test to tell, which takes {enough} of each"
        ending = few if comparison.blocks < enough else ""
        sentences[0] += f" The lead over {listed(open_)} could be chance{ending}."
    if not comparison.by_instance:
        sentences.append(
            f"That holds for {listed(measures.instances)} only: a claim about instances in "
            f"general needs at least {enough} of them."
        )
    return sentences


def _tuning(effects: Sequence[Effect]) -> list[str]:
    return [
        f"By main effects, the best setting of {solver} is "
        + listed([f"{each.option} = {each.best}" for each in effects if each.solver == solver])
        + "."
        for solver in dict.fromkeys(each.solver for each in effects)
    ]


def _sweep(measures: Measures) -> list[str]:
    sentences = []
    for base, series in measures.sweeps.items():
        solved = [each for each in series if each.name in measures.reference]
        if len(solved) > 1:
            first, last = solved[0], solved[-1]
            costs = [money(measures.reference[each.name]) for each in (first, last)]
            sentences.append(
                f"As {measures.layout.swept} goes from {first.value:g} to {last.value:g}, the best "
                f"cost of {base} goes from {costs[0]} to {costs[1]}."
            )
    return sentences
