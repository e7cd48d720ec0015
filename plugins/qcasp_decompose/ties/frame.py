"""One vessel's rules and prices, and a draft of its work, laid out for compiled code.

Periods count from the first in which the vessel may be worked, and end with its completion.
"""

from typing import NamedTuple

import numpy as np

from qcasp_decompose.penalties import most_gangs, shift_prices
from qcasp_platform import FORBIDDEN, IDLE, BayArray, FloatArray, IntArray, Pair, PairTariff

COMPLETION, CHANGES, BREAKS, LATENESS, FINISHES, KEPT = range(6)
"""A draft's marks. The first four rank it. `BREAKS` counts stints and waits in mid-work, `LATENESS`
sums the worked periods, `FINISHES` the squares of the cranes' ends, and `KEPT` counts the work that
is as in `Frame.anchor`."""


class Frame(NamedTuple):
    first: int
    gaps: IntArray
    earliest: IntArray
    held: IntArray
    last_bays: IntArray
    lots: IntArray
    """[bay, periods served]: how long a crane must stay that begins there."""
    most_gangs: IntArray
    """[period]"""
    anchor: IntArray
    """[crane, period]: the bays of a plan to keep to."""
    work: FloatArray
    move: FloatArray
    move_across_idle: FloatArray
    by_period: FloatArray
    """[period, n]: the price of n gangs; for none, that of ending in the period."""
    hire: FloatArray
    shifts: IntArray
    shift_gangs: FloatArray
    imbalance: float
    remaining: FloatArray
    counters: IntArray
    """Room to work in: [purpose, crane or bay]."""
    gangs: IntArray
    """[period]: the cranes at work in the draft that was timed last."""
    left: FloatArray


class Draft(NamedTuple):
    """Each crane's periods of work, in order."""

    bays: IntArray
    """[crane, step]"""
    times: IntArray
    """[crane, step]: before it is timed, the earliest period that is wanted."""
    counts: IntArray
    marks: IntArray


def frame_of(pair: Pair, tariff: PairTariff, schedule: BayArray, anchor: BayArray | None) -> Frame:
    rail, end = pair.rail, pair.plan(schedule).completion
    is_open = np.broadcast_to(tariff.work.min(axis=(0, 1)) < FORBIDDEN, pair.periods)
    first = max(pair.vessel.ready - 1, int(is_open.argmax()))
    span = slice(first, end)
    by_period = np.broadcast_to(tariff.gangs, (pair.periods, pair.cranes + 1))[span].copy()
    by_period[:, 0] = 0
    by_shift, shifts = shift_prices(pair, tariff), pair.shifts[span]
    most = np.minimum(most_gangs(by_period), most_gangs(by_shift)[shifts])
    by_period[:, 0] = np.broadcast_to(tariff.completion, pair.periods)[span]
    lots = np.ones((pair.bays, pair.need.max() + 1), np.int64)
    for bay in range(pair.bays) if rail.whole_lots else ():
        sizes = rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]]
        lots[bay, sizes.cumsum() - sizes] = sizes
    kept = np.full(schedule.shape, IDLE) if anchor is None else anchor
    return Frame(
        first=first,
        gaps=rail.gaps.copy(),
        earliest=rail.earliest - first,
        held=rail.held.copy(),
        last_bays=rail.last_bays.copy(),
        lots=lots,
        most_gangs=most,
        anchor=kept[:, span].astype(np.int64, order="C"),
        work=(tariff.work[:, :, span] if tariff.work.shape[2] > 1 else tariff.work).copy(),
        move=tariff.move.copy(),
        move_across_idle=tariff.move_across_idle.copy(),
        by_period=by_period,
        hire=tariff.hire + np.zeros(pair.cranes),
        shifts=shifts.astype(np.int64),
        shift_gangs=np.ascontiguousarray(by_shift),
        imbalance=float(tariff.imbalance),
        remaining=pair.arrays.remaining.copy(),
        counters=np.zeros((5, max(pair.cranes, pair.bays)), np.int64),
        gangs=np.zeros(end - first, np.int64),
        left=np.zeros(pair.bays),
    )


def draft_of(frame: Frame, schedule: BayArray) -> Draft:
    """As yet without marks."""
    cranes, periods = frame.anchor.shape
    bays, times = np.zeros((2, cranes, periods), np.int64)
    counts = np.zeros(cranes, np.int64)
    for crane, row in enumerate(schedule[:, frame.first : frame.first + periods]):
        worked = np.flatnonzero(row != IDLE)
        counts[crane] = count = len(worked)
        bays[crane, :count], times[crane, :count] = row[worked], worked
    return Draft(bays, times, counts, np.zeros(KEPT + 1, np.int64))


def schedule_of(pair: Pair, frame: Frame, draft: Draft) -> BayArray:
    schedule = np.full((pair.cranes, pair.periods), IDLE, np.int16)
    for row, bays, times, count in zip(schedule, *draft[:3], strict=True):
        row[frame.first + times[:count]] = bays[:count]
    return schedule
