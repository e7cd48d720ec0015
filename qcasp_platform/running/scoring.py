"""Decode and score vectors, holding the encoding to its contract."""

from collections.abc import Callable, Iterable

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.errors import blamed_on
from qcasp_platform.problem.data.arrays import FORBIDDEN, FloatArray, PairTariff
from qcasp_platform.problem.data.instance import is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.data.quay import queues_of
from qcasp_platform.problem.pricing.forbidden import breaches_of, money_of
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.problem.pricing.term import TariffTerm
from qcasp_platform.problem.problem import Problem
from qcasp_platform.running.encoding import Decoded, Encoding
from qcasp_platform.text import show

UNFINISHED_SCORE = 1e100
"""A plan with unfinished work or a forbidden price scores at least this; a valid plan far less."""

_STEPS_AT_ONCE = 100_000_000
_STEPS_PER_PAIR = 50_000
_STEPS_PER_CELL = 4


@attrs.frozen
class _Recast(AppliedTerm):
    """A term whose forbidden prices are read in another way."""

    recast: Callable[[PairTariff], PairTariff]

    def tariff(self, pair: Pair) -> PairTariff:
        return self.recast(super().tariff(pair))


def _recast(
    problem: Problem, terms: Iterable[AppliedTerm], recast: Callable[[PairTariff], PairTariff]
) -> Problem:
    return Problem(problem.instance, [_Recast(each.spec, each.term, recast) for each in terms])


class Scorer:
    """An encoding bound to a problem."""

    def __init__(self, problem: Problem, encoding: Encoding) -> None:
        self.culprit = f"encoding {show(encoding.name)}"
        self._problem = problem
        self._encoding = encoding
        tariff_terms = (each for each in problem.terms if isinstance(each.term, TariffTerm))
        self._breaches = _recast(problem, tariff_terms, breaches_of)
        self._money = _recast(problem, problem.terms, money_of)
        with blamed_on(self.culprit):
            self.size = int(encoding.size(problem))
        vessels, cranes, periods = PlanBatch.plan_shape(problem.instance)
        bays = max(len(vessel.workload) for vessel in problem.instance.vessels)
        by_period = (cranes + bays) * bays
        if is_lineup(problem.instance):
            # A vessel is worked in only a part of the horizon, but all its cells are priced.
            berths = len(queues_of(problem.instance))
            by_period = by_period * berths // vessels + _STEPS_PER_CELL * cranes
        steps = vessels * (_STEPS_PER_PAIR + by_period * periods)
        self.most_at_once = max(1, _STEPS_AT_ONCE // steps)
        """Few enough vectors that a run notices its end within a fraction of a second."""

    def as_batch(self, vectors: ArrayLike) -> FloatArray:
        batch = np.ascontiguousarray(np.atleast_2d(np.asarray(vectors, np.float64)))
        if batch.ndim != 2 or batch.shape[1] != self.size:
            raise ValueError(f"vectors have shape {np.shape(vectors)}, not (n, {self.size})")
        return batch

    def score(self, vectors: FloatArray) -> tuple[PlanBatch, FloatArray]:
        with blamed_on(self.culprit):
            plans, unfinished = self._decode(vectors)
            costs = self._problem.price(plans)
        faults = unfinished.astype(np.float64)
        if (banned := costs == FORBIDDEN).any():
            breaking = PlanBatch(plans.contractors[banned], plans.schedules[banned])
            faults[banned] += self._breaches.price(breaking)
            costs[banned] = self._money.price(breaking)
        # Fewer faults come first, then less cost, squeezed into (0, 1) in its order.
        penalties = UNFINISHED_SCORE * (faults + 0.5 + np.arcsinh(costs) / 1000)
        return plans, np.where(faults > 0, penalties, costs)

    def _decode(self, vectors: FloatArray) -> Decoded:
        plans, unfinished = self._encoding.decode(self._problem, vectors)
        if len(plans) != len(vectors) or np.shape(unfinished) != (len(vectors),):
            raise ValueError("it must return one plan and one count of unfinished work a vector")
        surely_feasible = not self._problem.additions
        if self._encoding.always_complete and surely_feasible and np.any(unfinished):
            raise ValueError("it left work unfinished, yet declares always_complete")
        return Decoded(plans, np.asarray(unfinished))
