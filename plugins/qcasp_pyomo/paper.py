"""Equations (2)-(33) of Safaeian, Etebari and Vahdani (2021), read as docs/model.md says.

A row's name is its equation's number, and the letters are the paper's: vessel m, contractor q,
crane i, bay j, period t. (22)-(29) and (33) are the variables' domains. Each big M is the least
that is valid.
"""

import itertools
from typing import Any

import numpy as np

from qcasp_platform import Pair, Problem, UnsupportedError
from qcasp_pyomo.model import Model, total

_TERMS = ("imbalance", "crane_use", "contract", "travel", "tardiness", "earliness", "berth_time")
_ADDED_RULES = ("travel_time", "setup_time", "whole_lots")
_PAPERS_SETTINGS = {"time_weighted": True, "per_bay": 0, "across_idle": False}


def refuse_extensions(problem: Problem) -> None:
    if "past" in problem.additions:  # its ready periods, offers and terms are not the user's
        raise _refusal(["a fixed past"])
    instance = problem.instance
    used = {
        "berths": "berths" in problem.additions,
        "safety_margin": instance.rules.safety_margin,
        'idle_cranes = "on_rail"': instance.rules.idle_cranes != "ignored",
    }
    found = [name for name in used if used[name]]
    found += [key for key in _ADDED_RULES if getattr(instance.rules, key)]
    for vessel in instance.vessels:
        if vessel.ready > 1:
            found.append(f"the ready period of {vessel.name}")
        if not all(map(vessel.has_offer_from, instance.contractors)):
            found.append(f"missing offers in the contract_cost of {vessel.name}")
    for applied in problem.terms:
        if applied.spec.use not in _TERMS:
            found.append(f"the term {applied.spec.use}")
            continue
        changed = [
            key
            for key, value in _PAPERS_SETTINGS.items()
            if getattr(applied.term, key, value) != value
        ]
        changed += [scope for scope in ("vessels", "contractors") if getattr(applied.spec, scope)]
        found += [f"{option} on {applied.label}" for option in changed]
    if found:
        raise _refusal(found)


def _refusal(found: list[str]) -> UnsupportedError:
    return UnsupportedError(
        f"the paper formulation does not model {', '.join(found[:12])}; use formulation=tight"
    )


def add_paper(model: Model, problem: Problem) -> None:
    instance = problem.instance
    vessels, contractors = range(len(instance.vessels)), range(len(instance.contractors))
    z = {
        at: model.variable("Z", at, integer=True) for at in itertools.product(vessels, contractors)
    }
    for m in vessels:
        pairs = [problem.pair(m, q) for q in contractors]
        for q, pair in enumerate(pairs):
            _add_cranes(model, problem, pair, z[m, q])
            crossing = [z[other, right] for other in range(m) for right in contractors[q + 1 :]]
            model.row("eq13", (m, q), total(crossing) <= min(m, len(crossing)) * (1 - z[m, q]))
        model.row("eq16", (m,), total(z[m, q] for q in contractors) == 1)
        _add_workloads(model, problem, pairs)
        _add_completion(model, problem, pairs)
    for q in contractors:
        model.row("eq15", (q,), total(z[m, q] for m in vessels) <= 1)


