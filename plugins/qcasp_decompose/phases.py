"""A run from start to end: the tariffs first, then any whole-plan terms, then ties."""

import contextlib
import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

from qcasp_decompose.alarm import alarm
from qcasp_decompose.coupled import CoupledSearch
from qcasp_decompose.search import TariffSearch
from qcasp_decompose.ties.plan import seconds_for_ties, settle_ties
from qcasp_platform import FloatArray, InputError, Problem, Run

if TYPE_CHECKING:
    from qcasp_decompose.lineup.search import LineupSearch

    _Search = TariffSearch | LineupSearch

_CAUSES = {
    "travel": "the time that moves take",
    "whole_lots": "whole lots",
    "forbidden": "the hard rules",
}
_TARIFF_SHARE = 0.3
"""Of the time, where whole-plan terms need the rest."""


def solve(problem: Problem, run: Run, iterations: int | None, memory: int) -> None:
    def stop_if_there_is_a_plan() -> None:
        if run.best_plan:
            run.stop_flag[0] = True

    spared = seconds_for_ties(problem, run)
    with alarm(run.seconds_left - spared, stop_if_there_is_a_plan):
        _minimise(problem, run, iterations, memory, spared)
    settle_ties(problem, run)


def _minimise(
    problem: Problem, run: Run, iterations: int | None, memory: int, spared: float
) -> None:
    with contextlib.suppress(InputError):  # under travel, only a search may fit the horizon
        run.offer(problem.starting_plan())
    with ThreadPoolExecutor(run.threads) as threads:
        search = _search_for(problem)(problem, run, threads, memory, timed=iterations is None)
        beyond_tariffs = math.fsum(t.lower_bound(problem.instance) for t in problem.plan_terms)
        if not search.begin():
            _report(problem, run, search, search.bound + beyond_tariffs)
            return
        _search_tariffs(problem, run, search, iterations, beyond_tariffs, spared)
    if problem.plan_terms and run.best_plan:
        coupled = CoupledSearch(problem, run, run.best_plan, _pair_bounds(search))
        for _ in range(iterations) if iterations else itertools.count():
            if run.should_stop:
                return
            coupled.step()
            run.report_progress()


def _search_for(problem: Problem) -> "type[_Search]":
    if "berths" not in problem.additions:
        return TariffSearch
    from qcasp_decompose.lineup.search import LineupSearch

    return LineupSearch


def _pair_bounds(search: "_Search") -> FloatArray | None:
    return search.pair_bounds if isinstance(search, TariffSearch) else None


def _search_tariffs(
    problem: Problem,
    run: Run,
    search: "_Search",
    iterations: int | None,
    beyond_tariffs: float,
    spared: float,
) -> None:
    deadline = run.seconds + (run.seconds_left - spared) * (
        _TARIFF_SHARE if problem.plan_terms else 1
    )
    offered, unproved = math.inf, True
    for done in itertools.count():
        if (cost := search.cost) < offered:
            offered = cost
            run.offer(search.plan)
        _report(problem, run, search, (search.bound if unproved else cost) + beyond_tariffs)
        if (
            not unproved
            or done == iterations
            or run.should_stop
            or (run.seconds >= deadline and run.best_plan)
        ):
            return
        ahead = (
            (iterations - done) / (done + 1) if iterations else max(0.0, deadline / run.seconds - 1)
        )
        unproved = search.play_round(ahead)


def _report(problem: Problem, run: Run, search: "_Search", bound: float) -> None:
    if search.bound == math.inf:
        run.report_infeasible(_why_infeasible(problem, _pair_bounds(search)))
    else:
        run.report_bound(bound)


def _why_infeasible(problem: Problem, pair_bounds: FloatArray | None) -> str:
    if pair_bounds is None:
        return (
            "In no order and with no contractors do all vessels end within the horizon; that is "
            "proved. Lengthen the horizon."
        )
    vessels = zip(problem.instance.vessels, pair_bounds, strict=True)
    stuck = [vessel.name for vessel, bounds in vessels if bounds.min() == math.inf]
    causes = [words for name, words in _CAUSES.items() if name in problem.additions]
    fault = (
        f"no contractor who could take {stuck[0]} finishes it within the horizon"
        if stuck
        else "the contractors who finish within the horizon do not fit the vessels' order"
    )
    return f"With {' and '.join(causes)}, {fault}; that is proved. Lengthen the horizon."
