"""Tidy a run's best plan, vessel by vessel."""

import contextlib
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, takewhile

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.alarm import alarm
from qcasp_decompose.coupled import beyond_tariffs
from qcasp_decompose.methods import MOVING, Methods
from qcasp_decompose.neighbours import between_neighbours
from qcasp_decompose.outcome import BEGIN, cost_of, laid_out, parts_of
from qcasp_decompose.tariffs import is_plain
from qcasp_decompose.ties.sooner import ending_sooner
from qcasp_decompose.ties.vessel import Tidiest
from qcasp_decompose.ties.waits import close_waits
from qcasp_platform import (
    IDLE,
    InputError,
    Pair,
    PairTariff,
    Plan,
    PlanBatch,
    Problem,
    Run,
    VesselPlan,
    forbid,
)

_SHARE_OF_TIME, _MOST_SECONDS = 0.15, 0.6
_SHARE_WITH_FEW_TIES = 0.03
"""Travel, whole lots and imbalance leave little to tidy."""
_GRACE_SECONDS = 0.05
"""Closing waits may overrun the time limit by this."""
_SECONDS_AFTER_CTRL_C = 0.1
_MOST_MOVES, _MOST_TRIALS = 600_000, 30_000
"""Of annealing, and of closing waits, for all vessels together."""
_MOVES_A_STINT, _MOVES_A_STINT_WITH_IMBALANCE = 4000, 100


def seconds_for_ties(problem: Problem, run: Run) -> float:
    """What the search is to leave."""
    has_few = problem.additions & MOVING or problem.tariff(problem.candidates[0]).imbalance
    share = _SHARE_WITH_FEW_TIES if has_few else _SHARE_OF_TIME
    return min(share * (run.seconds + run.seconds_left), _MOST_SECONDS)


def settle_ties(problem: Problem, run: Run) -> None:
    if run.best_plan is None:
        return
    ties = _Ties(problem, run, run.best_plan)
    is_start_as_good = run.start and ties.is_no_dearer(run.start)
    run.offer(run.start if run.start and is_start_as_good else ties.tidied(), wins_ties=True)


