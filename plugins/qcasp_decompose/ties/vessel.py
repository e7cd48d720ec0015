"""Tidy one vessel's schedule, without raising its cost under a tariff."""

from collections.abc import Callable

import numpy as np

from qcasp_decompose.chance import new_state
from qcasp_decompose.ties import closing
from qcasp_decompose.ties.frame import (
    BREAKS,
    CHANGES,
    COMPLETION,
    FINISHES,
    KEPT,
    LATENESS,
    Draft,
    draft_of,
    frame_of,
    schedule_of,
)
from qcasp_decompose.ties.shuffling import shuffle
from qcasp_decompose.ties.timing import fit, is_tidier, price
from qcasp_platform import IDLE, BayArray, IntArray, Pair, PairTariff

# Effort is in crane-periods timed, of which a second holds about a hundred million.
_EFFORT_AT_ONCE, _EFFORT_FOR_A_MOVE = 200_000, 60
_MOVES_A_STINT, _MOVES_A_STINT_WITH_IMBALANCE = 1000, 25
_WHEN_AS_GOOD_AS_A_SWEEP = 4
_MOST_RUNS = 6
_HOT, _COLD, _LEAST_STAGES = 0.5, 0.08, 8
"""Temperatures are in changes of bay."""
_BREAK = 0.3


class Tidier:
    """`anchor` is a schedule of which no less is to be kept than now."""

    def __init__(
        self,
        pair: Pair,
        tariff: PairTariff,
        schedule: BayArray,
        noise: float,
        anchor: BayArray | None = None,
    ) -> None:
        self._pair, self._noise = pair, noise
        self._frame = frame = frame_of(pair, tariff, schedule, anchor)
        self._best, self._trial = draft_of(frame, schedule), draft_of(frame, schedule)
        is_valid = fit(frame, self._best, frame.most_gangs)
        assert is_valid
        self._cost, self._least_kept = price(frame, self._best), int(self._best.marks[KEPT])
        unevenness = bool(frame.imbalance) * len(frame.gangs) * pair.bays**2 // 32
        self._effort_per_move = _EFFORT_FOR_A_MOVE + frame.anchor.size + unevenness

    @property
    def schedule(self) -> BayArray:
        return schedule_of(self._pair, self._frame, self._best)

    def try_sweep(self, sweep: BayArray) -> None:
        """Take a valid schedule's routes, as early as can be, if that is to be preferred."""
        frame = self._frame
        if (sweep != IDLE).sum(axis=1).max() > len(frame.gangs):
            return
        draft = _copy(self._best)
        for crane, row in enumerate(sweep):
            draft.counts[crane] = count = (row != IDLE).sum()
            draft.bays[crane, :count], draft.times[crane] = row[row != IDLE], 0
        if (
            fit(frame, draft, frame.most_gangs)
            and is_tidier(draft, self._best)
            and draft.marks[KEPT] >= self._least_kept
            and price(frame, draft) <= self._cost + self._noise
        ):
            self._best = draft

    def anneal(self, effort: float, rng: np.random.Generator, is_late: Callable[[], bool]) -> None:
        """First for an earlier end, if there may be one, and then for fewer changes of bay."""
        frame, pair, marks = self._frame, self._pair, self._best.marks
        stay, work = int(marks[COMPLETION]), int(pair.need.sum())
        per_stint = _MOVES_A_STINT_WITH_IMBALANCE if frame.imbalance else _MOVES_A_STINT
        moves = min(per_stint * int(marks[BREAKS]), int(effort / self._effort_per_move))
        if stay == pair.shortest_stay and marks[BREAKS] < np.count_nonzero(pair.need) + pair.cranes:
            moves //= _WHEN_AS_GOOD_AS_A_SWEEP
        weights = np.zeros(len(marks))
        weights[[CHANGES, BREAKS, LATENESS]] = 1, _BREAK, 2 / (work * stay)
        if stay > pair.shortest_stay:
            hasty = weights.copy()
            hasty[FINISHES] = 1 / (stay * max(1, stay / 30))
            moves //= 2
            self._cool(hasty, moves, rng, is_late)
        for _ in range(_MOST_RUNS):
            changes = marks[CHANGES]
            self._cool(weights, moves, rng, is_late)
            if marks[CHANGES] < pair.bays or marks[CHANGES] == changes or frame.imbalance:
                break

    def close_waits(
        self,
        effort: float,
        is_late: Callable[[], bool],
        allows: Callable[[BayArray], bool] | None = None,
    ) -> bool:
        """Until no wait can be filled. Returns whether any was."""
        frame, began_with = self._frame, self._best
        at_once = 1 + _EFFORT_AT_ONCE // self._effort_per_move
        tries, swept = effort / self._effort_per_move, None
        while swept is not self._best:
            swept, cursor = self._best, np.array([0, 0, 0, -1])
            while cursor[closing.CRANE] < self._pair.cranes and tries > 0 and not is_late():
                left = closing.find_earlier(
                    frame, self._best, self._trial, self._limits, at_once, cursor
                )
                tries -= at_once - max(0, left)
                if left >= 0 and (
                    not allows or allows(schedule_of(self._pair, frame, self._trial))
                ):
                    self._best = _copy(self._trial)
                    self._cost = min(self._cost, price(frame, self._best) + self._noise)
        return self._best is not began_with

    @property
    def _limits(self) -> tuple[float, float, int]:
        return self._cost, self._noise, self._least_kept

    def _cool(
        self, weights: np.ndarray, moves: int, rng: np.random.Generator, is_late: Callable[[], bool]
    ) -> None:
        stages = max(_LEAST_STAGES, moves * self._effort_per_move // _EFFORT_AT_ONCE)
        drafts = _copy(self._best), self._trial, self._best
        gangs, random = self._ordered_gangs(), new_state(rng)
        for heat in np.geomspace(_HOT, _COLD, stages).tolist():
            if is_late():
                return
            self._cost = shuffle(
                self._frame, *drafts, gangs, weights / heat, self._limits, moves // stages, random
            )

    def _ordered_gangs(self) -> IntArray:
        """[period]: the most that now work at once in its shift."""
        frame, best = self._frame, self._best
        worked = np.arange(len(frame.gangs)) < best.counts[:, None]
        peaks = np.zeros(len(frame.shift_gangs), np.int64)
        np.maximum.at(peaks, frame.shifts, np.bincount(best.times[worked], None, len(frame.gangs)))
        return np.array(np.minimum(frame.most_gangs, peaks[frame.shifts]))


def _copy(draft: Draft) -> Draft:
    return Draft(*(array.copy() for array in draft))
