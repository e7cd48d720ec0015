"""The searches for single pairs: set them up, give them the cores, and note what they find."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from qcasp_decompose.lineup.pair_bounds import PairBounds
from qcasp_decompose.lineup.pool import SchedulePool, Served
from qcasp_decompose.methods import Methods
from qcasp_decompose.outcome import laid_out
from qcasp_decompose.rounds import play, turn_among
from qcasp_decompose.window import Turn, Window
from qcasp_platform import FloatArray, Pair, Problem, Run


class Subproblem:
    """One pair's search between a start and an end.

    surcharge[end - 1] is added to its tariff: what that end costs the vessels that follow.
    """

    def __init__(
        self, problem: Problem, methods: Methods, pair: Pair, span: range, surcharge: FloatArray
    ) -> None:
        self.span, self.surcharge = span, surcharge[span.start : span.stop].copy()
        """Within the span."""
        pair = pair.narrowed(span.start, span.stop)
        tariff = problem.tariff(pair)
        tariff = tariff.with_tables(completion=tariff.completion + surcharge)
        self.candidate = methods.candidate(pair, tariff)
        self.candidate.refresh()

    @property
    def bounds(self) -> FloatArray:
        """[end - 1]: what it has proved about the pair's own cost."""
        # A search takes costs for equal that differ by a tiny part, surcharge included.
        proved = self.candidate.bound - self.surcharge - 2e-12 * np.abs(self.surcharge)
        outside = (self.span.start, self.candidate.pair.periods - self.span.stop)
        return np.pad(proved, outside, constant_values=-np.inf)

    def turns(self, turn: Turn) -> dict[Window, Turn]:
        """For the window that holds the bound down, and for that of the best schedule."""
        candidate = self.candidate
        weakest = min(candidate.windows, key=lambda window: window.bound)
        holder = candidate.plan and candidate.window_of(candidate.plan)
        turn = turn._replace(enough=candidate.cost, holds_best=True)
        return dict.fromkeys([weakest, holder or weakest], turn)

    def release_memory(self) -> None:
        for window in self.candidate.windows:
            window.release_memory()


class Subproblems:
    def __init__(
        self, problem: Problem, run: Run, threads: Executor, memory: int, timed: bool, columns: int
    ) -> None:
        self.bounds, self.methods = PairBounds(problem, columns), Methods(problem)
        self.pool, self.run, self.timed = SchedulePool(self.bounds), run, timed
        self._problem, self._threads, self._memory = problem, threads, memory

    def open(self, number: int, span: range, surcharge: FloatArray) -> Subproblem:
        """It begins from what the pair's earlier searches have found."""
        new = Subproblem(self._problem, self.methods, self.bounds.pairs[number], span, surcharge)
        for stay in self.pool.within(number, span.start, span.stop):
            if stay.cost + surcharge[stay.end - 1] < new.candidate.cost:
                new.candidate.adopt(stay.plan)
        self._retime_latest(number, new)
        return new

    def work_on(self, searches: Sequence[Subproblem], time_ahead: float) -> bool:
        """Give each a slice of work. False if none has anything left to do."""
        busy = [each for each in searches if each.candidate.windows]
        if not busy:
            return False
        turn = turn_among(len(busy), self.run, timed=self.timed, time_ahead=time_ahead)
        turn = turn._replace(memory=self._memory // (2 * len(busy)))
        play({w: t for each in busy for w, t in each.turns(turn).items()}, self.run, self._threads)
        for each in busy:
            each.candidate.refresh()
        self.run.report_progress()
        return True

    def note(self, number: int, search: Subproblem) -> Served | None:
        """Keep its bound and its best schedule, which is returned."""
        self.bounds.learn(number, search.span.start, search.bounds)
        plan = search.candidate.plan
        return self.pool.add(number, plan) if plan else None

    def _retime_latest(self, number: int, search: Subproblem) -> None:
        """Routes that were good from another start are often good from this one."""
        if (stay := self.pool.latest(number)) and stay.begin != search.span.start:
            candidate, later = search.candidate, search.span.start - stay.begin
            work = stay.plan.stints + np.array([0, 0, later, later])
            if plan := laid_out(candidate.pair, candidate.tariff, work):
                candidate.adopt(plan)
