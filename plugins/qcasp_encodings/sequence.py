"""An encoding over stretches of work, whose length does not grow with the horizon."""

import itertools
from typing import NamedTuple

import attrs
import numpy as np

from qcasp_encodings.contractors import choose_contractors
from qcasp_platform import Decoded, Encoding, FloatArray, Instance, PlanBatch, Problem, Vessel

DIRECTION, MIXING, TURNING, PAUSE_AT, PAUSE_LENGTH, FIRST_CRANE = range(6)
"""A vessel's first keys."""


class Columns(NamedTuple):
    """Among a vessel's keys: where those of its bays and its lots begin, and the end."""

    bays: int
    lots: int
    end: int


@attrs.frozen
class SequenceEncoding(Encoding):
    """Deals the work out to the cranes and puts it in order; each piece begins as soon as it may.

    A vector is a key per vessel for the contractors, and then for each vessel: five keys for the
    whole, a key per crane for its share, a key per bay for its turn, and a key per lot for its
    crane. With all keys at 0.5, the cranes sweep one way over equal shares.
    """

    name = "sequence"
    honours = ("travel", "whole_lots")

    def size(self, problem: Problem) -> int:
        return sum(1 + each.end for each in _columns(problem.instance))

    def decode(self, problem: Problem, vectors: FloatArray) -> Decoded:
        from qcasp_encodings.sequence_kernel import decode_pair

        keys, columns = (
            np.nan_to_num(np.clip(vectors, 0, 1), copy=False),
            _columns(problem.instance),
        )
        starts = list(itertools.accumulate((each.end for each in columns), initial=len(columns)))
        plans = PlanBatch.idle(problem.instance, len(keys))
        plans.contractors[:] = choose_contractors(problem, keys[:, : starts[0]])
        unfinished = np.zeros(len(keys), np.int64)
        for pair, rows in problem.pairs_in(plans):
            vessel = pair.vessel_index
            own = np.ascontiguousarray(keys[rows, starts[vessel] : starts[vessel + 1]], np.float64)
            unfinished[rows] += decode_pair(
                pair.arrays, pair.rail, columns[vessel], own, plans.schedules, rows, vessel
            )
        return Decoded(plans, unfinished)


def _columns(instance: Instance) -> list[Columns]:
    bays = FIRST_CRANE + max(each.cranes for each in instance.contractors)
    return [_vessel_columns(each, bays, instance.rules.whole_lots) for each in instance.vessels]


def _vessel_columns(vessel: Vessel, first_bay: int, whole_lots: bool) -> Columns:
    worked = sum(load > 0 for load in vessel.workload)
    further_lots = len(vessel.lots) - len({lot.bay for lot in vessel.lots}) if whole_lots else 0
    return Columns(first_bay, first_bay + worked, first_bay + 2 * worked + further_lots)
