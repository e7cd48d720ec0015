"""An encoding over stretches of work, whose length does not grow with the horizon."""

import itertools
from typing import NamedTuple

import attrs
import numpy as np

from qcasp_encodings.contractors import choose_contractors
from qcasp_encodings.room import room_of
from qcasp_platform import Decoded, Encoding, FloatArray, PlanBatch, Problem

DIRECTION, MIXING, TURNING, PAUSE_AT, PAUSE_LENGTH, FIRST_CRANE = range(6)
"""A vessel's first keys."""

_MOST_SHIFT_KEYS = 32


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
    """

    name = "sequence"
    honours = ("travel", "whole_lots", "forbidden", "shift_prices")

    def size(self, problem: Problem) -> int:
        return sum(1 + each.end for each in _columns(problem))

    def decode(self, problem: Problem, vectors: FloatArray) -> Decoded:
        from qcasp_encodings.sequence_kernel import decode_pair

        keys, columns = np.nan_to_num(np.clip(vectors, 0, 1), copy=False), _columns(problem)
        starts = list(itertools.accumulate((each.end for each in columns), initial=len(columns)))
        plans = PlanBatch.idle(problem.instance, len(keys))
        plans.contractors[:] = choose_contractors(problem, keys[:, : starts[0]])
        unfinished = np.zeros(len(keys), np.int64)
        for pair, rows in problem.pairs_in(plans):
            vessel, room = pair.vessel_index, room_of(problem, pair)
            own = np.ascontiguousarray(keys[rows, starts[vessel] : starts[vessel + 1]], np.float64)
            unfinished[rows] += decode_pair(
                pair.arrays, pair.rail, room, columns[vessel], own, plans.schedules, rows, vessel
            )
        return Decoded(plans, unfinished)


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
