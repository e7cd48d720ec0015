"""Simulated annealing of routes: one run at a time, and the temperatures that suit a tariff."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.candidate import TIDINESS, TIDY_HEATS
from qcasp_decompose.chance import new_state
from qcasp_decompose.stints.routes import kernel
from qcasp_decompose.stints.routes.construction import routes_of
from qcasp_decompose.stints.routes.kernel import Landscape, Smoothing, Walk
from qcasp_decompose.stints.routes.moves import mix_of_moves
from qcasp_decompose.stints.routes.pauses import pauses_of
from qcasp_decompose.stints.routes.prices import stint_prices, waiting_may_pay
from qcasp_decompose.stints.routes.routes import VISIT, Routes, copy_of
from qcasp_decompose.stints.routes.timetable import empty_timetable
from qcasp_decompose.stints.ship import FAR, Ship
from qcasp_decompose.tariffs import penalty_of, tables_of
from qcasp_platform import Pair, PairTariff, VesselPlan

_EFFORT_AT_ONCE = 600_000
# Where only the stay counts, temperatures are in periods: from a grain down to this.
_GRAINS_IN_A_STAY, _COLD_PERIODS = 150, 0.2
# Otherwise they are parts of a typical small rise in cost.
_HOT_RISE, _COLD_RISE = 0.2, 0.003
_SOFTNESS = 1.5
"""In grains."""
_VISIT_CHARGE = 0.1
"""The charge for a visit, and for a period of any crane's time, in last temperatures."""


class Found(NamedTuple):
    """Routes, ranked as the walk ranks them."""

    overruns: bool
    cost: float
    stay: int
    visits: int
    routes: Routes

    @property
    def rank(self) -> tuple[bool, float, int, int]:
        return self[:4]


