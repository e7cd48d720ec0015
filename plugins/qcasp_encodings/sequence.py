"""An encoding over stretches of work, whose length does not grow with the horizon."""

import itertools
from weakref import WeakKeyDictionary

import attrs
import numpy as np

from qcasp_encodings.availability import Availability, availability_of
from qcasp_encodings.contractors import choose_contractors
from qcasp_encodings.lineup import Lineup, lineup_of
from qcasp_encodings.sequence_keys import PAUSE_LENGTH, TURNING, columns_of
from qcasp_platform import Decoded, Encoding, FloatArray, IntArray, Pair, PlanBatch, Problem

_SKEW = 6  # a power, which moves keys towards 0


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
        return _tables_of(problem).starts[-1]

    def decode(self, problem: Problem, vectors: FloatArray) -> Decoded:
        batch = _Batch(problem, np.nan_to_num(np.clip(vectors, 0, 1), copy=False))
        if lineup := batch.tables.lineup:
            batch.serve_in_turn(lineup)
        else:
            batch.serve_at_once()
        return Decoded(batch.plans, batch.unfinished)


class _Tables:
    """What is worked out once for a problem."""

    def __init__(self, problem: Problem) -> None:
        vessels = len(problem.instance.vessels)
        self.lineup = lineup_of(problem) if "berths" in problem.additions else None
        self.columns = [columns_of(problem, vessel) for vessel in range(vessels)]
        choices = vessels + (self.lineup.stay.size if self.lineup else 0)
        self.starts = [*itertools.accumulate((c.end for c in self.columns), initial=choices)]
        """Where each vessel's keys begin, and the end. Those before pick contractors and turns."""
        self.availability: dict[Pair, Availability] = {}


_tables: WeakKeyDictionary[Problem, _Tables] = WeakKeyDictionary()


def _tables_of(problem: Problem) -> _Tables:
    if problem not in _tables:
        _tables[problem] = _Tables(problem)
    return _tables[problem]


class _Batch:
    def __init__(self, problem: Problem, keys: FloatArray) -> None:
        self._problem, self.tables = problem, _tables_of(problem)
        parts = itertools.pairwise([0, *self.tables.starts])
        self._choices, *self._keys = (keys[:, begin:end] for begin, end in parts)
        self.plans = PlanBatch.idle(problem.instance, len(keys))
        self.unfinished = np.zeros(len(keys), np.int64)

    def serve_at_once(self) -> None:
        self.plans.contractors[:] = choose_contractors(self._problem, self._choices)
        for pair, rows in self._problem.pairs_in(self.plans):
            self._write(pair, rows, np.full(len(rows), pair.first_period), pair.periods)

    def serve_in_turn(self, lineup: Lineup) -> None:
        from qcasp_encodings.lineup_kernel import call_next, hold_quay

        size, (vessels, contractors) = len(self.plans), lineup.stay.shape
        keys = np.ascontiguousarray(self._choices, np.float64)
        keys = keys.reshape(size, vessels, 1 + contractors)
        in_line = np.tile(lineup.first_in_line, (size, 1))
        free = np.zeros((*in_line.shape, contractors), np.int64)
        calls, ends = np.empty((3, size), np.int64), np.empty(size, np.int64)
        # A pause holds up all who come after, so no vessel gets the spare time of the whole week.
        longest_pause = int(max(lineup.usual_stay, self._problem.instance.periods / vessels))
        # In a random vector some of many vessels would be slow, and hold up the rest.
        for own, columns in zip(self._keys, self.tables.columns, strict=True):
            own[:, [TURNING, PAUSE_LENGTH, *range(columns.shifts, columns.end)]] **= _SKEW
        for _ in range(vessels):
            call_next(lineup, keys, free, in_line, calls)
            called = calls[0] * contractors + calls[1]
            for number in set(called.tolist()):
                pair = self._problem.pair(*divmod(number, contractors))
                rows = (called == number).nonzero()[0]
                self.plans.contractors[rows, pair.vessel_index] = pair.contractor_index
                ends[rows] = self._write(pair, rows, calls[2, rows], longest_pause)
            hold_quay(lineup, calls, ends, free)

    def _write(self, pair: Pair, rows: IntArray, firsts: IntArray, longest_pause: int) -> IntArray:
        """Returns the period after each schedule."""
        from qcasp_encodings.sequence_kernel import decode_pair

        vessel, schedules = pair.vessel_index, self.plans.schedules
        own = np.ascontiguousarray(self._keys[vessel][rows], np.float64)
        tables = pair.arrays, pair.rail, self._availability(pair), self.tables.columns[vessel]
        ends, left = decode_pair(*tables, own, schedules, rows, vessel, firsts, longest_pause)
        self.unfinished[rows] += left
        return ends

    def _availability(self, pair: Pair) -> Availability | None:
        """None where nothing is forbidden or priced by the shift."""
        if self._problem.additions.isdisjoint(("forbidden", "shift_prices")):
            return None
        if pair not in self.tables.availability:
            self.tables.availability[pair] = availability_of(pair, self._problem.tariff(pair))
        return self.tables.availability[pair]
