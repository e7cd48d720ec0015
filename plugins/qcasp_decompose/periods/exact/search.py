"""Prove a window's optimum by searching below ever higher limits."""

import math

import numpy as np

from qcasp_decompose.outcome import Outcome, just_below, proved
from qcasp_decompose.periods.annealing.grid import as_plan
from qcasp_decompose.periods.exact import kernel
from qcasp_decompose.periods.exact.columns import Columns
from qcasp_decompose.periods.lagrangian.ascent import Ascent
from qcasp_decompose.periods.lagrangian.relaxed import Multipliers
from qcasp_platform import Pair, PairTariff, VesselPlan, price_floor

_EFFORT_PER_SLICE = 150_000
_BYTES_PER_NODE = 48
_MOST_FAILURES = 3


def states_fit_in_keys(pair: Pair) -> bool:
    served = math.prod(need + 1 for need in pair.need.tolist())
    return bool(max(served, (2 * pair.bays + 2) ** pair.cranes * (pair.cranes + 1)) < 2**63)


class ExactSearch:
    """A search that ends without a schedule raises the bound to its limit, so none is wasted."""

    def __init__(self, pair: Pair, tariff: PairTariff, columns: Columns, ascent: Ascent) -> None:
        self._pair, self._tariff = pair, tariff
        self._columns, self._ascent = columns, ascent
        self._share_of_gap = 1 / 8
        self._failures = 0
        self._under_way: tuple[kernel.Space, kernel.Tree, float] | None = None

    @property
    def given_up(self) -> bool:
        return self._failures >= _MOST_FAILURES

    def release(self) -> None:
        self._under_way = None

    def advance(
        self, multipliers: Multipliers, bound: float, enough: float, memory: int
    ) -> Outcome:
        """Search for a slice. `bound` is proved, and schedules from `enough` up are of no use."""
        effort, space = _EFFORT_PER_SLICE, None
        while effort > 0 and bound < enough and not self.given_up:
            if self._under_way is None:
                space = space or self._space(multipliers)
                limit = enough
                if enough < math.inf:
                    limit -= (1 - self._share_of_gap) * (enough - bound)
                self._under_way = space, self._tree(limit, memory), limit
            current, tree, limit = self._under_way
            ending, effort = kernel.explore(current, tree, self._scratch(), effort)
            if ending == kernel.PAUSED:
                break
            self.release()
            if ending == kernel.FULL:
                self._failures += 1
                self._share_of_gap /= 4
            elif tree.cursor[kernel.BEST_PARENT] >= 0:
                return proved(self._pair, self._tariff, self._plan(tree))
            else:
                bound, self._share_of_gap = max(bound, limit), min(1.0, 1.7 * self._share_of_gap)
        return Outcome(bound=bound)

    def _space(self, multipliers: Multipliers) -> kernel.Space:
        pair, tariff, relaxed = self._pair, self._tariff, self._ascent.relaxed
        without_gangs = price_floor(pair, tariff.with_tables(gangs=[[0]])).gangs
        refunds = pair.cranes * (np.append(multipliers.crane, 0) + multipliers.start)
        # The margin covers rounding, which grows with the multipliers.
        refunds = refunds[::-1].cumsum()[::-1] + 1e-14 * np.abs(multipliers.flat).sum()
        return kernel.Space(
            relaxed=relaxed,
            pair=pair.arrays,
            tariff=tariff,
            least_work=without_gangs[pair.first_period :].copy(),
            columns=self._columns,
            guide=self._ascent.guide(multipliers),
            refunds=np.ascontiguousarray(refunds),
            hires=tariff.hire + np.zeros(pair.cranes),
            has_steps=bool(tariff.move.any()),
            has_leaps=bool(tariff.move_across_idle.any() or tariff.hire.any()),
            radix=np.append(1, np.diff(relaxed.first_level).cumprod()[:-1]),
        )

    def _tree(self, limit: float, memory: int) -> kernel.Tree:
        states = math.prod(need + 1 for need in self._pair.need.tolist())
        cells = len(self._columns.cells)
        size = max(
            1, min(memory // _BYTES_PER_NODE, 64 * states * cells * self._pair.periods, 2**30)
        )
        nodes, costs = np.empty((size, 4), np.int64), np.empty(size)
        nodes[0], costs[0] = (0, 0, -1, -1), 0
        cursor = np.array([0, 0, 1, 1, -1, -1], np.int64)
        slots = np.zeros(2 * size, np.int32)
        return kernel.Tree(nodes, costs, slots, cursor, np.array([just_below(limit)]))

    def _scratch(self) -> kernel.Scratch:
        bays, cranes = len(self._ascent.relaxed.position), self._pair.cranes
        return kernel.Scratch(
            level=np.empty(bays, np.int64),
            left=self._pair.arrays.remaining[:, 0].copy(),
            last=np.empty(cranes, np.int64),
            previous=np.empty(cranes, np.int64),
            stranded=np.zeros(self._pair.bays + 1),
        )

    def _plan(self, tree: kernel.Tree) -> VesselPlan:
        node, column = tree.cursor[kernel.BEST_PARENT], tree.cursor[kernel.BEST_COLUMN]
        path = []
        while node >= 0:
            path.append(column)
            node, column = tree.nodes[node, kernel.PARENT], tree.nodes[node, kernel.COLUMN]
        return as_plan(self._pair, self._columns.cells[path[::-1]].T)
