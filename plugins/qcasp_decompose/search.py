"""The search under tariffs: rounds of work on the windows that can still win."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from qcasp_decompose.candidate import Candidate
from qcasp_decompose.methods import Methods
from qcasp_decompose.outcome import just_below, parts_of
from qcasp_decompose.rounds import play, turn_among
from qcasp_decompose.survey import Survey, overdue
from qcasp_decompose.window import Turn, Window
from qcasp_platform import FloatArray, Plan, Problem, Run, best_assignment, best_totals


class TariffSearch:
    """Finds the plan that is cheapest under the tariffs, and bounds that cost."""

    def __init__(
        self, problem: Problem, run: Run, threads: Executor, memory: int, *, timed: bool
    ) -> None:
        self._timed, self._methods = timed, Methods(problem)
        self._problem, self._run, self._threads = problem, run, threads
        shape = (len(problem.instance.vessels), len(problem.instance.contractors))
        self._memory_per_search = memory // (2 * shape[0])
        self._candidates: dict[tuple[int, int], Candidate[Window]] = {}
        self.pair_bounds, self._costs = np.full(shape, np.inf), np.full(shape, np.inf)
        self._searching_exactly: set[Window] = set()
        self._survey = Survey(problem, run)

    def begin(self) -> bool:
        """Bound the pairs, and find a first good plan. False if the run ended before that."""
        if not self._survey.extend(self.pair_bounds, self._opened):
            return False
        lowest = self._assigned(self.pair_bounds)
        if len(self._open(lowest)) < len(lowest):
            return False
        for pair, part in parts_of(self._problem, self._run.start) if self._run.start else ():
            if not overdue(self._run):
                candidate = self._candidate(pair.vessel_index, pair.contractor_index)
                candidate.adopt(part)
                self._note(candidate)
        return True

    @property
    def cost(self) -> float:
        """inf while there is no plan."""
        return _least_total(self._costs)

    @property
    def bound(self) -> float:
        """-inf while some pairs have none; inf once it is proved that there is no plan."""
        return _least_total(self.pair_bounds) if self._survey.complete else -math.inf

    @property
    def best(self) -> list[Candidate[Window]]:
        return self._assigned(self._costs)

    @property
    def plan(self) -> Plan:
        return Plan(each.plan for each in self.best if each.plan)

    def play_round(self, time_ahead: float) -> bool:
        """Give each promising window a slice of work. False once nothing is left to prove."""
        turns = self._plan_turns(time_ahead)
        if not turns and not self._survey.complete:
            return self._survey.extend(self.pair_bounds, self._opened)
        if not turns:
            return self.bound < self.cost - 1e-11 * sum(1 + abs(each.cost) for each in self.best)
        play(turns, self._run, self._threads)
        self._open([self._candidates[w.pair.vessel_index, w.pair.contractor_index] for w in turns])
        return True

    @property
    def _opened(self) -> set[tuple[int, int]]:
        return {key for key, candidate in self._candidates.items() if candidate.is_open}

    def _plan_turns(self, time_ahead: float) -> dict[Window, Turn]:
        """Empty if no window can hold a better plan."""
        lowest = self._open(self._assigned(self.pair_bounds))
        if not self._assigned(self.pair_bounds):
            return {}
        weakest = {min(each.windows, key=lambda w: w.bound) for each in lowest if each.windows}
        holders = {each.window_of(each.plan) for each in self.best if each.plan}
        chosen = {}
        for window, enough, promise in self._prospects():
            window.credit += 1 if window in holders or window in weakest else promise
            if window.credit >= 1:
                window.credit -= 1
                chosen[window] = enough
        if not weakest & chosen.keys():
            return {}
        exact = {window for window in chosen if window in weakest or window in holders}
        for window in self._searching_exactly - exact:
            window.release_memory()
        self._searching_exactly = exact
        turn = turn_among(len(chosen), self._run, timed=self._timed, time_ahead=time_ahead)
        return {
            window: turn._replace(
                enough=enough,
                holds_best=window in holders,
                memory=self._memory_per_search if window in exact else 0,
            )
            for window, enough in chosen.items()
        }

    def _prospects(self) -> Iterator[tuple[Window, float, float]]:
        """Windows that can still win: each with the bound that would rule it out, and its promise.

        A window's regret is how far the best assignment through it lies above the overall bound.
        It is unlikely to win once that exceeds the gap of the vessel's best schedule.
        """
        best = self.best or self._open(self._assigned(self.pair_bounds))
        cost, totals = self.cost, best_totals(self.pair_bounds)
        if len(best) < len(totals) or any(each.bound == math.inf for each in best):
            return
        gaps = np.array([each.cost - each.bound for each in best])
        scales, lowest = np.maximum(gaps, gaps.mean()) + 1e-9, totals.min()
        near = totals - lowest < scales[:, None] + 1e-9 * abs(lowest)
        near[range(len(best)), [each.pair.contractor_index for each in best]] = True
        for vessel, contractor in np.argwhere(near).tolist():
            if overdue(self._run):
                return
            candidate = self._candidate(vessel, contractor)
            others = totals[vessel, contractor] - self.pair_bounds[vessel, contractor]
            self._refresh(candidate)
            for window in candidate.windows:
                enough = min(candidate.cost, cost - others)
                if window.bound < just_below(enough):
                    regret = others + window.bound - lowest
                    yield window, enough, 0.5 * max(0.0, 1 - regret / scales[vessel]) ** 2

    def _assigned(self, costs: FloatArray) -> list[Candidate[Window]]:
        """Empty if there is no assignment."""
        chosen = best_assignment(costs)
        return (
            [] if chosen is None else [self._candidate(*key) for key in enumerate(chosen.tolist())]
        )

    def _candidate(self, vessel: int, contractor: int) -> Candidate[Window]:
        if (vessel, contractor) not in self._candidates:
            pair = self._problem.pair(vessel, contractor)
            self._candidates[vessel, contractor] = self._methods.candidate(
                pair, self._problem.tariff(pair)
            )
        return self._candidates[vessel, contractor]

    def _open(self, candidates: list[Candidate[Window]]) -> list[Candidate[Window]]:
        """Give candidates their windows, with a first schedule. Returns those that are open."""
        for candidate in candidates:
            if candidate.is_open or not overdue(self._run):
                self._refresh(candidate)
        return [candidate for candidate in candidates if candidate.is_open]

    def _refresh(self, candidate: Candidate[Window]) -> None:
        candidate.refresh()
        self._note(candidate)

    def _note(self, candidate: Candidate[Window]) -> None:
        key = (candidate.pair.vessel_index, candidate.pair.contractor_index)
        self.pair_bounds[key], self._costs[key] = candidate.bound, candidate.cost


def _least_total(costs: FloatArray) -> float:
    chosen = best_assignment(costs)
    return math.inf if chosen is None else math.fsum(costs[range(len(chosen)), chosen])
