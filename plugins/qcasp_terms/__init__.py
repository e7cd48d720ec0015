"""The paper's seven cost terms, and contractors' rules."""

from qcasp_platform import Term, hookimpl
from qcasp_terms.contractor_rules import (
    CraneHire,
    LateSteps,
    MinimumGangs,
    PeakCranes,
    ShiftGangs,
    VolumeTariff,
)
from qcasp_terms.hard_rules import Deadline, MaxGangs, NoWork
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
    hard_rules: list[type[Term]] = [NoWork, MaxGangs, Deadline]
    by_gang: list[type[Term]] = [Surcharge, MinimumGangs, CraneHire, ShiftGangs, PeakCranes]
    return [*paper, *by_gang, VolumeTariff, LateSteps, *hard_rules]
