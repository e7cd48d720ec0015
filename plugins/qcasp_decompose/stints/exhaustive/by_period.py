"""Run the exhaustive search a slice at a time."""

import math

import numpy as np

from qcasp_decompose.outcome import Outcome, just_below, proved
from qcasp_decompose.stints.exhaustive import by_period_kernel as kernel
from qcasp_decompose.stints.ship import Ship
from qcasp_decompose.tariffs import pays_by_shift, shift_prices
from qcasp_platform import IDLE, Pair, PairTariff, VesselPlan, price_floor

_EFFORT_PER_SLICE = 250_000
_MOST_STATES_OF_WORK = 2_000_000
_MOST_COLUMNS = 20_000


def is_small(pair: Pair) -> bool:
    needs = pair.need[pair.need > 0].tolist()
    columns = math.comb(len(needs) + pair.cranes, pair.cranes)
    return columns <= _MOST_COLUMNS and math.prod(n + 1 for n in needs) <= _MOST_STATES_OF_WORK


class ExhaustiveSearch:
    def __init__(self, pair: Pair, tariff: PairTariff, ship: Ship) -> None:
        self._pair, self._tariff, self._ship = pair, tariff, ship
        self._space = kernel.Space(pair.arrays, tariff, pair.rail.held, pays_by_shift(tariff))
        self._enough = math.inf
        """What the tree has been cut to."""
        self._tree: kernel.Tree | None = None
        self._too_many_below: float | None = None
        """A limit under which the states did not fit in memory."""

    def release(self) -> None:
        self._tree = None

    def advance(self, shortest: int, enough: float, memory: int) -> Outcome:
        """No stay is below `shortest`, and schedules that cost `enough` are of no use."""
        if self._too_many_below is not None and enough >= self._too_many_below:
            return Outcome()
        if just_below(enough) > self._enough:
            self.release()
        self._enough = min(enough, self._enough) if self._tree else enough
        tree = self._tree = self._tree or self._new_tree(memory)
        if just_below(enough) < tree.limit[0]:
            tree.limit[0], tree.cursor[kernel.BEST] = just_below(enough), 0
        floor = self._floor(shortest)
        ending = kernel.explore(self._ship, self._space, floor, tree, _EFFORT_PER_SLICE)
        if ending == kernel.PAUSED:
            return Outcome()
        self.release()
        if ending == kernel.FULL:
            self._too_many_below = enough
            return Outcome()
        if not tree.cursor[kernel.BEST]:
            return Outcome(bound=self._enough)
        return proved(self._pair, self._tariff, self._plan(tree))

    def _floor(self, shortest: int) -> kernel.Floor:
        pair, tariff = self._pair, self._tariff
        completion = np.append(
            0, np.broadcast_to(tariff.completion, pair.periods)[pair.first_period :]
        )
        completion[:shortest] = np.inf
        rewards = (tariff.hire + np.zeros(pair.cranes)).clip(max=0).sum()
        rewards += shift_prices(pair, tariff).min(axis=1).sum()
        from_stay = tariff.fixed + np.minimum.accumulate(completion[::-1])[::-1] + rewards
        least = price_floor(pair, self._tariff)
        per_crane = (least.gangs[:, 1:] / np.arange(1, pair.cranes + 1)).min()
        return kernel.Floor(from_stay, np.where(pair.need, least.work.min(axis=1) + per_crane, 0))

    def _new_tree(self, memory: int) -> kernel.Tree:
        ship = self._ship
        width = ship.bays + kernel.PER_CRANE * ship.cranes + 1
        size = max(4, min(memory // (4 * width + 20), 2**30))
        tree = kernel.Tree(
            states=np.empty((size, width), np.int32),
            parents=np.empty(size, np.int32),
            costs=np.empty(size),
            slots=np.zeros(2 * size + 1, np.int32),
            cursor=np.array([0, 1, 1, 0, 0], np.int64),
            limit=np.array([math.inf]),
            longest_gap=max(1, min(int(ship.gaps.max()), ship.periods + 1)),
            column=np.zeros(ship.cranes, np.int64),
            held=np.zeros(ship.cranes, np.int64),
            left=np.zeros(ship.bays),
        )
        tree.states[0], tree.parents[0], tree.costs[0] = 0, -1, 0
        tree.states[0, ship.bays + kernel.LAST_BAY : -1 : kernel.PER_CRANE] = IDLE
        return tree

    def _plan(self, tree: kernel.Tree) -> VesselPlan:
        pair, node = self._pair, len(tree.states) - 1
        schedule = np.full((pair.cranes, pair.periods), IDLE, np.int16)
        for period in reversed(range(tree.cursor[kernel.BEST])):
            state, node = tree.states[node], tree.parents[node]
            cranes = state[pair.bays : -1].reshape(pair.cranes, kernel.PER_CRANE)
            bays = cranes[:, kernel.LAST_BAY]
            works = (cranes[:, kernel.IDLE_FOR] == 0) & (state[bays] > tree.states[node, bays])
            schedule[:, pair.first_period + period] = np.where(works, bays, IDLE)
        return pair.plan(schedule)
