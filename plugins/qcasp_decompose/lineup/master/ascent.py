"""Find tolls under which the berths, each planning alone, keep out of each other's way."""

import math

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.lineup.master.menu import NONE, Calls, Menu
from qcasp_decompose.lineup.master.relaxation import Outlook, Tolls, relax

_BLOCKS_IN_A_STAY, _MOST_TOLLS = 24, 400_000
_STAYS_OF_WAITING = 3
"""How much longer than in the best calls a vessel is thought to wait."""
_MOMENTUM, _FRESH_WEIGHT = 0.95, 0.1
_STEPS_AT_ONCE, _STEPS_IN_ALL, _STEPS_AFTER_A_CHANGE = 150, 1500, 300


class Ascent:
    def __init__(self, menu: Menu, usual_stay: int) -> None:
        cells = (len(menu.first), menu.pair.shape[1])
        block = usual_stay // _BLOCKS_IN_A_STAY
        block = max(block, 1 + menu.periods * math.prod(cells) // _MOST_TOLLS)
        blocks = -(-menu.periods // block)
        self._tolls = Tolls(
            block=block,
            rates=np.zeros((blocks, *cells)),
            sums=np.zeros((*cells, menu.periods + 1)),
            refunds=np.zeros(blocks + 1),
            chain=np.zeros((cells[0] + 1, cells[1] + 1)),
        )
        self._usual_stay, self._always = usual_stay, np.zeros(cells, np.int32)
        self._best, self._momentum = (np.zeros((blocks, *cells)) for _ in range(2))
        self._first_step, self._steps_taken = 0.0, 0

    def reopen(self) -> None:
        """The costs have changed."""
        self._steps_taken = min(self._steps_taken, _STEPS_IN_ALL - _STEPS_AFTER_A_CHANGE)

    def climb(self, menu: Menu, known: Calls | None, cost: float, stop: NDArray[np.bool_]) -> None:
        """Take some subgradient steps, on a coarse grid of starts. `cost` sets their size."""
        rates, stride = self._tolls.rates, self._tolls.block
        latest = np.full(len(menu.release), menu.periods)
        if known:
            latest[known.vessel] = known.start + _STAYS_OF_WAITING * self._usual_stay
        steps = (np.minimum(latest, menu.periods - 1) - menu.release) // stride + 1
        outlook = Outlook(stride, steps, np.zeros((len(steps), steps.max() + 1)), np.zeros((0, 0)))
        slope = np.zeros_like(rates)
        best = relax(menu, self._tolls._replace(rates=self._best), outlook, self._always, slope)
        if not self._first_step and best < math.inf:
            gap = cost - best if cost < math.inf else 0.2 * (1 + abs(best))
            self._first_step = max(0.0, gap) / max(1.0, np.square(slope).sum())
        for _ in range(min(_STEPS_AT_ONCE, _STEPS_IN_ALL - self._steps_taken)):
            slope[:] = 0
            bound = relax(menu, self._tolls, outlook, self._always, slope)
            if stop[0] or bound == math.inf:
                return
            if bound > best:
                best, self._best[:] = bound, rates
            self._momentum += (1 - _MOMENTUM) * (slope - self._momentum)
            step = self._first_step / (1 + self._steps_taken / 100) ** 1.2
            rates += step * (self._momentum + _FRESH_WEIGHT * slope)
            rates.clip(min=0, out=rates)
            self._steps_taken += 1

    def guide(self, menu: Menu) -> tuple[float, Tolls, Outlook]:
        """A true bound under the best tolls, and what it takes to bound any calls begun."""
        tolls, steps = self._tolls._replace(rates=self._best), menu.periods - menu.release
        room = int(steps.max()) + 1
        through = np.full((np.count_nonzero(menu.pair != NONE), room), np.inf)
        outlook = Outlook(1, steps, np.empty((len(steps), room)), through)
        return relax(menu, tolls, outlook, self._always, np.zeros_like(self._best)), tolls, outlook
