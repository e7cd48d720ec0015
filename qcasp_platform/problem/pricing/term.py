"""The contracts of objective terms."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.pricing.model_view import ModelView
from qcasp_platform.problem.pricing.tariff import Tariff
from qcasp_platform.schema import Checked


@attrs.frozen
class Term(Checked, ABC):
    """A part of the objective. Subclass `TariffTerm` or `PlanTerm`; the fields are its options.

    The platform applies `label`, `vessels` and `contractors`, so a term need not.
    """

    name: ClassVar[str]
    caption: ClassVar[str] = ""
    """What cost tables call it where it has no label. By default, its name as words."""
    reads: ClassVar[tuple[str, ...]] = ()
    """The vessels' cost fields that it prices. A field that no term reads draws a warning."""

    def check(self, instance: Instance) -> None:
        """Raise `InputError` if the options do not fit the instance."""


class TariffTerm(Term):
    """A cost that one vessel with one contractor decides alone. Every solver honours it."""

    may_bring_additions: ClassVar[bool] = True
    """False promises that it never forbids anything and never prices shifts. The platform then
    does not ask it about every pair to find that out. A subclass must promise it anew."""

    @abstractmethod
    def tariff(self, pair: Pair) -> Tariff:
        """The prices for a pair. It is asked only about contractors who made an offer."""


class PlanTerm(Term):
    """A cost that fits no tariff table, such as one that couples the vessels."""

    @abstractmethod
    def price(self, instance: Instance, plans: PlanBatch) -> FloatArray:
        """The cost of each plan. Cranes outside the term's scope are shown as idle."""

    def lower_bound(self, instance: Instance) -> float | None:
        """A value that no valid plan undercuts, whatever the term's scope, if one is known."""
        return None

    def scoped_lower_bound(self, instance: Instance, scope: NDArray[np.bool_]) -> float | None:
        """The same for one scope: `scope[vessel, contractor]` says whose cranes the term sees.

        The higher of the two bounds counts.
        """
        return None

    def pyomo_form(self, instance: Instance, model: ModelView) -> Any:
        """The price as a linear expression to minimise. Without it, `pyomo` refuses the term."""
        raise NotImplementedError
