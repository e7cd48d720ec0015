"""Where a schedule pays a forbidden price."""

from collections.abc import Iterator

import attrs
import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, PairTariff
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import (
    BAY,
    BEGIN,
    CRANE,
    Stints,
    completion_of,
    cranes_working,
    joined,
    peaks_by_shift,
    period_by_period,
    stints_of,
)
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.problem.data.vessel import crane_name
from qcasp_platform.problem.validity.violation import (
    Violation,
    bay_in_words,
    is_told_by_stint,
    violation_at,
)
from qcasp_platform.text import counted, show


def forbidden_violations(
    pair: Pair, tariff: PairTariff, stints: Stints, label: str
) -> Iterator[Violation]:
    """`tariff` is that of the term with this label, and the stints fit the pair."""
    if not len(stints):
        return
    for find in (_contractor, _hires, _work, _moves, _gangs, _shifts, _completion):
        for each in find(pair, tariff, stints):
            yield attrs.evolve(each, message=f"{show(label)} forbids {each.message}", term=label)


def _contractor(pair: Pair, tariff: PairTariff, _: Stints) -> Iterator[Violation]:
    if tariff.fixed == FORBIDDEN:
        yield Violation("forbidden", f"giving it to {pair.contractor.name}", pair.vessel.name)


def _hires(pair: Pair, tariff: PairTariff, stints: Stints) -> Iterator[Violation]:
    is_used = np.isin(np.arange(pair.cranes), stints[:, CRANE])
    for crane in np.flatnonzero((tariff.hire == FORBIDDEN) & is_used):
        name = crane_name(pair.contractor, int(crane))
        what = "any work by this crane"
        yield Violation("forbidden", what, pair.vessel.name, crane=int(crane) + 1, crane_name=name)


def _work(pair: Pair, tariff: PairTariff, stints: Stints) -> Iterator[Violation]:
    prices = np.broadcast_to(tariff.work, (pair.cranes, pair.bays, pair.periods))
    cells = period_by_period(stints)
    banned = joined(cells[prices[cells[:, CRANE], cells[:, BAY], cells[:, BEGIN]] == FORBIDDEN])
    for period, length, crane, bay in _spells(pair, banned):
        yield violation_at("forbidden", f"this work{length}", pair, period, crane, bay)


def _moves(pair: Pair, tariff: PairTariff, stints: Stints) -> Iterator[Violation]:
    shape = (pair.cranes, pair.bays, pair.bays)
    direct, any_time = (np.broadcast_to(t, shape) for t in (tariff.move, tariff.move_across_idle))
    last_bays = pair.arrays.last_bays.tolist()
    latest = {crane: (bay, -1) for crane, bay in enumerate(last_bays) if bay != IDLE}
    for crane, bay, begin, end in stints.tolist():
        origin, left_at = latest.get(crane, (bay, 0))
        latest[crane] = bay, end
        if origin == bay:
            continue
        what = f"the move from {bay_in_words(pair, origin)}"
        if any_time[crane, origin, bay] == FORBIDDEN:
            yield violation_at("forbidden", what, pair, begin, crane, bay)
        elif left_at == begin and direct[crane, origin, bay] == FORBIDDEN:
            yield violation_at("forbidden", f"{what} without a pause", pair, begin, crane, bay)


def _gangs(pair: Pair, tariff: PairTariff, stints: Stints) -> Iterator[Violation]:
    working = cranes_working(stints, pair.periods)
    prices = np.broadcast_to(tariff.gangs, (pair.periods, pair.cranes + 1))
    banned = (prices[np.arange(pair.periods), working] == FORBIDDEN) & (working > 0)
    for period, length, _, count in _spells(pair, stints_of(np.where(banned, working, IDLE)[None])):
        yield _in_period(pair, f"{counted(count, 'crane')} working at once{length}", period)


def _shifts(pair: Pair, tariff: PairTariff, stints: Stints) -> Iterator[Violation]:
    peaks, working = peaks_by_shift(stints, pair.shifts), cranes_working(stints, pair.periods)
    prices = np.broadcast_to(tariff.shift_gangs, (len(peaks), pair.cranes + 1))
    banned = (prices[np.arange(len(peaks)), peaks] == FORBIDDEN) & (peaks > 0)
    for shift in np.flatnonzero(banned).tolist():
        period = int(((pair.shifts == shift) & (working == peaks[shift])).argmax())
        yield _in_period(pair, f"{counted(int(peaks[shift]), 'gang')} in this shift", period)


def _completion(pair: Pair, tariff: PairTariff, stints: Stints) -> Iterator[Violation]:
    end = completion_of(stints)
    allowed = np.broadcast_to(tariff.completion, pair.periods) < FORBIDDEN
    if allowed[end - 1]:
        return
    time = clock_time(pair.instance, end)
    what = f"ending on {time}" if time else "ending then"
    if allowed.any() and not allowed[end:].any():
        late = int(allowed[:end][::-1].argmax())
        what += f", which is {duration(pair.instance, late)} too late"
    yield _in_period(pair, what, end - 1)


def _spells(pair: Pair, spells: Stints) -> Iterator[tuple[int, str, int, int]]:
    """Each fault's period, any length in words, and the first two columns of its spell."""
    by_stint = is_told_by_stint(pair)
    for row, entry, begin, end in spells.tolist():
        length = f", for {duration(pair.instance, end - begin)}" if by_stint else ""
        for period in [begin] if by_stint else range(begin, end):
            yield period, length, row, entry


def _in_period(pair: Pair, message: str, period: int) -> Violation:
    when = clock_time(pair.instance, period)
    return Violation("forbidden", message, pair.vessel.name, period=period + 1, when=when)
