"""The search of a line-up under tariffs: the master proposes, and the pairs' searches answer."""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from qcasp_decompose.lineup.master.search import Master
from qcasp_decompose.lineup.pair_bounds import columns_for
from qcasp_decompose.lineup.passes import Passes
from qcasp_decompose.lineup.pool import Served
from qcasp_decompose.lineup.probes import Probes
from qcasp_decompose.lineup.subproblems import Subproblems
from qcasp_decompose.outcome import parts_of
from qcasp_decompose.survey import overdue
from qcasp_platform import Plan, Problem, Run

_MASTER_SHARE = 0.25
"""Of the time, where the pairs need searching too."""
_LOOKS_PER_ROUND, _MOST_SLICES, _ROUNDS_PER_PASS = 12, 8, 4
_ROUNDS_TO_SETTLE = 6
"""Until then, a call that waits beyond the table may be just a poor guess."""


class LineupSearch:
    """As `TariffSearch`."""

    def __init__(
        self, problem: Problem, run: Run, threads: Executor, memory: int, *, timed: bool
    ) -> None:
        self.cost = math.inf
        self._problem, self._run, self._memory = problem, run, memory
        self._subproblems_with = partial(Subproblems, problem, run, threads, memory, timed)
        self._master: Master | None = None
        self._best: Sequence[Served] = ()
        self._rounds = itertools.count()
        self._master_seconds, self._earlier_bound = 0.0, -math.inf

    def begin(self, columns: int | None = None) -> bool:
        """Bound the pairs, in a table of that many columns. False if the run ended before that."""
        self._earlier_bound, self._master = self.bound, None
        columns = columns or columns_for(self._problem, self._run.best_plan)
        self._subproblems = self._subproblems_with(columns)
        self._probes, self._passes = Probes(self._subproblems), Passes(self._subproblems)
        bounds = self._bounds = self._subproblems.bounds
        for vessel in range(len(bounds.table.berth)):
            if overdue(self._run):
                return False
            bounds.add_vessel(vessel)
            self._run.report_progress()
        if plan := self._run.best_plan:
            parts = parts_of(self._problem, plan)
            numbers = (bounds.table.pair[p.vessel_index, p.contractor_index] for p, _ in parts)
            self._keep(list(map(self._subproblems.pool.add, numbers, (part for _, part in parts))))
        usual_stay = int(np.median([pair.shortest_stay for pair in bounds.pairs]))
        self._master = Master(bounds.table, usual_stay, self._run, self._memory)
        self._master.search(bounds.table, self.cost)
        return True

    @property
    def bound(self) -> float:
        return max(self._earlier_bound, self._master.bound if self._master else -math.inf)

    @property
    def plan(self) -> Plan:
        return Plan(stay.plan for stay in sorted(self._best, key=lambda s: s.pair.vessel_index))

    def play_round(self, time_ahead: float) -> bool:
        """False once nothing is left to prove."""
        master, number = self._master, next(self._rounds)
        assert master is not None
        if number:
            self._search_calls(master, time_ahead)
        if self.bound >= self.cost - 1e-11 * sum(1 + abs(stay.cost) for stay in self._best):
            return False
        is_settled = master.is_exact or number >= _ROUNDS_TO_SETTLE
        if is_settled and master.calls and (columns := self._bounds.wider(master.calls)):
            self.begin(columns)
            return True
        slices, is_met = min(number, _MOST_SLICES), False
        if master.calls:
            is_probed = self._probes.advance(master.calls, slices, time_ahead)
            is_met = self._keep(self._subproblems.pool.for_calls(master.calls)) and is_probed
        is_due = not (self._bounds.plain.all() or (is_met and number % _ROUNDS_PER_PASS))
        if is_due and master.calls and not self._run.should_stop:
            seconds = 0.9 * time_ahead * self._run.seconds if self._subproblems.timed else math.inf
            self._keep(self._passes.build(master.calls, slices, seconds))
        return True

    def _search_calls(self, master: Master, time_ahead: float) -> None:
        """Search again while the best calls have starts whose own quick bounds are higher."""
        bounds, run, began = self._bounds, self._run, self._run.seconds
        share = 1.0 if bounds.plain.all() else _MASTER_SHARE
        seconds = math.inf
        if self._subproblems.timed:
            owed = math.inf if share == 1 else 2 * share * began - self._master_seconds
            seconds = min(owed, 0.9 * share * time_ahead * began)
        if not master.is_exact:
            master.sharpen(bounds.table, seconds)
        for look in range(_LOOKS_PER_ROUND):
            if (not self._look_at_calls(master) and look) or run.should_stop:
                break
            master.search(bounds.table, self.cost)
            if run.seconds - began > seconds:
                break
        self._master_seconds += run.seconds - began

    def _look_at_calls(self, master: Master) -> bool:
        if not (calls := master.calls):
            return False
        numbers = self._bounds.table.pair[calls.vessel, calls.contractor]
        news = [
            not self._run.should_stop and self._bounds.look_at(number, start)
            for number, start in zip(numbers.tolist(), calls.start.tolist(), strict=True)
        ]
        return any(news)

    def _keep(self, stays: Sequence[Served | None] | None) -> bool:
        """Returns whether they make a plan."""
        found = [stay for stay in stays or () if stay]
        if not stays or len(found) < len(stays):
            return False
        if (cost := math.fsum(stay.cost for stay in found)) < self.cost:
            self.cost, self._best = cost, found
        return True
