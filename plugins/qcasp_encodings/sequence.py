"""An encoding over stretches of work, whose length does not grow with the horizon."""

import itertools
from typing import NamedTuple
from weakref import WeakKeyDictionary

import attrs
import numpy as np

from qcasp_encodings.contractors import choose_contractors
from qcasp_encodings.lineup import lineup_of
from qcasp_encodings.room import room_of
from qcasp_platform import Decoded, Encoding, FloatArray, IntArray, Pair, PlanBatch, Problem

DIRECTION, MIXING, TURNING, PAUSE_AT, PAUSE_LENGTH, FIRST_CRANE = range(6)
"""A vessel's first keys."""

_MOST_SHIFT_KEYS = 32
_RELUCTANCE = 6


class Columns(NamedTuple):
    """Among a vessel's keys: where those of its bays, lots and shifts begin, and the end."""

    bays: int
    lots: int
    shifts: int
    end: int


@attrs.frozen
class SequenceEncoding(Encoding):
    """Deals the work out to the cranes and puts it in order; each piece begins as soon as it may.

    A vector is a key per vessel for the contractors, and then for each vessel: five keys for the
    whole, a key per crane for its share, a key per bay for its turn, and a key per lot for its
    crane. With all keys at 0.5, the cranes sweep one way over equal shares. Under shift
    prices, a key for each shift that the stay may reach orders fewer gangs.

    With berths, the first keys are instead, for each vessel, one for its turn and one for each
    contractor. At 0.5, vessels are served as they come, each by whoever would end it first.
    """

    name = "sequence"
    honours = ("travel", "whole_lots", "forbidden", "shift_prices", "berths", "past")

    def size(self, problem: Problem) -> int:
        return _layout(problem).starts[-1]

    def decode(self, problem: Problem, vectors: FloatArray) -> Decoded:
        batch = _Batch(problem, np.nan_to_num(np.clip(vectors, 0, 1), copy=False))
        if "berths" in problem.additions:
            batch.serve_in_turn()
        else:
            batch.serve_at_once()
        return Decoded(batch.plans, batch.unfinished)


class _Layout(NamedTuple):
    columns: list[Columns]
    starts: list[int]
    """Where each vessel's keys begin, and the end. Those before choose contractors and turns."""


class _Batch:
    def __init__(self, problem: Problem, keys: FloatArray) -> None:
        self._problem, self._keys, self._layout = problem, keys, _layout(problem)
        self._choices = keys[:, : self._layout.starts[0]]
        self.plans = PlanBatch.idle(problem.instance, len(keys))
        self.unfinished = np.zeros(len(keys), np.int64)

    def serve_at_once(self) -> None:
        self.plans.contractors[:] = choose_contractors(self._problem, self._choices)
        for pair, rows in self._problem.pairs_in(self.plans):
            self._write(pair, rows, np.full(len(rows), pair.vessel.ready - 1), pair.periods)

    def serve_in_turn(self) -> None:
        from qcasp_encodings.lineup_kernel import call_next, hold_quay

        lineup, size = lineup_of(self._problem), len(self._keys)
        vessels, contractors = lineup.stay.shape
        keys = np.ascontiguousarray(self._choices, np.float64).reshape(
            size, vessels, 1 + contractors
        )
        in_line = np.tile(lineup.first_in_line, (size, 1))
        free = np.zeros((*in_line.shape, contractors), np.int64)
        calls, ends = np.empty((3, size), np.int64), np.empty(size, np.int64)
        # A pause holds up all who come after, so no vessel gets the spare time of the whole week.
        longest_pause = int(max(lineup.usual_stay, self._problem.instance.periods / vessels))
        # In a random vector some of many vessels would dawdle, and hold up the rest.
        for columns, start in zip(self._layout.columns, self._layout.starts, strict=False):
            own = self._keys[:, start : start + columns.end]
            own[:, [TURNING, PAUSE_LENGTH, *range(columns.shifts, columns.end)]] **= _RELUCTANCE
        for _ in range(vessels):
            call_next(lineup, keys, free, in_line, calls)
            called = calls[0] * contractors + calls[1]
            for number in set(called.tolist()):
                pair, rows = (
                    self._problem.pair(*divmod(number, contractors)),
                    (called == number).nonzero()[0],
                )
                self.plans.contractors[rows, pair.vessel_index] = pair.contractor_index
                ends[rows] = self._write(pair, rows, calls[2, rows], longest_pause)
            hold_quay(lineup, calls, ends, free)

    def _write(self, pair: Pair, rows: IntArray, firsts: IntArray, longest_pause: int) -> IntArray:
        """Returns the period after each schedule."""
        from qcasp_encodings.sequence_kernel import decode_pair

        vessel, (columns, starts) = pair.vessel_index, self._layout
        own = np.ascontiguousarray(
            self._keys[rows, starts[vessel] : starts[vessel + 1]], np.float64
        )
        tables = (pair.arrays, pair.rail, room_of(self._problem, pair), columns[vessel])
        ends, left = decode_pair(
            *tables, own, self.plans.schedules, rows, vessel, firsts, longest_pause
        )
        self.unfinished[rows] += left
        return ends


_layouts: WeakKeyDictionary[Problem, _Layout] = WeakKeyDictionary()


def _layout(problem: Problem) -> _Layout:
    if problem not in _layouts:
        columns = _columns(problem)
        choices = 1 + len(problem.instance.contractors) * ("berths" in problem.additions)
        starts = itertools.accumulate(
            (each.end for each in columns), initial=choices * len(columns)
        )
        _layouts[problem] = _Layout(columns, list(starts))
    return _layouts[problem]


def _columns(problem: Problem) -> list[Columns]:
    instance, columns = problem.instance, []
    bays = FIRST_CRANE + max(each.cranes for each in instance.contractors)
    for index, vessel in enumerate(instance.vessels):
        worked = sum(load > 0 for load in vessel.workload)
        further_lots = len(vessel.lots) - len({lot.bay for lot in vessel.lots})
        shifts = bays + 2 * worked + further_lots * instance.rules.whole_lots
        columns.append(Columns(bays, bays + worked, shifts, shifts + _shift_keys(problem, index)))
    return columns


def _shift_keys(problem: Problem, vessel: int) -> int:
    """For the shifts that the slowest crane would need by itself, and one more."""
    if "shift_prices" not in problem.additions:
        return 0
    contractors = problem.instance.contractors
    pair = problem.pair(vessel, min(range(len(contractors)), key=lambda at: contractors[at].rate))
    shifts = pair.shifts[min(pair.vessel.ready, pair.periods) - 1 :]
    last = min(shifts[: pair.need.sum()][-1] + 1, shifts[-1])
    return int(min(last - shifts[0] + 1, _MOST_SHIFT_KEYS))
