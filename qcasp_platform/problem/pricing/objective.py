"""A term as an instance uses it: labelled, restricted to its scope, and held to its contract."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import attrs
import numpy as np

from qcasp_platform.errors import Key, blamed_on, located
from qcasp_platform.problem.data.arrays import IDLE, FloatArray, PairTariff, read_only
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.pricing.model_view import ModelView
from qcasp_platform.problem.pricing.tariff import LARGEST_PRICE, Tariff, fit_tariff
from qcasp_platform.problem.pricing.term import PlanTerm, TariffTerm, Term
from qcasp_platform.text import show


@contextmanager
def term_context(spec: TermSpec) -> Iterator[None]:
    """Name the term in whatever goes wrong in this block."""
    with located("terms", Key(spec.label), source=spec.source), blamed_on(f"term {show(spec.use)}"):
        yield


def may_bring_additions(applied: "AppliedTerm") -> bool:
    """A subclass may price otherwise, so it does not inherit a promise."""
    declared = vars(type(applied.term)).get("may_bring_additions", True)
    return isinstance(applied.term, TariffTerm) and declared


@attrs.frozen
class AppliedTerm:
    """A term of an instance: its line there, and the plugin that prices it."""

    spec: TermSpec
    term: Term

    @property
    def label(self) -> str:
        return self.spec.label

    def tariff(self, pair: Pair) -> PairTariff:
        """The term's tariff; free outside its scope, and for a whole-plan term."""
        in_scope = self.spec.applies_to(pair.vessel, pair.contractor)
        if not (in_scope and isinstance(self.term, TariffTerm)):
            return fit_tariff(Tariff(), pair)
        with term_context(self.spec):
            return fit_tariff(self.term.tariff(pair), pair)

    def price_plans(self, instance: Instance, plans: PlanBatch) -> FloatArray:
        """What a whole-plan term charges; nothing for a tariff term."""
        if not isinstance(self.term, PlanTerm):
            return np.zeros(len(plans))
        schedules = plans.schedules
        if self.spec.vessels or self.spec.contractors:
            in_scope = self.spec.scope(instance)[
                np.arange(len(instance.vessels)), plans.contractors
            ]
            schedules = np.where(in_scope[:, :, None, None], schedules, np.int16(IDLE))
        shown = PlanBatch(read_only(plans.contractors.view()), read_only(schedules.view()))
        with term_context(self.spec):
            prices = np.asarray(self.term.price(instance, shown), np.float64)
            if prices.shape != (len(plans),) or not (np.abs(prices) <= LARGEST_PRICE).all():
                raise ValueError("price() must return one finite number for each plan")
        return prices

    def lower_bound(self, instance: Instance) -> float:
        """The least that `price_plans` gives a valid plan; -inf if the term does not say."""
        if not isinstance(self.term, PlanTerm):
            return 0.0
        with term_context(self.spec):
            scope = self.spec.scope(instance)
            bounds = self.term.lower_bound(instance), self.term.scoped_lower_bound(instance, scope)
            return max((float(each) for each in bounds if each is not None), default=-math.inf)

    @property
    def has_pyomo_form(self) -> bool:
        own = getattr(type(self.term), "pyomo_form", PlanTerm.pyomo_form)
        return own is not PlanTerm.pyomo_form

    def pyomo_form(self, instance: Instance, model: ModelView) -> Any:
        """A whole-plan term's price in a model, whose view must keep to the term's scope."""
        assert isinstance(self.term, PlanTerm)
        with term_context(self.spec):
            if (price := self.term.pyomo_form(instance, model)) is None:
                raise TypeError("pyomo_form() must return the price, as an expression")
            return price
