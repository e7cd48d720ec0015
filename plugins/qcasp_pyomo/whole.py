"""The tight formulation of all vessels at once, for whole-plan terms and for export."""

import itertools
from typing import Any

import numpy as np

from qcasp_platform import AppliedTerm, Instance, Pair, Problem, best_totals, completion_bounds
from qcasp_pyomo.model import Model, total
from qcasp_pyomo.tight import add_pair


def useful_completions(problem: Problem, ceiling: float) -> tuple[dict[Pair, range], float]:
    """For each pair, when it could end in a plan that costs at most `ceiling`; and a bound.

    The bound is inf if there is no plan.
    """
    instance = problem.instance
    bounds = {pair: completion_bounds(pair, problem.tariff(pair)) for pair in problem.candidates}
    least = np.full((len(instance.vessels), len(instance.contractors)), np.inf)
    for pair, each in bounds.items():
        least[pair.vessel_index, pair.contractor_index] = each.min()
    totals = best_totals(least)
    if totals.min() == np.inf:
        return {}, np.inf
    # -inf, and so no pruning, if a term has no bound.
    beyond_tariffs = sum(term.lower_bound(instance) for term in problem.plan_terms)
    completions = {}
    for pair, each in bounds.items():
        if (with_pair := totals[pair.vessel_index, pair.contractor_index]) == np.inf:
            continue
        others = with_pair - each.min() + beyond_tariffs
        possible = np.flatnonzero(np.isfinite(each))
        useful = possible[each[possible] + others <= ceiling + 1e-9 * max(1, abs(ceiling))]
        if len(useful):
            completions[pair] = range(useful[0], useful[-1] + 1)
    return completions, float(totals.min() + beyond_tariffs)


def add_whole(model: Model, problem: Problem, completions: dict[Pair, range]) -> None:
    instance = problem.instance
    for pair, periods in completions.items():
        add_pair(model, pair, problem.tariff(pair), periods, model.choice(pair))
    choices: list[dict[int, Any]] = [{} for _ in instance.vessels]
    for pair, chosen in model.chosen.items():
        choices[pair.vessel_index][pair.contractor_index] = chosen
    for vessel, own in enumerate(choices):
        model.row("one_contractor", (vessel,), total(own.values()) == 1)
        for contractor in own if vessel else ():
            this_far = total(chosen for other, chosen in own.items() if other <= contractor)
            before = total(c for other, c in choices[vessel - 1].items() if other < contractor)
            model.row("contractors_in_order", (vessel, contractor), this_far <= before)
    add_plan_terms(model, problem)


def add_plan_terms(model: Model, problem: Problem) -> None:
    instance = problem.instance
    for number, term in enumerate(problem.plan_terms):
        model.charge(1, term.pyomo_form(instance, View(model, instance, term, number)))


class View:
    """The `ModelView` of one term."""

    def __init__(self, model: Model, instance: Instance, term: AppliedTerm, number: int) -> None:
        self._sizes = {
            "vessel": len(instance.vessels),
            "contractor": len(instance.contractors),
            "crane": max(each.cranes for each in instance.contractors),
            "bay": max(len(each.workload) for each in instance.vessels),
            "period": instance.periods,
        }
        self._model, self._number, self._counter = model, number, itertools.count()
        self._chosen = {(p.vessel_index, p.contractor_index): c for p, c in model.chosen.items()}
        self._in_scope: dict[int, list[Pair]] = {}
        for pair in model.work:
            if term.spec.applies_to(pair.vessel, pair.contractor):
                self._in_scope.setdefault(pair.vessel_index, []).append(pair)

    def assigned(self, vessel: int, contractor: int) -> Any:
        self._check(vessel=vessel, contractor=contractor)
        return self._chosen.get((vessel, contractor), 0)

    def working(self, vessel: int, crane: int, bay: int, period: int) -> Any:
        self._check(vessel=vessel, crane=crane, bay=bay, period=period)
        pairs = self._in_scope.get(vessel, ())
        return total(self._model.work[pair].get((crane, bay, period), 0) for pair in pairs)

    def cranes_working(self, vessel: int, period: int) -> Any:
        self._check(vessel=vessel, period=period)
        return total(
            self._model.work[pair].get((crane, bay, period), 0)
            for pair in self._in_scope.get(vessel, ())
            for crane, bay in itertools.product(range(pair.cranes), range(pair.bays))
        )

    def variable(
        self, lower: float | None = 0, upper: float | None = None, *, integer: bool = False
    ) -> Any:
        index = (self._number, next(self._counter))
        return self._model.variable("term_variable", index, (lower, upper), integer=integer)

    def require(self, relation: Any) -> None:
        self._model.row("term_row", (self._number, next(self._counter)), relation)

    def _check(self, **indices: int) -> None:
        for name, index in indices.items():
            if not 0 <= index < self._sizes[name]:
                raise IndexError(f"{name} {index} is not from 0 to {self._sizes[name] - 1}")
