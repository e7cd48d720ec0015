"""The spans that a line-up's vessels could have, under bounds that see the queue at each berth."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qcasp_platform import FloatArray, IntArray, Pair, Problem, completion_bounds


class Spans(NamedTuple):
    """Of one pair. Each array is by span, and periods count from 0."""

    first: IntArray
    last: IntArray
    bound: FloatArray
    """No schedule with that span costs less."""

    @property
    def completions(self) -> range:
        return range(self.last.min(), self.last.max() + 1)


def shortest_spans(problem: Problem, pair: Pair) -> Spans:
    """One for each completion. It stands for all that end then, since none is less in the way."""
    bounds = completion_bounds(pair, problem.tariff(pair))
    last = np.flatnonzero(np.isfinite(bounds))
    first = last - pair.shortest_stay + 1
    if pair.is_begun:
        first[:] = pair.first_period
    return Spans(first, last, bounds[last])


def all_spans(problem: Problem, pair: Pair, shortest: Spans) -> Spans:
    """Those that end as one of `shortest` does."""
    found = []
    for first in range(pair.first_period, shortest.first.max() + 1):
        narrowed = pair.narrowed(first, shortest.completions.stop)
        bounds = completion_bounds(narrowed, problem.tariff(narrowed))[shortest.last]
        possible = np.isfinite(bounds) & (first <= shortest.first)
        bounds = np.maximum(bounds, shortest.bound)[possible]
        found.append((np.full(len(bounds), first), shortest.last[possible], bounds))
    return Spans(*map(np.concatenate, zip(*found, strict=True)))


def useful_spans(
    problem: Problem, spans: Mapping[Pair, Spans], ceiling: float
) -> tuple[dict[Pair, Spans], float]:
    """Those that could occur in a plan that costs at most `ceiling`; and a bound.

    The bound is inf if the spans leave no plan.
    """
    queues: dict[int | None, list[dict[Pair, Spans]]] = {}
    by_vessel: list[dict[Pair, Spans]] = [{} for _ in problem.instance.vessels]
    for pair, own in spans.items():
        by_vessel[pair.vessel_index][pair] = own
    for vessel, choices in zip(problem.instance.vessels, by_vessel, strict=True):
        queues.setdefault(vessel.berth, []).append(choices)
    # -inf, and so no pruning by cost, if a term has no bound.
    bound = sum(term.lower_bound(problem.instance) for term in problem.plan_terms)
    regrets: dict[Pair, FloatArray] = {}
    for queue in queues.values():
        totals = _least_totals(problem, queue)
        least = min((each.min(initial=np.inf) for each in totals.values()), default=np.inf)
        if least == np.inf:
            return {}, np.inf
        regrets |= {pair: each - least for pair, each in totals.items()}
        bound += least
    allowance = ceiling - bound + 1e-9 * max(1, abs(ceiling))
    useful = {}
    for pair, own in spans.items():
        if (kept := np.isfinite(regrets[pair]) & (regrets[pair] <= allowance)).any():
            useful[pair] = Spans(own.first[kept], own.last[kept], own.bound[kept])
    return useful, float(bound)


def _least_totals(problem: Problem, queue: list[dict[Pair, Spans]]) -> dict[Pair, FloatArray]:
    """By span: the least cost of all vessels at the berth, if it is among theirs."""
    end = problem.instance.periods - 1
    backwards = [
        {pair: Spans(end - own.last, end - own.first, own.bound) for pair, own in choices.items()}
        for choices in reversed(queue)
    ]
    before, after = _least_before(problem, queue), _least_before(problem, backwards)
    return {
        pair: before[pair] + own.bound + after[pair]
        for choices in queue
        for pair, own in choices.items()
    }


def _least_before(problem: Problem, queue: list[dict[Pair, Spans]]) -> dict[Pair, FloatArray]:
    """By span: the least cost of the vessels that leave the berth in time for it."""
    changeover, periods = problem.instance.rules.changeover, problem.instance.periods
    found, free_by = {}, np.zeros(periods)
    for choices in queue:
        freed_at = np.full(periods + changeover + 1, np.inf)
        for pair, own in choices.items():
            found[pair] = free_by[own.first]
            np.minimum.at(freed_at, own.last + 1 + changeover, found[pair] + own.bound)
        free_by = np.minimum.accumulate(freed_at)
    return found
