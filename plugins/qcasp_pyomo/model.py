"""A Pyomo model under construction, and the way between its variables and schedules."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from qcasp_platform import FORBIDDEN, Pair, Plan

Index = tuple[int, ...]


class BuildStopped(BaseException):
    """The run ended while the model was being built. It passes through terms' own code."""


class Model:
    """Variables and rows come in named families. Their indices count from 1 in an export."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.pyomo = pyo.ConcreteModel("qcasp")
        self.chosen: dict[Pair, Any] = {}
        """1 if the pair is part of the plan."""
        self.work: dict[Pair, dict[Index, Any]] = {}
        """By (crane, bay, period): 1 if that work is done."""
        self._costs: list[Any] = []
        self._families: dict[str, Any] = {}
        self._bans = itertools.count()
        self._should_stop = should_stop

    def variable(
        self,
        name: str,
        index: Index,
        bounds: tuple[float | None, float | None] = (0, 1),
        *,
        integer: bool = False,
    ) -> Any:
        variable = self._family(name, lambda: pyo.Var(pyo.Any, dense=False))[_from_1(index)]
        variable.domain, variable.bounds = pyo.Integers if integer else pyo.Reals, bounds
        return variable

    def choice(self, pair: Pair) -> Any:
        return self.variable("chosen", (pair.vessel_index, pair.contractor_index), integer=True)

    def row(self, name: str, index: Index, relation: Any) -> None:
        if self._should_stop():
            raise BuildStopped
        if isinstance(relation, bool | np.bool_):
            if relation:
                return
            relation = self.variable(f"{name}_never", index) >= 2
        self._family(name, lambda: pyo.Constraint(pyo.Any))[_from_1(index)] = relation

    def charge(self, price: float, amount: Any) -> None:
        """A forbidden price holds the amount, which must never be negative, at 0."""
        if price == FORBIDDEN:
            self._forbid(amount)
        elif price:
            self._costs.append(float(price) * amount)

    @contextlib.contextmanager
    def subtotal(self) -> Iterator[list[Any]]:
        """Afterwards, the list holds what was charged meanwhile."""
        before, charged = len(self._costs), list[Any]()
        yield charged
        charged += self._costs[before:]

    def finish(self) -> None:
        self.pyomo.cost = pyo.Objective(expr=total(self._costs))

    def decisions(self, plan: Plan) -> Iterator[tuple[Any, int]]:
        """The values that a plan gives the choices of contractor and of work."""
        schedules = {(part.name, part.contractor): part.schedule for part in plan.vessels}
        for pair, work in self.work.items():
            schedule = schedules.get((pair.vessel.name, pair.contractor.name))
            if not isinstance(self.chosen[pair], int):
                yield self.chosen[pair], int(schedule is not None)
            for (crane, bay, period), variable in work.items():
                yield variable, int(schedule is not None and schedule[crane, period] == bay)

    def plan(self, value: Callable[[Any], float]) -> Plan:
        """The vessels' plans in a solution."""
        done = {
            pair: [(*at, at[-1] + 1) for at, variable in work.items() if value(variable) > 0.5]
            for pair, work in self.work.items()
        }
        return Plan(pair.plan(stints=stints) for pair, stints in done.items() if stints)

    def _forbid(self, amount: Any) -> None:
        if hasattr(amount, "setub"):
            amount.setub(0)
        else:
            self.row("forbidden", (next(self._bans),), amount <= 0)

    def _family(self, name: str, create: Callable[[], Any]) -> Any:
        if name not in self._families:
            self._families[name] = create()
            self.pyomo.add_component(name, self._families[name])
        return self._families[name]


def total(amounts: Iterable[Any]) -> Any:
    return pyo.quicksum(amounts)


def _from_1(index: Index) -> Index:
    return tuple(int(each) + 1 for each in index)
