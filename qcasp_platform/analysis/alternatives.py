"""Why this contractor: what it would cost if another took the vessel."""

import math
import time
from collections.abc import Iterable
from typing import Annotated

import attrs
import numpy as np
from annotated_types import Gt

from qcasp_platform.analysis.lineup import LineupTotals
from qcasp_platform.analysis.totals import UNKNOWN, Totals, cost_and_bound
from qcasp_platform.display import BriefList
from qcasp_platform.errors import InputError, located
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.arrays import PairTariff
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.pair import Pair, pairs_of
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.rules import HARD_RULES
from qcasp_platform.problem.data.times import share_of_horizon
from qcasp_platform.problem.pricing.schedules import cost_of
from qcasp_platform.problem.pricing.tariff import sum_tariffs
from qcasp_platform.problem.problem import Problem
from qcasp_platform.problem.toolkit.assignment import best_totals
from qcasp_platform.problem.toolkit.room import possible_completions
from qcasp_platform.running.budget import Budget
from qcasp_platform.running.result import Status, relative_gap
from qcasp_platform.running.run import RunSetup
from qcasp_platform.schema import reader
from qcasp_platform.solving.choice import choose_plugins
from qcasp_platform.solving.parts import alone
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.solving.solve import solve_problem
from qcasp_platform.text import listed, show

_LEAST_SECONDS = 0.005
_GRACE_SECONDS = 2


@attrs.frozen(kw_only=True)
class Alternative:
    """One contractor for one vessel, with the other vessels planned around that."""

    vessel: str
    contractor: str
    chosen: bool
    """Whether the plan has it."""
    total: float | None = None
    """The cost of the best such plan that was found; None if there is none."""
    bound: float | None = None
    """No such plan costs less."""
    price_cut: float | None = None
    """`total` less the plan's cost: a cut of more than this on the vessel wins the job."""
    proved: bool = True
    """Whether `total` is the least possible. If not, it and `price_cut` may be too high."""
    reason: str | None = None
    """Why there is no `total`."""


def alternatives(
    instance: Instance,
    plan: Plan,
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    registry: Registry | None = None,
) -> list[Alternative]:
    """Every contractor for every vessel, against a valid plan. The searches share `time_limit`."""
    registry = registry or Registry.installed()
    problem = build_problem(instance, registry)
    assessment = problem.check(plan)
    if assessment.objective is None or not assessment.valid:
        raise InputError(f"the plan must be valid, but {assessment.violations[0]}")
    with located("time_limit"):
        seconds = reader(Annotated[float, Gt(0)])(time_limit)
    solver, _ = choose_plugins(registry, None, None, {})
    solver.prepare(problem)
    if is_lineup(instance):
        search = LineupTotals(problem, solver, seed, seconds).around(plan, assessment.objective)
    else:
        search = _search(problem, plan, solver, seconds, seed, registry)
    chosen = {(part.name, part.contractor) for part in plan.vessels}
    pairs = (problem.pair(*at) for at in np.ndindex(search.totals.shape))
    return BriefList(_alternative(problem, p, search, chosen, assessment.objective) for p in pairs)


def _alternative(
    problem: Problem, pair: Pair, search: Totals, chosen: set[tuple[str, str]], cost: float
) -> Alternative:
    vessel, contractor = pair.vessel.name, pair.contractor.name
    at = pair.vessel_index, pair.contractor_index
    total, least = float(search.totals[at]), float(search.bounds[at])
    if math.isinf(total):
        ruled_out = least == math.inf
        reason = _why_not(problem, pair, search) if ruled_out else _why_unknown(pair, search)
        return Alternative(
            vessel=vessel, contractor=contractor, chosen=False, proved=ruled_out, reason=reason
        )
    if is_chosen := (vessel, contractor) in chosen:
        total = cost
    bound = min(total, least) if least > UNKNOWN / 2 else None
    return Alternative(
        vessel=vessel,
        contractor=contractor,
        chosen=is_chosen,
        total=total,
        bound=bound,
        price_cut=total - cost,
        proved=relative_gap(total, bound) == 0,
    )