def landscape_of(
    pair: Pair, tariff: PairTariff, ship: Ship, stay: int, *, may_wait: bool = False
) -> Landscape:
    """`stay` is about as long as good schedules take."""
    pauses, penalty = pauses_of(pair, tariff, ship), penalty_of(pair, tariff)
    prices = stint_prices(pair, tariff, ship, penalty)
    near = prices.completion[max(1, min(stay, ship.periods) - 1) :][: 3 + stay // 20]
    near = near[near < penalty / 2]
    slope = max(0.0, float(near[-1] - near[0]) / (len(near) - 1)) if len(near) > 1 else 0.0
    by_stay_alone = not (np.isnan(prices.constant) or (np.diff(prices.completion[1:]) < 0).any())
    tables = tables_of(prices.tariff, "imbalance").values()
    dearest = sum(float(np.abs(table).max()) for table in tables) * pair.cranes
    dearest += tariff.imbalance * pair.bays * sum(pair.vessel.workload)
    dearest += np.abs(np.diff(prices.completion[1:])).max(initial=0)
    return Landscape(
        ship=ship,
        prices=prices,
        pauses=pauses,
        mix=mix_of_moves(
            ship, may_wait or waiting_may_pay(prices), may_pause=len(pauses.next_open) > 1
        ),
        # Where a step in the price lies ahead, even a stay that saves nothing is progress.
        slope=slope or (float(dearest or 1.0) / 100 if by_stay_alone else 0.0),
        overrun=float(dearest or 1.0),
        penalty=penalty,
        by_stay_alone=by_stay_alone,
    )


def plan_of(pair: Pair, land: Landscape, routes: Routes) -> VesselPlan | None:
    """None if it overruns the horizon."""
    return Annealing(land, routes, np.random.default_rng(0)).first_plan(pair)


def evaluated(land: Landscape, routes: Routes) -> Found:
    return Annealing(land, routes, np.random.default_rng(0)).best


def best_routes_of(pair: Pair, land: Landscape, plan: VesselPlan) -> Found | None:
    """At its own times, or as early as can be if that is no worse. None if they are too many."""
    if (timed := routes_of(land.ship, plan, pair.first_period)) is None:
        return None
    early = copy_of(timed)
    early.visits["not_before"] = 0
    return min((evaluated(land, each) for each in (early, timed)), key=lambda found: found.rank)


class Annealing:
    """One run."""

    def __init__(self, land: Landscape, start: Routes, rng: np.random.Generator) -> None:
        self._land, self._rng, ship = land, rng, land.ship
        self._walk = Walk(
            routes=copy_of(start),
            trial=copy_of(start),
            best=copy_of(start),
            record=np.array([math.inf, FAR, 0]),
            table=empty_timetable(ship, land.pauses, start),
            alone=np.zeros(ship.cranes, np.int64),
            piece=np.zeros(1, VISIT),
            random=new_state(rng),
            rises=np.zeros(kernel.RISES),
        )
        self.wander(0)

    @property
    def best(self) -> Found:
        cost, stay, visits = self._walk.record.tolist()
        overruns = stay > self._land.ship.periods
        return Found(overruns, cost, int(stay), int(visits), copy_of(self._walk.best))

    def first_plan(self, pair: Pair) -> VesselPlan | None:
        """Before any move is made. None if it overruns the horizon."""
        if self.best.overruns:
            return None
        table, first = self._walk.table, pair.first_period
        stints = [
            (crane, bay, first + begin, first + end)
            for crane, count in enumerate(table.counts)
            for _, bay, begin, end in table.stints[crane, :count].tolist()
        ]
        return pair.plan(stints=stints)

    def wander(self, moves: int) -> Routes:
        """Make random moves, whatever they cost."""
        never = np.zeros(1, np.bool_)
        kernel.anneal(self._land, _smoothing(1, 0), self._walk, moves, 1e300, 1.0, never)
        return self._walk.routes

    def cool(self, effort: float, warmth: float, stop: NDArray[np.bool_]) -> Iterator[int]:
        """Yields the effort that it spends as it goes. `warmth` is 1 to search widely."""
        land, walk = self._land, self._walk
        # In periods: the size of the changes that set one good schedule apart from another.
        grain = max(0.5, min(walk.record[kernel.STAY], land.ship.periods) / _GRAINS_IN_A_STAY)
        hot, cold = land.slope * grain, land.slope * _COLD_PERIODS
        if not land.by_stay_alone:
            moves = min(2000, _EFFORT_AT_ONCE // self._effort_per_move + 50)
            kernel.anneal(land, _smoothing(grain, 0), walk, moves, 0.0, 1.0, stop)
            noise = 1e-9 * abs(walk.record[kernel.COST])
            rises = walk.rises[(noise < walk.rises) & (walk.rises < land.penalty / 2)]
            typical = float(np.quantile(rises, 0.25)) if len(rises) else land.overrun
            hot, cold = _HOT_RISE * typical, _COLD_RISE * typical
        # Varied, because no one setting suits every ship.
        heat = max(cold, hot * warmth * 2 ** self._rng.uniform(-1, 1))
        smoothing = _smoothing(
            grain * _SOFTNESS * 2 ** self._rng.uniform(-1.5, 1), cold * _VISIT_CHARGE
        )
        while effort > 0 and not stop[0]:
            each = self._effort_per_move
            moves = int(1 + min(effort, _EFFORT_AT_ONCE) / each)
            cooling = (cold / heat) ** (1 / max(moves, effort / each))
            kernel.anneal(land, smoothing, walk, moves, heat, cooling, stop)
            heat, effort = heat * cooling**moves, effort - moves * each
            yield moves * each

    def tidy(self, moves: int, stop: NDArray[np.bool_]) -> None:
        """Look for fewer visits and an earlier end, too cold to pay any money for them."""
        unit = TIDINESS * (1 + abs(self._walk.record[kernel.COST]))
        land = self._land._replace(slope=unit)
        smoothing = _smoothing(1, unit)._replace(per_period=unit / self._walk.record[kernel.STAY])
        for heat in TIDY_HEATS:
            kernel.anneal(
                land, smoothing, self._walk, moves // len(TIDY_HEATS), heat * unit, 1.0, stop
            )

    @property
    def _effort_per_move(self) -> int:
        ship, prices = self._land.ship, self._land.prices
        timing, pauses = int(self._walk.routes.counts.sum()) * (4 + ship.cranes), self._land.pauses
        if self._land.by_stay_alone:  # most moves are then rejected before they are timed
            timing //= 2
        timing *= 1 + sum([pauses.has_bans, len(pauses.most_gangs) > 0])
        unevenness = ship.bays * (ship.bays + 40 * ship.cranes) // 4
        return 50 + timing + (unevenness if prices.tariff.imbalance else 0)


def _smoothing(softness: float, tidiness: float) -> Smoothing:
    weights = np.exp(-np.arange(int(20 * softness) + 2) / softness)
    return Smoothing(float(softness), weights, float(tidiness), float(tidiness))
