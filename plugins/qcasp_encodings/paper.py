"""The three-matrix encoding of Safaeian, Etebari and Vahdani (2021)."""

import itertools

import attrs
import numpy as np

from qcasp_platform import Decoded, Encoding, FloatArray, PlanBatch, Problem


@attrs.frozen
class PaperEncoding(Encoding):
    """The paper's three matrices, as real keys. It can leave work unfinished.

    A vector is P, a key per contractor, and then for each period a row of K, a key per bay of
    every vessel, and a row of J, a key per crane of every contractor.
    """

    name = "paper"

    def size(self, problem: Problem) -> int:
        instance = problem.instance
        return len(instance.contractors) + instance.periods * _column_starts(problem)[-1]

    def decode(self, problem: Problem, vectors: FloatArray) -> Decoded:
        from qcasp_encodings.paper_kernel import Columns, decode_pair

        instance = problem.instance
        vessels, contractors = len(instance.vessels), len(instance.contractors)
        keys = np.require(vectors, np.float64, ["C", "W"])
        plans = PlanBatch.idle(instance, len(keys))
        ranking = np.argsort(keys[:, :contractors], axis=1, kind="stable")
        plans.contractors[:] = np.sort(ranking[:, :vessels], axis=1)
        unfinished = np.zeros(len(keys), np.int64)
        starts = _column_starts(problem)
        for pair, rows in problem.pairs_in(plans):
            if not pair.offered:
                unfinished[rows] += pair.need.sum()
                continue
            columns = Columns(
                bays=contractors + starts[pair.vessel_index],
                cranes=contractors + starts[vessels + pair.contractor_index],
                per_period=starts[-1],
            )
            decode_pair(
                pair.arrays, columns, keys, rows, plans.schedules, pair.vessel_index, unfinished
            )
        return Decoded(plans, unfinished)


def _column_starts(problem: Problem) -> list[int]:
    """Within one period's keys: where each vessel's, then each contractor's, begin, and the end."""
    bays = [len(vessel.workload) for vessel in problem.instance.vessels]
    cranes = [contractor.cranes for contractor in problem.instance.contractors]
    return list(itertools.accumulate(bays + cranes, initial=0))
