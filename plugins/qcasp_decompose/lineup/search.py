"""The search of a line-up under tariffs: the master proposes, and the pairs' searches answer."""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from qcasp_decompose.lineup.master.search import Master
from qcasp_decompose.lineup.passes import Passes
from qcasp_decompose.lineup.price_list import PriceList
from qcasp_decompose.lineup.probes import Probes
from qcasp_decompose.lineup.shelf import Stay
from qcasp_decompose.lineup.workshop import Workshop
from qcasp_decompose.methods import Methods
from qcasp_decompose.survey import overdue
from qcasp_platform import Plan, Problem, Run

_MASTER_SHARE = 0.25
"""Of the time, where the pairs need searching too."""
_LOOKS_PER_ROUND, _MOST_SLICES, _ROUNDS_PER_PASS = 12, 8, 4


class LineupSearch:
    """As `TariffSearch`."""

    def __init__(
        self, problem: Problem, run: Run, pool: Executor, memory: int, *, timed: bool
    ) -> None:
        self.cost = math.inf
        self._run, self._memory, self._prices = run, memory, PriceList(problem)
        self._shop = Workshop(self._prices, Methods(problem), run, pool, memory, timed)
        self._probes, self._passes = Probes(self._shop), Passes(self._shop)
        self._master: Master | None = None
        self._best: Sequence[Stay] = ()
        self._rounds = itertools.count()
        self._master_seconds = 0.0

    def begin(self) -> bool:
        """Bound the pairs. False if the run ended before that."""
        prices = self._prices
        for vessel in range(len(prices.menu.berth)):
            if overdue(self._run):
                return False
            prices.add_vessel(vessel)
            self._run.report_progress()
        if plan := self._run.best_plan:
            numbers = {(p.vessel.name, p.contractor.name): n for n, p in enumerate(prices.pairs)}
            shelf = self._shop.shelf
            self._keep([shelf.add(numbers[p.name, p.contractor], p.schedule) for p in plan.vessels])
        usual_stay = int(np.median([pair.shortest_stay for pair in prices.pairs]))
        self._master = Master(prices.menu, usual_stay, self._run, self._memory)
        self._master.search(prices.menu, self.cost)
        return True

    @property
    def bound(self) -> float:
        return self._master.bound if self._master else -math.inf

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
        slices, is_met = min(number, _MOST_SLICES), False
        if master.calls:
            is_probed = self._probes.advance(master.calls, slices, time_ahead)
            is_met = self._keep(self._shop.shelf.for_calls(master.calls)) and is_probed
        is_due = not (self._prices.plain.all() or (is_met and number % _ROUNDS_PER_PASS))
        if is_due and not self._run.should_stop:
            calls = master.best_by(self._passes.estimates) or master.calls
            seconds = 0.9 * time_ahead * self._run.seconds if self._shop.timed else math.inf
            self._keep(self._passes.build(calls, slices, seconds) if calls else None)
        return True

    def _search_calls(self, master: Master, time_ahead: float) -> None:
        """Search again while the best calls have starts whose own quick bounds are higher."""
        prices, run, began = self._prices, self._run, self._run.seconds
        share = 1.0 if prices.plain.all() else _MASTER_SHARE
        seconds = math.inf
        if self._shop.timed:
            owed = math.inf if share == 1 else 2 * share * began - self._master_seconds
            seconds = min(owed, 0.9 * share * time_ahead * began)
        if not master.is_exact:
            master.sharpen(prices.menu, seconds)
        for look in range(_LOOKS_PER_ROUND):
            if (not self._look_at_calls(master) and look) or run.should_stop:
                break
            master.search(prices.menu, self.cost)
            if run.seconds - began > seconds:
                break
        self._master_seconds += run.seconds - began

    def _look_at_calls(self, master: Master) -> bool:
        if not (calls := master.calls):
            return False
        numbers = self._prices.menu.pair[calls.vessel, calls.contractor]
        news = [
            not self._run.should_stop and self._prices.look_at(number, start)
            for number, start in zip(numbers.tolist(), calls.start.tolist(), strict=True)
        ]
        return any(news)

    def _keep(self, stays: Sequence[Stay | None] | None) -> bool:
        """Returns whether they make a plan."""
        found = [stay for stay in stays or () if stay]
        if not stays or len(found) < len(stays):
            return False
        if (cost := math.fsum(stay.cost for stay in found)) < self.cost:
            self.cost, self._best = cost, found
        return True
