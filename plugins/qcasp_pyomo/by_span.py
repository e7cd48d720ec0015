"""Solve a line-up: first over its likeliest spans, since a good plan rules most others out."""

import math
from functools import partial

from qcasp_platform import Pair, Problem, Run
from qcasp_pyomo.engine import report_bound
from qcasp_pyomo.jobs import Jobs
from qcasp_pyomo.lineup import add_lineup
from qcasp_pyomo.size import lineup_size, pair_size, refuse_if_too_large
from qcasp_pyomo.spans import Spans, all_spans, shortest_spans, useful_spans

_SHARES_OF_THE_GAP = (1 / 16, 1 / 4, 1 / 2)
_SHARE_OF_THE_TIME = 0.25
_FEW_SPANS = 100


def spans_to_model(problem: Problem, run: Run, ceiling: float) -> dict[Pair, Spans]:
    """Those that could be in a plan that costs at most `ceiling`. The run is given their bound."""
    # Bounding long stays is slow, so the least that any model would hold is tried first.
    least: dict[int, float] = {}
    for pair in problem.candidates:
        size = pair_size(problem, pair, range(pair.earliest_completion))
        least[pair.vessel_index] = min(size, least.get(pair.vessel_index, math.inf))
    refuse_if_too_large([sum(least.values())], run.seconds_left)
    spans = {pair: shortest_spans(problem, pair) for pair in problem.candidates}
    spans, _ = useful_spans(problem, spans, ceiling)
    refuse_if_too_large([lineup_size(problem, spans)], run.seconds_left)
    spans = {pair: all_spans(problem, pair, own) for pair, own in spans.items()}
    spans, bound = useful_spans(problem, spans, ceiling)
    report_bound(problem, run, bound)
    return spans


def solve_lineup(problem: Problem, run: Run, jobs: Jobs) -> None:
    spans = spans_to_model(problem, run, run.best_objective)
    bound, gap = run.bound, min(run.best_objective - run.bound, abs(run.bound))
    for share in _SHARES_OF_THE_GAP if math.isfinite(bound) else ():
        ceiling = bound + share * gap
        if run.should_stop or _count(spans) <= _FEW_SPANS or ceiling >= run.best_objective:
            break
        likeliest, _ = useful_spans(problem, spans, ceiling)
        build = partial(add_lineup, problem=problem, spans=likeliest)
        jobs.solve_whole(build, ceiling, _SHARE_OF_THE_TIME * run.seconds_left)
        spans, _ = useful_spans(problem, spans, run.best_objective)
    if not run.should_stop:
        jobs.solve_whole(partial(add_lineup, problem=problem, spans=spans), run.best_objective)


def _count(spans: dict[Pair, Spans]) -> int:
    return sum(len(each.bound) for each in spans.values())
