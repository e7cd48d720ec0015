"""Give each pair its quick bound, or where there are too many, those nearest the best plan."""

from collections.abc import Container

import numpy as np

from qcasp_decompose.outcome import parts_of
from qcasp_platform import FloatArray, Pair, Problem, Run, completion_bounds

# A bound is worth this much overrun of a very short time limit.
_GRACE_SECONDS = 0.2
# Of the time left: the most to spend on finishing, and what to spend if that is not enough.
_SHARE_TO_FINISH, _SHARE_OTHERWISE = 0.85, 0.35


def overdue(run: Run) -> bool:
    return run.should_stop and run.seconds > _GRACE_SECONDS


class Survey:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run = problem, run
        instance = problem.instance
        keys = np.array([(pair.vessel_index, pair.contractor_index) for pair in problem.candidates])
        if run.best_plan is None:
            centre = keys[keys[:, 0].searchsorted(np.arange(len(instance.vessels))), 1]
        else:
            centre = np.array(
                [pair.contractor_index for pair, _ in parts_of(problem, run.best_plan)]
            )
        self._keys = keys[np.argsort(abs(keys[:, 1] - centre[keys[:, 0]]), kind="stable")]
        self._done = 0

    @property
    def complete(self) -> bool:
        return self._done == len(self._keys)

    def extend(self, bounds: FloatArray, opened: Container[tuple[int, int]]) -> bool:
        """Fill in more of bounds[vessel, contractor]. False if the run ended before a plan's."""
        run, first, vessels = self._run, self._done, len(bounds)
        began, left = run.seconds, max(run.seconds_left, _GRACE_SECONDS)
        for key in map(tuple, self._keys[first:]):
            if key not in opened:
                # Not the problem's own pair, which would keep its arrays for good.
                pair = Pair(self._problem.instance, *map(int, key))
                bounds[key] = completion_bounds(pair, self._problem.tariff(pair)).min()
            self._done += 1
            run.report_progress()
            spent = run.seconds - began
            whole = spent * (len(self._keys) - first) / (self._done - first)
            hopeless = spent > _SHARE_OTHERWISE * left and whole > _SHARE_TO_FINISH * left
            if overdue(run) or (hopeless and self._done >= vessels):
                break
        return self._done >= vessels
