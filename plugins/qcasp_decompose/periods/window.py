"""The unit of work: one pair, with its completion confined to a range of periods."""

import math
from functools import cached_property, partial

from qcasp_decompose.outcome import Outcome, cost_of, priced
from qcasp_decompose.periods.annealing.annealer import Annealer
from qcasp_decompose.periods.annealing.construction import construct
from qcasp_decompose.periods.annealing.grid import Cells, as_cells, as_plan
from qcasp_decompose.periods.annealing.steering import Steering
from qcasp_decompose.periods.exact.columns import Columns, list_columns
from qcasp_decompose.periods.exact.search import ExactSearch, states_fit_in_keys
from qcasp_decompose.periods.lagrangian.ascent import Ascent
from qcasp_decompose.periods.lagrangian.relaxed import relax_pair
from qcasp_decompose.tariffs import softened
from qcasp_decompose.window import Task, Turn, Window
from qcasp_platform import Pair, PairTariff, Run, VesselPlan, price_floor

# In steps of the ascent: when its bound says much about a window, and when it has little to add.
_TELLING, _MATURE = 70, 300
_USUAL_GAP = 0.03


class PeriodWindow(Window):
    def __init__(self, pair: Pair, tariff: PairTariff, stays: range, bound: float) -> None:
        super().__init__(pair, tariff, stays, bound)
        self._turns = 0
        self._annealers: list[Annealer] = []
        self._exact: ExactSearch | None = None

    def ensure_plan(self) -> VesselPlan:
        if self.plan is None:
            self.cost, self.plan = construct(self.pair, self.tariff, self.stays[-1])
        return self.plan

    @property
    def estimate(self) -> float:
        """About what its schedule costs, or would cost once it kept the hard rules."""
        plan = self.ensure_plan()
        if self.cost < math.inf:
            return self.cost
        money = cost_of(self.pair, softened(self.tariff, 0), plan)
        return max(money, self.bound + _USUAL_GAP * (1 + abs(self.bound)))

    def release_memory(self) -> None:
        if self._exact:
            self._exact.release()

    def tasks(self, turn: Turn, run: Run) -> list[Task]:
        start = as_cells(self.pair, self.ensure_plan(), self.stays[-1])
        ascent, tasks = self._ascent, list[Task]()
        self._turns += 1
        if not ascent.too_large and self._turns % (1 + ascent.steps_taken // _MATURE) == 0:
            known = self.estimate
            tasks.append(lambda: Outcome(ascent.advance(known, turn.enough, run.stop_flag)))
        # A challenger is first given the chance to be ruled out, which is cheaper.
        is_needed = turn.holds_best or turn.enough == math.inf
        if is_needed or ascent.too_large or ascent.steps_taken >= _TELLING:
            while len(self._annealers) < turn.lanes:
                key = (self.pair.vessel_index, self.pair.contractor_index, self.stays[0])
                rng = run.stream(*key, len(self._annealers))
                self._annealers.append(Annealer(self.steering, rng))
            for annealer in self._annealers[: turn.lanes]:
                tasks.append(partial(self._anneal, annealer, start, turn.time_ahead, run))
        if turn.memory and self._ready_for_exact() and self._exact:
            known_now = (ascent.best_multipliers(), self.bound, turn.enough)
            tasks.append(partial(self._exact.advance, *known_now, turn.memory))
        return tasks

    def _anneal(self, annealer: Annealer, start: Cells, time_ahead: float, run: Run) -> Outcome:
        cells = annealer.advance(start, time_ahead, run.stop_flag)
        return priced(self.pair, self.tariff, as_plan(self.pair, cells))

    def _ready_for_exact(self) -> bool:
        if self._ascent.steps_taken < _TELLING or self._columns is None:
            return False
        # Many columns make each node dear, so the guide has to be sharp first.
        if len(self._columns.cells) > 1000 and self._ascent.steps_taken < 2 * _MATURE:
            return False
        if self._exact is None:
            self._exact = ExactSearch(self.pair, self.tariff, self._columns, self._ascent)
        return not self._exact.given_up

    @cached_property
    def _ascent(self) -> Ascent:
        floor = price_floor(self.pair, self.tariff)
        return Ascent(relax_pair(self.pair, self.tariff, floor, self.stays), floor)

    @cached_property
    def _columns(self) -> Columns | None:
        return list_columns(self.pair) if states_fit_in_keys(self.pair) else None

    @cached_property
    def steering(self) -> Steering:
        return Steering(self.pair, self.tariff, self.stays)