def _search(
    problem: Problem, plan: Plan, solver: Solver, seconds: float, seed: int, registry: Registry
) -> Totals:
    instance = problem.instance
    statuses: dict[Pair, Status] = {}
    own = pairs_of(instance, plan)
    costs = np.full((len(instance.vessels), len(instance.contractors)), np.inf)
    bounds, deadline = costs.copy(), time.perf_counter() + seconds
    # The plan's own pairs and their neighbours first, in case time runs out.
    pairs = sorted(
        problem.candidates,
        key=lambda pair: abs(pair.contractor_index - own[pair.vessel_index][0].contractor_index),
    )
    for done, pair in enumerate(pairs):
        at, left = (pair.vessel_index, pair.contractor_index), deadline - time.perf_counter()
        bounds[at] = UNKNOWN
        if left > -_GRACE_SECONDS:
            budget = Budget(time_limit=max(left / (len(pairs) - done), _LEAST_SECONDS))
            is_coupled = bool(problem.plan_terms)
            smaller = _forced(problem, pair) if is_coupled else alone(pair, problem.tariff(pair))
            result = solve_problem(smaller, solver, RunSetup(budget=budget, seed=seed), registry)
            costs[at], bounds[at] = cost_and_bound(result)
            statuses[pair] = result.status
        if done < len(own):
            # The plan's own schedules, so that a price cut holds only what changes.
            costs[at] = cost_of(pair, problem.tariff(pair), own[pair.vessel_index][1])
    if problem.plan_terms:
        return Totals(costs, bounds, statuses)
    return Totals(best_totals(costs), best_totals(bounds), statuses)


def _forced(problem: Problem, pair: Pair) -> Problem:
    vessels, name = list(problem.instance.vessels), pair.contractor.name
    only_offer = {name: (pair.vessel.contract_cost or {}).get(name, 0)}
    vessels[pair.vessel_index] = attrs.evolve(pair.vessel, contract_cost=only_offer)
    return Problem(attrs.evolve(problem.instance, vessels=vessels), problem.terms)


def _why_unknown(pair: Pair, search: Totals) -> str:
    return f"{'no plan found' if pair in search.statuses else 'not searched'} in the time given"


def _why_not(problem: Problem, pair: Pair, search: Totals) -> str:
    if not pair.offered:
        return "made no offer"
    if not pair.feasible:
        stay = share_of_horizon(pair.instance, pair.shortest_stay)
        return f"needs {stay}, which the horizon does not allow"
    rules = _hard_rules(problem, pair)
    if rules and not _has_room(pair, rules.values()):
        for label in list(rules):
            if not _has_room(pair, (rules[other] for other in rules if other != label)):
                del rules[label]
        return f"ruled out by {listed(list(map(show, rules)))}"
    if is_lineup(pair.instance):  # any vessel may be at fault
        keeps = "keeps the hard rules" if HARD_RULES in problem.additions else "ends"
        return f"leaves no line-up that {keeps} within the horizon"
    if search.statuses.get(pair) != "infeasible":
        return "would leave another vessel without a contractor"
    if problem.plan_terms and HARD_RULES in problem.additions:  # any vessel may be at fault
        return "leaves no plan that keeps the hard rules within the horizon"
    keeps = f" and keeps {listed(list(map(show, rules)))}" if rules else ""
    return f"leaves no plan that ends within the horizon{keeps}"


def _hard_rules(problem: Problem, pair: Pair) -> dict[str, PairTariff]:
    """By label: the tariffs that forbid the pair something."""
    terms = problem.terms if HARD_RULES in problem.additions else ()
    return {term.label: tariff for term in terms if (tariff := term.tariff(pair)).forbids}


def _has_room(pair: Pair, tariffs: Iterable[PairTariff]) -> bool:
    return bool(possible_completions(pair, sum_tariffs(tariffs)).any())
