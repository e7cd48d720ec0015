"""What a run counts for: what it held in time, and no claim that a valid plan refutes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from qcasp_platform.running.result import relative_gap
from qcasp_platform.running.run import refutes
from qcasp_platform.study.records import FAILURES, Layout, RunRecord, RunStatus
from qcasp_platform.text import listed, money

GRACE = "0.1 s and 2%"


def with_grace(time_limit: float | None) -> float:
    """A solver needs a moment to notice its limit and to hand in its plan."""
    return math.inf if time_limit is None else 1.02 * time_limit + 0.1


def at_the_limit(run: RunRecord, time_limit: float | None, bound: float | None) -> RunRecord:
    """`bound` is the last that it had in time."""
    if not run.seconds > (end := with_grace(time_limit)):
        return run
    trace = [at for at in run.trace if at.seconds <= end]
    if len(trace) < len(run.trace):
        held = trace[-1].objective if trace else None
        run = attrs.evolve(
            run,
            objective=held,
            trace=trace,
            contractors=(),
            completions=(),
            _late_objective=run.objective,
        )
    if run.status in FAILURES:
        return run
    status: RunStatus = "unknown" if run.objective is None else "feasible"
    if relative_gap(run.objective, bound) == 0:
        status, bound = "optimal", run.objective
    reason = f"it ran past its limit of {time_limit:g} s, and counts with what it held then"
    return attrs.evolve(run, status=status, bound=bound, reason=reason)


def cheapest_plans(layout: Layout, runs: Sequence[RunRecord]) -> dict[str, tuple[float, str]]:
    """By instance: the cost of the best plan that was checked, and whose it is."""
    outside = {each.label for each in layout.variants if each.results}
    found = defaultdict(list)
    for each in layout.instances:
        if (cost := each.best_known if each.proved else each.reached) is not None:
            found[each.name].append((cost, "the bundled plan"))
    for run in (run for run in runs if run.solver not in outside):
        for cost in (run.objective, run._late_objective):
            if cost is not None:
                found[run.instance].append((cost, f"a plan of {run.solver}"))
    return {name: min(plans) for name, plans in found.items()}


def with_refutations(layout: Layout, runs: Sequence[RunRecord]) -> list[RunRecord]:
    cheapest = cheapest_plans(layout, runs)
    return [_judged(run, *cheapest.get(run.instance, (math.inf, ""))) for run in runs]


def _judged(run: RunRecord, cost: float, plan: str) -> RunRecord:
    if run.status == "infeasible" and cost < math.inf:
        claim = "it found that there is no plan"
    elif run.bound is not None and refutes(cost, run.bound):
        claim = f"it gave the bound {money(run.bound)}"
    else:
        return run
    reason = f"{claim}, but {plan} costs {money(cost)}"
    return attrs.evolve(run, status="refuted", bound=None, reason=reason)


def proved_bounds(layout: Layout, runs: Sequence[RunRecord]) -> dict[str, float]:
    """By instance: the best that a run here has proved, or the bundled optimum."""
    bounds = {
        e.name: e.best_known for e in layout.instances if e.proved and e.best_known is not None
    }
    for run in runs:
        bound = math.inf if run.status == "infeasible" else run.bound
        if bound is not None and run.status != "unchecked":
            bounds[run.instance] = max(bound, bounds.get(run.instance, bound))
    return bounds


def below_a_bound(layout: Layout, runs: Sequence[RunRecord]) -> Iterator[str]:
    """A sentence for each source of costs that nobody checked, and that a bound rules out."""
    bounds = proved_bounds(layout, runs)
    claims = {"best_known": [(each.name, each.best_known) for each in layout.instances]}
    for label in (each.label for each in layout.variants if each.results):
        claims[f"The cost from {label}"] = [
            (run.instance, run.objective) for run in runs if run.solver == label
        ]
    for source, costs in claims.items():
        low = {
            name: f"{name} ({money(cost)} against {_in_words(bounds[name])})"
            for name, cost in costs
            if cost is not None and name in bounds and refutes(cost, bounds[name])
        }
        if low:
            yield (
                f"{source} lies below a proved bound on {listed(list(low.values()))}, so the one "
                "or the other is wrong, or is for other rules."
            )


def _in_words(bound: float) -> str:
    return "no plan at all" if bound == math.inf else money(bound)
