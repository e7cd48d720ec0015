"""The terms of what is left to plan. Together they price a future as the whole plan is priced."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, FloatArray
from qcasp_platform.problem.data.instance import Instance, TermSpec, is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import PlanBatch, completion_of
from qcasp_platform.problem.data.rail import hold_back
from qcasp_platform.problem.data.stints import unbroken_work
from qcasp_platform.problem.pricing.forbidden import money_of
from qcasp_platform.problem.pricing.model_view import ModelView
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.problem.pricing.tariff import Tariff, forbid
from qcasp_platform.problem.pricing.term import PlanTerm, TariffTerm
from qcasp_platform.problem.problem import Problem
from qcasp_platform.replanning.remainder import Remainder
from qcasp_platform.replanning.tariffs import is_overdue, remaining_tariff

_PAST_LABEL = "what is already done"


def remaining_terms(whole: Problem, remainder: Remainder) -> list[AppliedTerm]:
    terms = []
    for each in whole.terms:
        if isinstance(each.term, PlanTerm):
            kind = _WithPastInPyomo if each.has_pyomo_form else _WithPast
            terms.append(AppliedTerm(each.spec, kind(each, remainder)))
        else:
            term = _Remaining(each, whole, remainder)
            terms.append(AppliedTerm(each.spec, term, _is_plain=each._is_plain))
    finished = math.fsum(
        price_schedule(each.pair, money_of(whole.tariff(each.pair)), each.past)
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
        if is_overdue(tariff, now) and (begun or self._is_overdue_with_all(index)):
            tariff = tariff._replace(completion=np.zeros(1))
        return Tariff(**remaining_tariff(own, tariff, begun, now)._asdict())

    def _is_overdue_with_all(self, vessel: int) -> bool:
        """Otherwise another contractor can still keep the rules."""
        pairs = (self.whole.pair(vessel, n) for n in range(len(self.whole.instance.contractors)))
        return all(is_overdue(self.whole.tariff(p), self.remainder.now) for p in pairs if p.offered)


@attrs.frozen
class _Past(TariffTerm):
    """The finished vessels' cost, and the time that moves and changeovers still take."""

    name = "past"
    whole: Any
    remainder: Any
    finished: Any

    def tariff(self, pair: Pair) -> Tariff:
        index = self.remainder.indices[pair.vessel_index]
        own, first = self.whole.pair(index, pair.contractor_index), pair.vessel.ready - 1
        earliest = np.full((1, 1), self._vacated(own))
        if own.vessel.ready <= self.remainder.now and own.rail.gaps.max() > 0:
            earliest = np.maximum(earliest, own.rail.earliest)
            if begun := self.remainder.begun.get(index):
                for _, end, crane, bay in unbroken_work(begun.past).tolist():
                    hold_back(earliest, own.rail.gaps, crane, bay, end)
        periods = np.arange(pair.periods)
        work = forbid(periods < earliest[..., None]) if earliest.max() > first else 0
        return Tariff(fixed=0 if pair.vessel_index else self.finished, work=work)

    def _vacated(self, pair: Pair) -> int:
        from qcasp_platform.problem.toolkit.compiled_helpers import side_by_side

        here = (pair.vessel.berth, pair.contractor_index)
        ends = (
            completion_of(each.past) + pair.instance.rules.changeover
            for each in (self.remainder.finished if is_lineup(pair.instance) else ())
            if not side_by_side(*here, each.pair.vessel.berth, each.pair.contractor_index)
        )
        return max(ends, default=0)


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
            index: each.past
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
