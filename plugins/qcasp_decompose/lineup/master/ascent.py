"""Find multipliers under which the berths, each planning alone, keep clear of each other."""

import math

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.lineup.master.relaxation import CostToGo, Multipliers, relax
from qcasp_decompose.lineup.master.table import NONE, Calls, CallTable

_BLOCKS_IN_A_STAY, _MOST_MULTIPLIERS = 24, 400_000
_STAYS_OF_WAITING = 3
"""How much longer than in the best calls a vessel is thought to wait."""
_MOMENTUM, _FRESH_WEIGHT = 0.95, 0.1
_STEPS_AT_ONCE, _STEPS_IN_ALL, _STEPS_AFTER_A_CHANGE = 150, 1500, 300


class Ascent:
    def __init__(self, table: CallTable, usual_stay: int) -> None:
        cells = (len(table.first), table.pair.shape[1])
        block = usual_stay // _BLOCKS_IN_A_STAY
        block = max(block, 1 + table.periods * math.prod(cells) // _MOST_MULTIPLIERS)
        blocks = -(-table.periods // block)
        self._multipliers = Multipliers(
            block=block,
            rates=np.zeros((blocks, *cells)),
            sums=np.zeros((*cells, table.periods + 1)),
            refunds=np.zeros(blocks + 1),
            chain=np.zeros((cells[0] + 1, cells[1] + 1)),
        )
        self._usual_stay, self._always = usual_stay, np.zeros(cells, np.int32)
        self._best, self._momentum = (np.zeros((blocks, *cells)) for _ in range(2))
        self._first_step, self._steps_taken = 0.0, 0

    def reopen(self) -> None:
        """The costs have changed."""
        self._steps_taken = min(self._steps_taken, _STEPS_IN_ALL - _STEPS_AFTER_A_CHANGE)

    def climb(
        self, table: CallTable, known: Calls | None, cost: float, stop: NDArray[np.bool_]
    ) -> None:
        """Take some subgradient steps, on a coarse grid of starts. `cost` sets their size."""
        rates, stride = self._multipliers.rates, self._multipliers.block
        latest = np.full(len(table.release), table.periods)
        if known:
            latest[known.vessel] = known.start + _STAYS_OF_WAITING * self._usual_stay
        waits = np.minimum(latest, table.periods - 1) - table.release
        steps = waits.clip(max=table.costs.shape[1] - 2) // stride + 1
        to_go = CostToGo(stride, steps, np.zeros((len(steps), steps.max() + 1)), np.zeros((0, 0)))
        slope = np.zeros_like(rates)
        best = relax(
            table, self._multipliers._replace(rates=self._best), to_go, self._always, slope
        )
        if not self._first_step and best < math.inf:
            gap = cost - best if cost < math.inf else 0.2 * (1 + abs(best))
            self._first_step = max(0.0, gap) / max(1.0, np.square(slope).sum())
        for _ in range(min(_STEPS_AT_ONCE, _STEPS_IN_ALL - self._steps_taken)):
            slope[:] = 0
            bound = relax(table, self._multipliers, to_go, self._always, slope)
            if stop[0] or bound == math.inf:
                return
            if bound > best:
                best, self._best[:] = bound, rates
            self._momentum += (1 - _MOMENTUM) * (slope - self._momentum)
            step = self._first_step / (1 + self._steps_taken / 100) ** 1.2
            rates += step * (self._momentum + _FRESH_WEIGHT * slope)
            rates.clip(min=0, out=rates)
            self._steps_taken += 1

    def guide(self, table: CallTable) -> tuple[float, Multipliers, CostToGo]:
        """A true bound under the best multipliers, and what it takes to bound any calls begun."""
        multipliers, steps = (
            self._multipliers._replace(rates=self._best),
            table.periods - table.release,
        )
        steps, room = steps.clip(max=table.costs.shape[1]), table.costs.shape[1] + 1
        through = np.full((np.count_nonzero(table.pair != NONE), room), np.inf)
        to_go = CostToGo(1, steps, np.empty((len(steps), room)), through)
        return (
            relax(table, multipliers, to_go, self._always, np.zeros_like(self._best)),
            multipliers,
            to_go,
        )
