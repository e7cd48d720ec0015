"""What a study found, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from qcasp_platform.study.judging import GRACE, below_a_bound, with_grace
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import FAILURES
from qcasp_platform.study.statistics import LEVEL, Comparison, OverallTest, enough_blocks
from qcasp_platform.study.tuning import Effect
from qcasp_platform.text import counted, listed, money


def verdict(measures: Measures, comparison: Comparison, effects: Sequence[Effect]) -> list[str]:
    sentences = [*_tuning(effects), *_sweep(measures)]
    if not measures.instances:
        sentences.append("No run gave a plan, so there is nothing to compare.")
    elif len(measures.solvers) > 1 or not sentences:
        sentences += _ranking(measures, comparison)
    sentences += [*_outside(measures), *_false_claims(measures), *_overruns(measures)]
    sentences += _failures(measures)
    if len({(each.time_limit, each.max_evaluations) for each in measures.run_here}) > 1:
        sentences.append("The solvers' budgets differ, so this is no contest on equal terms.")
    if missing := measures.missing:
        sentences.append(f"The study is unfinished: it lacks {counted(missing, 'run')}.")
    return sentences


def in_words(name: str, symbol: str, test: OverallTest) -> str:
    if test.p is None:
        return f"{name} does not apply: {test.why_not}."
    finding = "the solvers differ" if test.p < LEVEL else "no difference is shown"
    return f"{name}: {symbol} = {test.statistic:.4g}, p = {test.p:.3g}, so {finding}."


def _outside(measures: Measures) -> Iterator[str]:
    for solver, file in measures.outside.items():
        lacking = [name for name in measures.instances if not measures.of(name, solver)]
        yield (
            f"The results of {solver} come from {file}, and are unchecked: their plans, budget and "
            "machine are not known here."
        ) + (f" It has none for {listed(lacking)}, so no ranks are taken there." if lacking else "")


def _false_claims(measures: Measures) -> Iterator[str]:
    for solver in measures.solvers:
        if runs := [r for r in measures.runs if (r.solver, r.status) == (solver, "refuted")]:
            yield (
                f"What {solver} claims to prove is refuted in {counted(len(runs), 'run')}, so "
                f"trust none of its bounds: on {runs[0].instance} {runs[0].reason}."
            )
    yield from below_a_bound(measures.layout, measures.runs)


def _overruns(measures: Measures) -> Iterator[str]:
    for variant in measures.run_here:
        limit = variant.time_limit
        own = (run for run in measures.runs if run.solver == variant.label)
        late = [
            r.seconds for r in own if r.seconds > with_grace(limit) and r.status not in FAILURES
        ]
        if limit and late:
            yield (
                f"{variant.label} overran its limit of {limit:g} s in "
                f"{counted(len(late), 'run')}, by up to {max(late) - limit:.2f} s. Such a run "
                f"counts with what it held at the limit, plus a grace of {GRACE}."
            )


def _failures(measures: Measures) -> Iterator[str]:
    planless = [run for run in measures.runs if run.objective is None]
    failed = [run for run in measures.runs if run.objective is not None and run.status in FAILURES]
    for runs, fate, rank in (
        (failed, "failed after a plan", "counts with that plan"),
        (planless, "gave no plan", "ranks last"),
    ):
        counts = Counter((run.solver, run.status) for run in runs)
        kinds = "; ".join(
            f"{solver}: {count} {status}" for (solver, status), count in counts.items()
        )
        if runs:
            share = f"{counted(len(runs), 'run')} of {len(measures.runs):,}"
            yield f"{share} {fate} ({kinds}). Such a run {rank}."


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
        blocks = "instances" if comparison.by_instance else "runs"
        few = f"; there are too few {blocks} for any test to tell, which takes {enough}"
        few += "" if comparison.by_instance else " of each"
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
