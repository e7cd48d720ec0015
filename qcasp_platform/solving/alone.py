"""One pair as a problem of its own."""

from typing import Any

import attrs

from qcasp_platform.problem.data.arrays import PairTariff
from qcasp_platform.problem.data.instance import TermSpec
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.problem.pricing.tariff import Tariff
from qcasp_platform.problem.pricing.term import TariffTerm
from qcasp_platform.problem.problem import Problem


@attrs.frozen
class _GivenTariff(TariffTerm):
    name = "given"
    tables: Any

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(**self.tables._asdict())


def alone(pair: Pair, tariff: PairTariff) -> Problem:
    starts = {k: v for k, v in pair.vessel.crane_starts.items() if k == pair.contractor.name}
    vessel = attrs.evolve(pair.vessel, contract_cost=None, crane_starts=starts)
    instance = attrs.evolve(
        pair.instance, vessels=[vessel], contractors=[pair.contractor], terms=[]
    )
    return Problem(instance, [AppliedTerm(TermSpec("given"), _GivenTariff(tariff))])
