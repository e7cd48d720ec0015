"""Schedule the vessels one after another, each from when those before it have really ended."""

import contextlib

import numpy as np

from qcasp_decompose.lineup.master.table import (
    Calls,
    CallTable,
    column,
    copy_of,
    later_costs,
    soonest_end,
)
from qcasp_decompose.lineup.pool import Served
from qcasp_decompose.lineup.subproblems import Subproblem, Subproblems
from qcasp_platform import FloatArray, Pair, earliest_starts

_ENDS_TRIED = 32
_PATIENCE = 4
"""A search that has no schedule yet gets this many times its slices."""


class _NoScheduleError(Exception):
    """It ends a pass."""


class Passes:
    def __init__(self, subproblems: Subproblems) -> None:
        self._subproblems = subproblems
        self._searches: dict[int, tuple[int, Subproblem]] = {}
        """By vessel: the latest pair's number, and its search."""

    def build(self, calls: Calls, slices: int, seconds: float) -> list[Served] | None:
        """Each vessel gets some slices of work, within its share of the seconds."""
        bounds, pool, run = self._subproblems.bounds, self._subproblems.pool, self._subproblems.run
        table, stays, deadline = bounds.table, list[Served](), run.seconds + seconds
        numbers, calls = table.pair[calls.vessel, calls.contractor].tolist(), copy_of(calls)

        def serve(pair: Pair, start: int) -> int:
            call, stay = len(stays), None
            number, start = numbers[call], max(start, int(table.release[pair.vessel_index]))
            if run.should_stop or soonest_end(table, number, start) > table.periods:
                raise _NoScheduleError
            if bounds.plain[number]:
                stay = pool.cheapest(number, start, table.periods)
            else:
                until = run.seconds + (deadline - run.seconds) / (len(numbers) - call)
                stay = self._schedule(
                    number, start, _knock_on(table, calls, call, start), slices, until
                )
            if stay is None:
                raise _NoScheduleError
            stays.append(stay)
            calls.end[call] = stay.end
            return stay.end

        with contextlib.suppress(_NoScheduleError):
            earliest_starts([bounds.pairs[number] for number in numbers], serve)
            return stays
        return None

    def _schedule(
        self, number: int, start: int, surcharge: FloatArray, slices: int, deadline: float
    ) -> Served | None:
        subproblems, run = self._subproblems, self._subproblems.run
        subproblems.bounds.look_at(number, start)
        search = self._search(number, start, surcharge)
        for done in range(_PATIENCE * (slices + 1)):
            is_over = done >= slices or run.seconds >= deadline
            if run.should_stop or (is_over and search.candidate.plan):
                break
            if not subproblems.work_on([search], (slices - done) / (done + 1)):
                break
        search.release_memory()
        return subproblems.note(number, search)

    def _search(self, number: int, start: int, surcharge: FloatArray) -> Subproblem:
        """The vessel's last one goes on, if it was for much the same."""
        bounds = self._subproblems.bounds
        pair, span = bounds.pairs[number], range(start, bounds.last_end(number, start))
        last, search = self._searches.get(pair.vessel_index, (None, None))
        near = surcharge[start : span.stop][: 2 * pair.shortest_stay]
        if not (
            search
            and (last, search.span) == (number, span)
            and np.allclose(search.surcharge[: len(near)], near, rtol=0.1)
        ):
            search = self._subproblems.open(number, span, surcharge)
        self._searches[pair.vessel_index] = number, search
        return search


def _knock_on(table: CallTable, calls: Calls, call: int, start: int) -> FloatArray:
    """[end - 1]: about what the later calls cost more than if this one ended at once."""
    pair = table.pair[calls.vessel[call], calls.contractor[call]]
    first = soonest_end(table, pair, start)
    ends = np.unique(first - 1 + np.geomspace(1, table.periods - first + 1, _ENDS_TRIED).round())
    costs = later_costs(table, calls, call, ends.astype(np.int64))
    fits = np.isfinite(costs)
    if not fits.any():
        costs, fits = np.zeros(len(ends)), ends == first
    costs = np.maximum.accumulate(np.where(fits, costs - costs[fits][0], 0))
    # An estimate must not forbid an end, so one that seems to leave the others no room is dear.
    row = table.costs[table.rows[pair, column(table, pair, start)]]
    row = row[: column(table, pair, table.periods) + 1]
    dear = 1 + costs[-1] + np.abs(row).max(initial=0, where=np.isfinite(row))
    costs += dear * (ends - ends[fits][-1]).clip(min=0) / (first - start)
    return np.array(np.interp(np.arange(1, table.periods + 1), ends, costs))
