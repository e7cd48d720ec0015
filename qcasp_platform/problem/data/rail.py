"""Travel, setup, starts and lots as tables for one pair."""

from collections.abc import Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import IDLE, IntArray, PairRail, read_only
from qcasp_platform.problem.data.rules import Rules, least_gaps
from qcasp_platform.problem.data.stints import Stints, served_by
from qcasp_platform.problem.data.vessel import (
    Contractor,
    Vessel,
    first_period_of,
    lots_by_bay,
    periods_of_work,
)


def rail_of(vessel: Vessel, contractor: Contractor, rules: Rules) -> PairRail:
    cranes, bays = contractor.cranes, len(vessel.workload)
    gaps = least_gaps(rules, np.arange(1 - cranes, cranes)[:, None], np.arange(1 - bays, bays))
    given = vessel.crane_starts.get(contractor.name, [None] * cranes)
    starts = [IDLE if bay is None else vessel.bay_labels.index(bay) for bay in given]
    earliest = np.full((cranes, bays), first_period_of(vessel), np.int64)
    for crane, bay in enumerate(starts):
        if bay != IDLE:
            hold_back(earliest, gaps, crane, bay, first_period_of(vessel))
    if rules.whole_lots:
        sizes = [[lot.containers for lot in lots] for lots in lots_by_bay(vessel)]
    else:
        sizes = [[load] for load in vessel.workload]
    periods = periods_of_work([size for each in sizes for size in each], contractor.rate)
    bay_of_lot = np.repeat(np.arange(bays), list(map(len, sizes)))[periods > 0]
    state = vessel._initial_state()
    return PairRail(
        gaps=read_only(gaps),
        starts=read_only(np.array(starts, np.int64)),
        earliest=read_only(earliest),
        whole_lots=rules.whole_lots,
        lot_periods=read_only(periods[periods > 0]),
        first_lot=read_only(bay_of_lot.searchsorted(np.arange(bays + 1)).astype(np.int64)),
        last_bays=initial_bays(state.last_bays, cranes),
        held=initial_bays(state.held, cranes),
    )


def initial_bays(bays: Sequence[int], cranes: int) -> IntArray:
    """[crane]: `IDLE` unless the bays are those of these cranes."""
    return read_only(np.array(bays if len(bays) == cranes else [IDLE] * cranes, np.int64))


def rail_after(rail: PairRail, done: Stints, begin: int) -> PairRail:
    """For the work that `done` leaves, from a period on by which the cranes may have moved."""
    earliest, last_bays = np.maximum(rail.earliest, begin), rail.last_bays.copy()
    last_crane = {bay: crane for crane, bay in enumerate(rail.held.tolist())}
    for crane, bay, _, end in done.tolist():
        hold_back(earliest, rail.gaps, crane, bay, end)
        last_bays[crane], last_crane[bay] = bay, crane
    held, lots = np.full_like(rail.held, IDLE), []
    for bay, served in enumerate(served_by(done, earliest.shape[1]).tolist()):
        ends = lots_of(rail, bay).cumsum()
        lots.append(np.diff(ends[ends > served], prepend=served))
        if rail.whole_lots and bay in last_crane and len(lots[-1]) and served not in ends:
            held[last_crane[bay]] = bay
    return rail._replace(
        starts=read_only(np.full_like(rail.starts, IDLE)),
        earliest=read_only(earliest),
        lot_periods=read_only(np.concatenate(lots)),
        first_lot=read_only(np.cumsum([0, *map(len, lots)], dtype=np.int64)),
        last_bays=read_only(last_bays),
        held=read_only(held),
    )


def lots_of(rail: PairRail, bay: int) -> IntArray:
    """The periods that each of a bay's lots takes."""
    return rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]]


def hold_back(earliest: IntArray, gaps: IntArray, crane: int, bay: int, end: int) -> None:
    """Raise earliest[crane, bay] for all that must wait for work which lasts until `end`."""
    cranes, bays = earliest.shape
    own = gaps[cranes - 1 - crane :, bays - 1 - bay :][:cranes, :bays]
    np.maximum(earliest, end + own, out=earliest, where=own >= 0)
