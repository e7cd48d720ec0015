"""One pair, or some calls of a line-up, as a problem of its own."""

from collections.abc import Callable, Sequence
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
    tables_of: Any

    def tariff(self, pair: Pair) -> Tariff:
        return Tariff(**self.tables_of(pair)._asdict())


def alone(pair: Pair, tariff: PairTariff) -> Problem:
    starts = {k: v for k, v in pair.vessel.crane_starts.items() if k == pair.contractor.name}
    vessel = attrs.evolve(pair.vessel, berth=None, contract_cost=None, crane_starts=starts)
    instance = attrs.evolve(
        pair.instance, vessels=[vessel], contractors=[pair.contractor], terms=[]
    )
    return Problem(instance, [AppliedTerm(TermSpec("given"), _GivenTariff(lambda _: tariff))])


def among(
    lineup: Problem, vessels: Sequence[int], tariff_of: Callable[[Pair], PairTariff]
) -> Problem:
    """`tariff_of` is asked about the whole line-up's pairs."""
    calls = [lineup.instance.vessels[each] for each in vessels]
    given = _GivenTariff(
        lambda pair: tariff_of(lineup.pair(vessels[pair.vessel_index], pair.contractor_index))
    )
    instance = attrs.evolve(lineup.instance, vessels=calls, terms=[])
    return Problem(instance, [AppliedTerm(TermSpec("given"), given)])
