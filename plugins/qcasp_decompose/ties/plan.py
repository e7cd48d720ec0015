"""Tidy a run's best plan, vessel by vessel."""

import contextlib
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from qcasp_decompose.lineup.waiting import between_neighbours, is_plain
from qcasp_decompose.methods import MOVING, Methods
from qcasp_decompose.ties.sooner import ending_sooner
from qcasp_decompose.ties.vessel import Tidier
from qcasp_platform import (
    IDLE,
    BayArray,
    InputError,
    IntArray,
    Pair,
    PairTariff,
    Plan,
    PlanBatch,
    Problem,
    Run,
    forbid,
    price_schedule,
)

_SHARE_OF_TIME, _MOST_SECONDS = 0.15, 0.6
_SHARE_WITH_FEW_TIES = 0.03
"""Travel, whole lots and imbalance leave little to tidy."""
_GRACE_SECONDS = 0.05
"""Closing waits may overrun the time limit by this."""
_SECONDS_AFTER_CTRL_C = 0.1
_EFFORT_TO_ANNEAL, _EFFORT_TO_CLOSE = 25e6, 200e6
"""For all vessels together."""


def seconds_for_ties(problem: Problem, run: Run) -> float:
    """What the search is to leave."""
    has_few = problem.additions & MOVING or problem.tariff(problem.candidates[0]).imbalance
    share = _SHARE_WITH_FEW_TIES if has_few else _SHARE_OF_TIME
    return min(share * (run.seconds + run.seconds_left), _MOST_SECONDS)


def settle_ties(problem: Problem, run: Run) -> None:
    if run.best_plan is None:
        return
    ties = _Ties(problem, run, run.best_plan)
    if run.start and ties.is_no_dearer(PlanBatch.of(problem.instance, [run.start])):
        run.offer(run.start, wins_ties=True)
    else:
        run.offer(ties.tidied(), wins_ties=True)