class _Ties:
    def __init__(self, problem: Problem, run: Run, plan: Plan) -> None:
        self._problem, self._run, self._cost = problem, run, run.best_objective
        self._adopt(plan)
        self._start = parts_of(problem, run.start) if run.start else None
        self._noise = 2e-10 + 1e-12 * abs(self._cost)
        self._is_replan = "past" in problem.additions
        self._ends = run.seconds + max(run.seconds_left, seconds_for_ties(problem, run) / 2)

    def is_no_dearer(self, plan: Plan) -> bool:
        cost = math.fsum(self._tariff_cost(*each) for each in parts_of(self._problem, plan))
        if self._problem.plan_terms:
            cost += beyond_tariffs(self._problem, PlanBatch.of(self._problem.instance, [plan]))[0]
        return cost <= self._cost + self._noise

    def tidied(self) -> Plan:
        self._try_quick_plan()
        # In the order of time, so that each vessel of a line-up can use what the last has freed.
        turns = sorted(range(len(self._parts)), key=lambda vessel: self._spans[vessel].start)
        free = [vessel for vessel in turns if not self._restore(vessel)]
        for done, vessel in enumerate(free):
            if (seconds := self._seconds_left() / (len(free) - done)) > 0:
                self._try_other_contractors(vessel, self._run.seconds + seconds / 4)
                with _stop_after(seconds * 0.4) as stop:
                    self._try_to_end_sooner(vessel, stop)
                with _stop_after(seconds * 0.4) as stop:
                    self._anneal(vessel, stop)
            if self._is_in_time():
                self._close_waits(vessel)
                self._run.report_progress()
        # Under whole-plan terms, one vessel's change can let another's cranes go on.
        while self._problem.plan_terms and sum(map(self._close_waits, free)):
            self._run.report_progress()
        return Plan(self._parts)

    def _adopt(self, plan: Plan) -> None:
        parts = parts_of(self._problem, plan)
        self._pairs, self._parts = [pair for pair, _ in parts], [part for _, part in parts]
        self._spans = list(map(_span_of, self._parts))

    def _try_quick_plan(self) -> None:
        """It has the shortest stays, with contractors and an order of its own."""
        with contextlib.suppress(InputError):
            quick = self._problem.starting_plan()
            ends = [
                sum(each.completion for each in parts) for parts in (quick.vessels, self._parts)
            ]
            if ends[0] < ends[1] and not self._is_replan and self.is_no_dearer(quick):
                self._adopt(quick)

    def _restore(self, vessel: int) -> bool:
        """Give a vessel its part of the start plan back, if that costs nothing."""
        return bool(self._start and self._is_in_time() and self._take(*self._start[vessel]))

    def _try_other_contractors(self, vessel: int, until: float) -> None:
        """Those who are free all day, and whose sweep ends sooner for the same money."""
        if self._problem.additions & {"berths", "past"}:
            return
        problem, own = self._problem, self._pairs[vessel].contractor_index
        others = self._pairs[:vessel] + self._pairs[vessel + 1 :]

        def is_free(pair: Pair) -> bool:
            return self._run.seconds < until and not any(map(pair.conflicts_with, others))

        sides = (range(own - 1, -1, -1), range(own + 1, len(problem.instance.contractors)))
        free = (takewhile(is_free, (problem.pair(vessel, each) for each in side)) for side in sides)
        for pair in chain(*free):
            end = self._parts[vessel].completion
            if pair.offered and pair.earliest_completion < end:
                sweep = laid_out(pair, problem.tariff(pair))
                if sweep and sweep.completion < end:
                    self._take(pair, sweep)

    def _try_to_end_sooner(self, vessel: int, stop: NDArray[np.bool_]) -> None:
        """Only for a run that has finished: one that was stopped is to end at once."""
        problem, run, own = self._problem, self._run, self._pairs[vessel]
        is_finished = run.bound >= self._cost - 10 * self._noise or not run.should_stop
        if is_finished and not is_plain(own, problem.tariff(own)):
            pair, rng = (
                between_neighbours(own, self._pairs, self._spans),
                run.stream("sooner", vessel),
            )
            part, tariff = self._parts[vessel], problem.tariff(pair)
            self._take(
                own, ending_sooner(self._methods, pair, tariff, part, self._noise, rng, stop)
            )

    @cached_property
    def _methods(self) -> Methods:
        return Methods(self._problem)

    def _anneal(self, vessel: int, stop: NDArray[np.bool_]) -> None:
        best, rng = self._tidiest(vessel), self._run.stream("ties", vessel)
        pair, per_stint = (
            best.pair,
            _MOVES_A_STINT_WITH_IMBALANCE if best.tariff.imbalance else _MOVES_A_STINT,
        )
        for tariff in self._steering_tariffs(best):
            best.offer(laid_out(pair, tariff))
            moves = min(per_stint * best.marks.breaks, _MOST_MOVES // len(self._parts))
            if best.offer(
                self._methods.candidate(pair, tariff).tidied(best.plan, moves, rng, stop)
            ):
                return

    def _close_waits(self, vessel: int) -> bool:
        before, trials = self._parts[vessel], _MOST_TRIALS // len(self._parts)
        close_waits(self._tidiest(vessel), trials, lambda: not self._is_in_time())
        return self._parts[vessel] is not before

    def _tidiest(self, vessel: int) -> Tidiest:
        """What it takes goes straight into the plan."""
        own, part, anchor = self._pairs[vessel], self._parts[vessel], None
        if self._is_replan and self._start and self._start[vessel][0] is own:
            anchor = self._start[vessel][1]
        pair = between_neighbours(own, self._pairs, self._spans).narrowed(end=part.completion)
        tariff = self._problem.tariff(pair)
        return Tidiest(pair, tariff, part, self._noise, anchor, lambda new: self._take(own, new))

    def _steering_tariffs(self, best: Tidiest) -> Iterator[PairTariff]:
        """Ever stricter, for where whole-plan terms object to what the last one gave."""
        yield best.tariff
        if self._problem.plan_terms:
            working = [(part.schedule != IDLE).sum(axis=0) for part in self._parts]
            own, everyone = working[best.pair.vessel_index], np.sum(working, axis=0)
            for most in (own + everyone.max() - everyone, own):
                too_many = np.arange(best.pair.cranes + 1) > most[:, None]
                yield best.tariff.with_tables(gangs=best.tariff.gangs + forbid(too_many))

    def _take(self, pair: Pair, part: VesselPlan) -> bool:
        """Unless the plan would be dearer, or not valid."""
        vessel, parts = pair.vessel_index, list(self._parts)
        if part == parts[vessel]:
            return True
        rise = self._tariff_cost(pair, part) - self._tariff_cost(self._pairs[vessel], parts[vessel])
        parts[vessel] = part
        if self._problem.plan_terms:
            is_cheap = self.is_no_dearer(Plan(parts))
        else:
            is_cheap = rise <= self._noise
        if not (is_cheap and self._problem.is_valid(Plan(parts), changed=[vessel])):
            return False
        self._pairs[vessel], self._parts, self._spans[vessel] = pair, parts, _span_of(part)
        return True

    def _tariff_cost(self, pair: Pair, part: VesselPlan) -> float:
        return cost_of(pair, self._problem.tariff(pair), part)

    def _is_in_time(self) -> bool:
        return self._seconds_left() > -_GRACE_SECONDS

    def _seconds_left(self) -> float:
        if self._run.interrupted:
            self._ends = min(self._ends, self._run.seconds + _SECONDS_AFTER_CTRL_C)
        return self._ends - self._run.seconds


def _span_of(part: VesselPlan) -> range:
    return range(part.stints[0, BEGIN], part.completion)


@contextlib.contextmanager
def _stop_after(seconds: float) -> Iterator[NDArray[np.bool_]]:
    stop = np.zeros(1, np.bool_)
    with alarm(seconds, lambda: stop.fill(True)):
        yield stop
