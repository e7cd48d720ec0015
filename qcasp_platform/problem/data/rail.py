"""Travel, setup, starts and lots as tables for one pair."""

import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, IntArray, PairRail, read_only
from qcasp_platform.problem.data.rules import Rules, least_gaps
from qcasp_platform.problem.data.vessel import (
    Contractor,
    RemainingVessel,
    Vessel,
    lots_by_bay,
    periods_of_work,
)


def rail_of(vessel: Vessel, contractor: Contractor, rules: Rules) -> PairRail:
    cranes, bays = contractor.cranes, len(vessel.workload)
    gaps = least_gaps(rules, np.arange(1 - cranes, cranes)[:, None], np.arange(1 - bays, bays))
    given = vessel.crane_starts.get(contractor.name, [None] * cranes)
    starts = [IDLE if bay is None else vessel.bay_labels.index(bay) for bay in given]
    earliest = np.full((cranes, bays), vessel.ready - 1, np.int64)
    for crane, bay in enumerate(starts):
        if bay != IDLE:
            hold_back(earliest, gaps, crane, bay, vessel.ready - 1)
    if rules.whole_lots:
        sizes = [[lot.containers for lot in lots] for lots in lots_by_bay(vessel)]
    else:
        sizes = [[load] for load in vessel.workload]
    periods = periods_of_work([size for each in sizes for size in each], contractor.rate)
    bay_of_lot = np.repeat(np.arange(bays), list(map(len, sizes)))[periods > 0]
    last_bays = held = np.full(cranes, IDLE, np.int64)
    if isinstance(vessel, RemainingVessel) and len(vessel.last_bays) == cranes:
        last_bays, held = np.array([vessel.last_bays, vessel.held], np.int64)
    return PairRail(
        gaps=read_only(gaps),
        starts=read_only(np.array(starts, np.int64)),
        earliest=read_only(earliest),
        whole_lots=rules.whole_lots,
        lot_periods=read_only(periods[periods > 0]),
        first_lot=read_only(bay_of_lot.searchsorted(np.arange(bays + 1)).astype(np.int64)),
        last_bays=read_only(last_bays),
        held=read_only(held),
    )


def hold_back(earliest: IntArray, gaps: IntArray, crane: int, bay: int, end: int) -> None:
    """Raise earliest[crane, bay] for all that must wait for work which lasts until `end`."""
    cranes, bays = earliest.shape
    own = gaps[cranes - 1 - crane :, bays - 1 - bay :][:cranes, :bays]
    np.maximum(earliest, end + own, out=earliest, where=own >= 0)