class _Ties:
    def __init__(self, problem: Problem, run: Run, plan: Plan) -> None:
        self._problem, self._run, self._cost = problem, run, run.best_objective
        self._plan = PlanBatch.of(problem.instance, [plan])
        self._start = PlanBatch.of(problem.instance, [run.start]) if run.start else None
        self._vessels = len(plan.vessels)
        self._noise = 2e-10 + 1e-12 * abs(self._cost)
        self._is_lineup = "berths" in problem.additions
        self._ends = run.seconds + max(run.seconds_left, seconds_for_ties(problem, run) / 2)

    def is_no_dearer(self, plan: PlanBatch) -> bool:
        return bool(self._problem.price(plan)[0] <= self._cost + self._noise)

    def tidied(self) -> Plan:
        self._try_quick_plan()
        begins = (self._plan.schedules[0] != IDLE).any(axis=1).argmax(axis=1)
        # In the order of time, so that each vessel of a line-up can use what the last has freed.
        free = [each for each in begins.argsort(kind="stable").tolist() if not self._restore(each)]
        for done, vessel in enumerate(free):
            now = self._run.seconds
            seconds = self._seconds_left() / (len(free) - done)
            if seconds > 0:
                self._try_other_contractors(vessel, now + seconds / 4)
                self._try_to_end_sooner(vessel, seconds / 2)
                self._anneal(vessel, now + seconds * 0.9)
            if self._is_in_time():
                self._close_waits(vessel)
                self._run.report_progress()
        # Under whole-plan terms, one vessel's change can let another's cranes go on.
        while self._problem.plan_terms and sum(map(self._close_waits, free)):
            self._run.report_progress()
        return self._plan.plan(self._problem.instance, 0)

    def _try_quick_plan(self) -> None:
        """It has the shortest stays, with contractors and an order of its own."""
        if "past" in self._problem.additions:
            return
        with contextlib.suppress(InputError):
            quick = PlanBatch.of(self._problem.instance, [self._problem.starting_plan()])
            if _completions(quick).sum() < _completions(self._plan).sum():
                self._take(quick)

    def _restore(self, vessel: int) -> bool:
        """Give a vessel its part of the start plan back, if that costs nothing."""
        if (start := self._start) is None or not self._is_in_time():
            return False
        pair = self._problem.pair(vessel, start.contractors[0, vessel])
        return self._take_part(pair, start.schedules[0, vessel, : pair.cranes], is_valid=False)

    def _try_other_contractors(self, vessel: int, until: float) -> None:
        """Those who are free, and whose sweep ends sooner for the same money."""
        if self._is_lineup or "past" in self._problem.additions:
            return
        taken = [-1, *self._plan.contractors[0], len(self._problem.instance.contractors)]
        for contractor in range(taken[vessel] + 1, taken[vessel + 2]):
            (own, schedule), pair = self._part(vessel), self._problem.pair(vessel, contractor)
            end = own.plan(schedule).completion
            if self._run.seconds > until or pair is own or not pair.feasible:
                continue
            if pair.earliest_completion < end:
                with contextlib.suppress(InputError):
                    sweep = pair.fastest_schedule(self._problem.tariff(pair))
                    if pair.plan(sweep).completion < end:
                        self._take_part(pair, sweep)

    def _try_to_end_sooner(self, vessel: int, seconds: float) -> None:
        """Only for a run that has finished: one that was stopped is to end at once."""
        problem, run, (pair, schedule) = self._problem, self._run, self._part(vessel)
        is_finished = run.bound >= self._cost - 10 * self._noise or not run.should_stop
        if is_finished and not is_plain(pair, problem.tariff(pair)):
            rng, tariff = run.stream("sooner", vessel), self._tariff(pair)
            self._take_part(
                pair,
                ending_sooner(self._methods, pair, tariff, schedule, self._noise, rng, seconds),
            )

    @cached_property
    def _methods(self) -> Methods:
        return Methods(self._problem)

    def _anneal(self, vessel: int, until: float) -> None:
        pair, schedule = self._part(vessel)
        rng = self._run.stream("ties", vessel)
        for tariff in self._tariffs(pair, schedule):
            tidier = self._tidier(pair, tariff, schedule)
            with contextlib.suppress(InputError):
                tidier.try_sweep(pair.fastest_schedule())
            tidier.anneal(_EFFORT_TO_ANNEAL / self._vessels, rng, lambda: self._run.seconds > until)
            if self._take_part(pair, tidier.schedule):
                return

    def _close_waits(self, vessel: int) -> bool:
        pair, schedule = self._part(vessel)
        tidier = self._tidier(pair, self._tariff(pair), schedule)
        has_changed = tidier.close_waits(
            _EFFORT_TO_CLOSE / self._vessels,
            lambda: not self._is_in_time(),
            (lambda trial: self._take_part(pair, trial)) if self._problem.plan_terms else None,
        )
        return has_changed and self._take_part(pair, tidier.schedule)

    def _tidier(self, pair: Pair, tariff: PairTariff, schedule: BayArray) -> Tidier:
        anchor, start, vessel = None, self._start, pair.vessel_index
        is_replan = "past" in self._problem.additions
        if (
            start is not None
            and is_replan
            and start.contractors[0, vessel] == pair.contractor_index
        ):
            anchor = start.schedules[0, vessel, : pair.cranes]
        return Tidier(pair, tariff, schedule, self._noise, anchor)

    def _tariff(self, pair: Pair) -> PairTariff:
        tariff = self._problem.tariff(pair)
        return between_neighbours(pair, tariff, self._plan) if self._is_lineup else tariff

    def _tariffs(self, pair: Pair, schedule: BayArray) -> Iterator[PairTariff]:
        """Ever stricter, for where whole-plan terms object to what the last one gave."""
        yield (tariff := self._tariff(pair))
        own = (schedule != IDLE).sum(axis=0)
        everyone = (self._plan.schedules[0] != IDLE).sum(axis=(0, 1))
        for most in (own + everyone.max() - everyone, own) if self._problem.plan_terms else ():
            too_many = np.arange(pair.cranes + 1) > most[:, None]
            yield tariff._replace(gangs=tariff.gangs + forbid(too_many))

    def _part(self, vessel: int) -> tuple[Pair, BayArray]:
        pair = self._problem.pair(vessel, self._plan.contractors[0, vessel])
        return pair, self._plan.schedules[0, vessel, : pair.cranes]

    def _take_part(self, pair: Pair, schedule: BayArray, *, is_valid: bool = True) -> bool:
        """Unless the plan would be dearer. `is_valid` is whether it surely fits with the others."""
        problem, vessel = self._problem, pair.vessel_index
        own, present = self._part(vessel)
        if pair is own and np.array_equal(schedule, present):
            return True
        rise = price_schedule(pair, problem.tariff(pair), schedule)
        rise -= price_schedule(own, problem.tariff(own), present)
        if rise > (math.inf if problem.plan_terms else self._noise):
            return False
        trial = PlanBatch(self._plan.contractors.copy(), self._plan.schedules.copy())
        trial.contractors[0, vessel], trial.schedules[0, vessel] = pair.contractor_index, IDLE
        trial.schedules[0, vessel, : pair.cranes] = schedule
        if not is_valid and not problem.check(trial.plan(problem.instance, 0), by_term=False).valid:
            return False
        return self._take(trial)

    def _take(self, plan: PlanBatch) -> bool:
        if (cost := float(self._problem.price(plan)[0])) > self._cost + self._noise:
            return False
        self._plan, self._cost = plan, min(self._cost, cost)
        return True

    def _is_in_time(self) -> bool:
        return self._seconds_left() > -_GRACE_SECONDS

    def _seconds_left(self) -> float:
        if self._run.interrupted:
            self._ends = min(self._ends, self._run.seconds + _SECONDS_AFTER_CTRL_C)
        return self._ends - self._run.seconds


def _completions(plan: PlanBatch) -> IntArray:
    is_worked = (plan.schedules[0] != IDLE).any(axis=1)
    return np.array(is_worked.shape[1] - is_worked[:, ::-1].argmax(axis=1))
