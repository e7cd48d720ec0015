"""A short encoding whose every vector is a valid plan."""

import itertools

import attrs
import numpy as np

from qcasp_encodings.contractors import choose_contractors
from qcasp_platform import Decoded, Encoding, FloatArray, PlanBatch, Problem


@attrs.frozen
class PriorityEncoding(Encoding):
    """Priorities that steer a rule of working the fullest bays. Every plan is valid.

    A vector is a key per vessel for the contractors, and then for each vessel: its deadline, its
    cranes' reluctance to move, a key per bay, and a key per period for holding cranes back.
    """

    name = "priority"
    honours = ("shift_prices",)
    always_complete = True

    def size(self, problem: Problem) -> int:
        return _vessel_starts(problem)[-1]

    def decode(self, problem: Problem, vectors: FloatArray) -> Decoded:
        from qcasp_encodings.priority_kernel import decode_pair

        keys, starts = np.nan_to_num(np.clip(vectors, 0, 1), copy=False), _vessel_starts(problem)
        plans = PlanBatch.idle(problem.instance, len(keys))
        plans.contractors[:] = choose_contractors(problem, keys[:, : starts[0]])
        for pair, rows in problem.pairs_in(plans):
            vessel = pair.vessel_index
            own = np.ascontiguousarray(keys[rows, starts[vessel] : starts[vessel + 1]], np.float64)
            schedules = decode_pair(pair.arrays, pair.shortest_stay, pair.contractor.rate, own)
            plans.schedules[rows, vessel, : pair.cranes] = schedules
        return Decoded(plans, np.zeros(len(keys), np.int64))


def _vessel_starts(problem: Problem) -> list[int]:
    """Where each vessel's keys begin, and the end."""
    any_pairs = [problem.pair(vessel, 0) for vessel in range(len(problem.instance.vessels))]
    sizes = (2 + pair.bays + pair.periods - pair.first_period for pair in any_pairs)
    return list(itertools.accumulate(sizes, initial=len(any_pairs)))
