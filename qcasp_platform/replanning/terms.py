"""The terms of what is left to plan. Together they price a future as the whole plan is priced."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import (
    FORBIDDEN,
    IDLE,
    ZEROS,
    FloatArray,
    PairTariff,
    forbid,
)
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.pricing.forbidden import money_of
from qcasp_platform.problem.pricing.model_view import ModelView
from qcasp_platform.problem.pricing.narrowing import narrowed_tariff
from qcasp_platform.problem.pricing.objective import AppliedTerm, may_bring_additions
from qcasp_platform.problem.pricing.schedules import cost_of
from qcasp_platform.problem.pricing.tariff import Tariff
from qcasp_platform.problem.pricing.term import PlanTerm, TariffTerm
from qcasp_platform.problem.problem import Problem
from qcasp_platform.replanning.remainder import Remainder

_PAST_LABEL = "what is already done"


def remaining_terms(whole: Problem, remainder: Remainder) -> list[AppliedTerm]:
    terms = []
    for each in whole.terms:
        if isinstance(each.term, PlanTerm):
            kind = _WithPastInPyomo if each.has_pyomo_form else _WithPast
            terms.append(AppliedTerm(each.spec, kind(each, remainder)))
        else:
            remaining = _Remaining if may_bring_additions(each) else _RemainingMoney
            terms.append(AppliedTerm(each.spec, remaining(each, whole, remainder)))
    finished = math.fsum(
        cost_of(each.pair, money_of(whole.tariff(each.pair)), each.past.stints)
        for each in remainder.finished
    )
    label = unused_label(_PAST_LABEL, terms)
    return [*terms, AppliedTerm(TermSpec(label), _Past(whole, remainder, finished))]


def unused_label(label: str, terms: Sequence[AppliedTerm]) -> str:
    while any(each.label == label for each in terms):
        label += "'"
    return label


@attrs.frozen
class _Remaining(TariffTerm):
    name = "remaining"
    applied: Any
    whole: Any
    remainder: Any

    def tariff(self, pair: Pair) -> Tariff:
        index = self.remainder.indices[pair.vessel_index]
        own, begun = self.whole.pair(index, pair.contractor_index), self.remainder.begun.get(index)
        tariff, now = self.applied.tariff(own), self.remainder.now
        if _is_overdue(tariff, now) and (begun or self._is_overdue_with_all(index)):
            tariff = tariff.with_tables(completion=ZEROS[1])
        return Tariff(**narrowed_tariff(self.remainder.rest_of(own), tariff)._asdict())

    def _is_overdue_with_all(self, vessel: int) -> bool:
        """Otherwise another contractor can still keep the rules."""
        pairs = (self.whole.pair(vessel, n) for n in range(len(self.whole.instance.contractors)))
        return all(
            _is_overdue(self.whole.tariff(p), self.remainder.now) for p in pairs if p.offered
        )


class _RemainingMoney(_Remaining):
    may_bring_additions = False


def _is_overdue(tariff: PairTariff, now: int) -> bool:
    """Whether its deadline has passed."""
    ends = tariff.completion[min(now, len(tariff.completion) - 1) :]
    return bool(now and (ends == FORBIDDEN).all())


@attrs.frozen
class _Past(TariffTerm):
    """The finished vessels' cost, and the time that moves and changeovers still take."""

    name = "past"
    whole: Any
    remainder: Any
    finished: Any

    def tariff(self, pair: Pair) -> Tariff:
        index = self.remainder.indices[pair.vessel_index]
        own = self.whole.pair(index, pair.contractor_index)
        earliest = np.full((1, 1), self.remainder.quay.start_of(own))
        if own.first_period < pair.first_period and own.rail.gaps.max() > 0:
            earliest = np.maximum(earliest, self.remainder.rest_of(own).rail.earliest)
        is_held_back = earliest.max() > pair.first_period
        work = forbid(np.arange(pair.periods) < earliest[..., None]) if is_held_back else 0
        return Tariff(fixed=0 if pair.vessel_index else self.finished, work=work)


@attrs.frozen
class _WithPast(PlanTerm):
    name = "with past"
    applied: Any
    remainder: Any

    def price(self, instance: Instance, plans: PlanBatch) -> FloatArray:
        whole = self.remainder.batch_with_past(plans)
        return np.array(self.applied.price_plans(self.remainder.whole, whole))

    def lower_bound(self, instance: Instance) -> float:
        return float(self.applied.lower_bound(self.remainder.whole))


@attrs.frozen
class _WithPastInPyomo(_WithPast):
    def pyomo_form(self, instance: Instance, model: ModelView) -> Any:
        view = _ViewWithPast(model, instance, self.remainder, self.applied.spec)
        return self.applied.pyomo_form(self.remainder.whole, view)


class _ViewWithPast:
    """A view of the whole instance, in which the past is plain numbers."""

    def __init__(
        self, model: ModelView, instance: Instance, remainder: Remainder, spec: TermSpec
    ) -> None:
        self.variable, self.require = model.variable, model.require
        self._model, self._now, self._begun = model, remainder.now, remainder.begun
        self._bays = max(len(each.workload) for each in instance.vessels)
        self._places = {index: place for place, index in enumerate(remainder.indices)}
        self._pasts = {
            index: each.past.schedule
            for index, each in remainder.begun.items()
            if spec.applies_to(each.pair.vessel, each.pair.contractor)
        }

    def assigned(self, vessel: int, contractor: int) -> Any:
        if vessel in self._begun:
            return int(self._begun[vessel].pair.contractor_index == contractor)
        return self._model.assigned(self._places[vessel], contractor)

    def working(self, vessel: int, crane: int, bay: int, period: int) -> Any:
        if period >= self._now and vessel in self._places and bay < self._bays:
            return self._model.working(self._places[vessel], crane, bay, period)
        past = self._pasts.get(vessel, ())
        return int(crane < len(past) and past[crane][period] == bay)

    def cranes_working(self, vessel: int, period: int) -> Any:
        if period >= self._now and vessel in self._places:
            return self._model.cranes_working(self._places[vessel], period)
        return int((self._pasts[vessel][:, period] != IDLE).sum()) if vessel in self._pasts else 0
