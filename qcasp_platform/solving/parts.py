"""One pair, or some calls of a line-up, as a problem of its own.

A solver plans all the vessels of an instance, so a question about fewer needs an instance too.
"""

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import PairTariff, forbid
from qcasp_platform.problem.data.instance import TermSpec
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.vessel import first_period_of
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
    """Where the pair is narrowed to a later start, the tariff says so."""
    if pair.first_period > first_period_of(pair.vessel):
        is_early = np.outer(pair.period_numbers <= pair.first_period, np.arange(pair.cranes + 1))
        tariff = tariff.with_tables(gangs=tariff.gangs + forbid(is_early))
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