def _add_cranes(model: Model, problem: Problem, pair: Pair, z: Any) -> None:
    tariff, mq = problem.tariff(pair), (pair.vessel_index, pair.contractor_index)
    cranes, bays, periods = range(pair.cranes), range(pair.bays), range(pair.periods)
    work_prices = np.broadcast_to(tariff.work, (pair.cranes, pair.bays, pair.periods))
    move_prices = np.broadcast_to(tariff.move, (pair.cranes, pair.bays, pair.bays))
    x: dict[tuple[int, ...], Any] = {
        at: model.variable("x", (*mq, *at), integer=True)
        for at in itertools.product(cranes, bays, periods)
    }
    model.work[pair], model.chosen[pair] = x, z
    model.charge(tariff.fixed, z)
    for i, t in itertools.product(cranes, periods):
        model.row("eq2", (*mq, i, t), total(x[i, j, t] for j in bays) <= 1)
    for j in bays:
        served = total(x[i, j, t] for i in cranes for t in periods)
        model.row("eq4", (*mq, j), served == int(pair.need[j]) * z)
    model.row("eq14", mq, total(x.values()) <= int(pair.need.sum()) * z)
    for (i, j, t), variable in x.items():
        model.charge(work_prices[i, j, t], variable)
        crossing = total(x[right, left, t] for right in cranes[i + 1 :] for left in range(j))
        model.row("eq12", (*mq, i, j, t), crossing <= min(j, pair.cranes - 1 - i) * (1 - variable))
        for other in bays if t + 1 < pair.periods else ():
            if other != j:
                y = model.variable("y", (*mq, i, j, other, t), integer=True)
                model.row("eq21", (*mq, i, j, other, t), y >= variable + x[i, other, t + 1] - 1)
                model.charge(move_prices[i, j, other], y)


def _cranes_on(model: Model, pair: Pair, j: int, t: int) -> Any:
    return total(model.work[pair][i, j, t] for i in range(pair.cranes))


def _add_workloads(model: Model, problem: Problem, pairs: list[Pair]) -> None:
    m, workload = pairs[0].vessel_index, pairs[0].vessel.workload
    overshoot = max(pair.contractor.rate for pair in pairs)
    before: list[Any] = list(workload)
    for t in range(pairs[0].periods):
        w = []
        for j, load in enumerate(workload):
            at = (m, j, t)
            v, alpha = (
                model.variable("v", at, (None, None)),
                model.variable("alpha", at, integer=True),
            )
            w.append(model.variable("w", at, (0, None)))
            moved = total(pair.contractor.rate * _cranes_on(model, pair, j, t) for pair in pairs)
            model.row("eq3", at, total(_cranes_on(model, pair, j, t) for pair in pairs) <= 1)
            model.row("eq6" if t else "eq5", at, v == before[j] - moved)
            model.row("eq7", at, v <= load * alpha)
            model.row("eq8", at, v >= -overshoot * (1 - alpha))
            model.row("eq9", at, w[j] <= v + overshoot * (1 - alpha))
            model.row("eq10", at, w[j] >= v)
            model.row("eq11", at, w[j] <= load * alpha)
            before[j] = v
        for j, other in itertools.permutations(range(len(workload)), 2):
            difference = model.variable("w_difference", (m, j, other, t), (0, None))
            model.row("eq31", (m, j, other, t), difference >= w[j] - w[other])
            model.row("eq32", (m, j, other, t), difference >= w[other] - w[j])
            model.charge(problem.tariff(pairs[0]).imbalance, difference)


def _add_completion(model: Model, problem: Problem, pairs: list[Pair]) -> None:
    """(20) as printed can be unbounded, so it picks the last worked period and pays its price."""
    m, periods = pairs[0].vessel_index, range(pairs[0].periods)
    prices = np.broadcast_to(problem.tariff(pairs[0]).completion, len(periods))
    completion = model.variable("T_completion", (m,), (0, None))
    ends = [model.variable("ends", (m, t), integer=True) for t in periods]
    for t in periods:
        handled = [model.variable("T", (m, j, t), integer=True) for j in range(pairs[0].bays)]
        for j, variable in enumerate(handled):
            cranes = total(_cranes_on(model, pair, j, t) for pair in pairs)
            model.row("eq18" if t else "eq17", (m, j, t), cranes == variable)
            model.row("eq19", (m, j, t), completion >= (t + 1) * variable)
        model.row("eq20_worked", (m, t), ends[t] <= total(handled))
        model.charge(prices[t], ends[t])
    model.row("eq20_once", (m,), total(ends) == 1)
    model.row("eq20_period", (m,), completion == total((t + 1) * ends[t] for t in periods))
