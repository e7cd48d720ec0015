"""The paper's seven cost terms, and contractors' rules."""

from qcasp_platform import Term, hookimpl
from qcasp_terms.contractor_rules import (
    CraneHire,
    LateSteps,
    MinimumGangs,
    PeakCranes,
    VolumeTariff,
)
from qcasp_terms.paper import BerthTime, Contract, CraneUse, Earliness, Imbalance, Tardiness
from qcasp_terms.surcharge import Surcharge
from qcasp_terms.travel import Travel


@hookimpl
def qcasp_terms() -> list[type[Term]]:
    paper: list[type[Term]] = [
        Imbalance,
        CraneUse,
        Contract,
        Travel,
        Tardiness,
        Earliness,
        BerthTime,
    ]
    return [*paper, Surcharge, MinimumGangs, CraneHire, VolumeTariff, LateSteps, PeakCranes]
