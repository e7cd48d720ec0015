"""Simulated annealing of routes: one run at a time, and the temperatures that suit a tariff."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import new_state
from qcasp_decompose.penalties import penalty_of
from qcasp_decompose.stints.routes import kernel
from qcasp_decompose.stints.routes.kernel import Landscape, Shaping, Walk
from qcasp_decompose.stints.routes.moves import mix_of_moves
from qcasp_decompose.stints.routes.pauses import pauses_of
from qcasp_decompose.stints.routes.prices import (
    empty_tally,
    steering_tariff,
    stint_prices,
    waiting_may_pay,
)
from qcasp_decompose.stints.routes.routes import VISIT, Routes, copy_of
from qcasp_decompose.stints.routes.timetable import empty_timetable, fill_timetable
from qcasp_decompose.stints.ship import FAR, Ship
from qcasp_platform import IDLE, BayArray, Pair, PairTariff

_EFFORT_AT_ONCE = 600_000
# Where only the stay counts, temperatures are in periods: from a grain down to this.
_GRAINS_IN_A_STAY, _COLD_PERIODS = 150, 0.2
# Otherwise they are parts of a typical small rise in cost.
_HOT_RISE, _COLD_RISE = 0.2, 0.003
_SOFTNESS = 1.5
"""In grains."""
_TIDINESS = 0.1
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
    tariff = steering_tariff(pair, tariff, penalty)
    prices = stint_prices(pair, tariff, ship)
    near = prices.completion[max(1, min(stay, ship.periods) - 1) :][: 3 + stay // 20]
    near = near[near < penalty / 2]
    slope = max(0.0, float(near[-1] - near[0]) / (len(near) - 1)) if len(near) > 1 else 0.0
    by_stay_alone = prices.only_completion and bool((np.diff(prices.completion[1:]) >= 0).all())
    tables = (tariff.work, tariff.move, tariff.move_across_idle, tariff.gangs, tariff.hire)
    dearest = sum(float(np.abs(table).max()) for table in tables) * pair.cranes
    dearest += float(np.abs(tariff.shift_gangs).max())
    dearest += tariff.imbalance * pair.bays * sum(pair.vessel.workload)
    dearest += np.abs(np.diff(prices.completion[1:])).max(initial=0)
    return Landscape(
        ship=ship,
        prices=prices,
        pauses=pauses,
        mix=mix_of_moves(
            ship, may_wait or waiting_may_pay(tariff), may_pause=len(pauses.next_open) > 1
        ),
        # Where a step in the price lies ahead, even a stay that saves nothing is progress.
        slope=slope or float(by_stay_alone * (dearest or 1.0) / 100),
        overrun=float(dearest or 1.0),
        penalty=penalty,
        by_stay_alone=by_stay_alone,
    )


def schedule_of(pair: Pair, land: Landscape, routes: Routes) -> BayArray | None:
    """None if it overruns the horizon."""
    table = empty_timetable(land.ship, land.pauses, routes)
    is_timed = fill_timetable(land.ship, land.pauses, copy_of(routes), table)
    if not is_timed or table.ends.max() > land.ship.periods:
        return None
    schedule = np.full((pair.cranes, pair.periods), IDLE, np.int16)
    for row, stints, count in zip(schedule[:, pair.vessel.ready - 1 :], *table[:2], strict=True):
        for _, bay, begin, end in stints[:count].tolist():
            row[begin:end] = bay
    return schedule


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
            tally=empty_tally(ship),
            alone=np.zeros(ship.cranes, np.int64),
            piece=np.zeros(1, VISIT),
            random=new_state(rng),
            rises=np.zeros(kernel.RISES),
        )
        self.wander(0)

    def loosen(self) -> None:
        """Lift the fixed times that the routes do not need."""
        kernel.loosen(self._land, _shaping(1, 0), self._walk)

    @property
    def best(self) -> Found:
        cost, stay, visits = self._walk.record.tolist()
        overruns = stay > self._land.ship.periods
        return Found(overruns, cost, int(stay), int(visits), copy_of(self._walk.best))

    def wander(self, moves: int) -> Routes:
        """Make random moves, whatever they cost."""
        never = np.zeros(1, np.bool_)
        kernel.anneal(self._land, _shaping(1, 0), self._walk, moves, 1e300, 1.0, never)
        return self._walk.routes

    def cool(self, effort: float, warmth: float, stop: NDArray[np.bool_]) -> Iterator[int]:
        """Yields the effort that it spends as it goes. `warmth` is 1 to search widely."""
        land, walk = self._land, self._walk
        # In periods: the size of the changes that set one good schedule apart from another.
        grain = max(0.5, min(walk.record[kernel.STAY], land.ship.periods) / _GRAINS_IN_A_STAY)
        hot, cold = land.slope * grain, land.slope * _COLD_PERIODS
        if not land.by_stay_alone:
            moves = min(2000, _EFFORT_AT_ONCE // self._effort_per_move + 50)
            kernel.anneal(land, _shaping(grain, 0), walk, moves, 0.0, 1.0, stop)
            noise = 1e-9 * abs(walk.record[kernel.COST])
            rises = walk.rises[(noise < walk.rises) & (walk.rises < land.penalty / 2)]
            typical = float(np.quantile(rises, 0.25)) if len(rises) else land.overrun
            hot, cold = _HOT_RISE * typical, _COLD_RISE * typical
        # Varied, because no one setting suits every ship.
        heat = max(cold, hot * warmth * 2 ** self._rng.uniform(-1, 1))
        shaping = _shaping(grain * _SOFTNESS * 2 ** self._rng.uniform(-1.5, 1), cold * _TIDINESS)
        while effort > 0 and not stop[0]:
            each = self._effort_per_move
            moves = int(1 + min(effort, _EFFORT_AT_ONCE) / each)
            cooling = (cold / heat) ** (1 / max(moves, effort / each))
            kernel.anneal(land, shaping, walk, moves, heat, cooling, stop)
            heat, effort = heat * cooling**moves, effort - moves * each
            yield moves * each

    @property
    def _effort_per_move(self) -> int:
        ship, prices = self._land.ship, self._land.prices
        timing = (
            int(self._walk.routes.counts.sum())
            * (4 + ship.cranes)
            // (1 + self._land.by_stay_alone)
        )
        timing *= 1 + self._land.pauses.has_bans + bool(len(self._land.pauses.most_gangs))
        return (
            50 + timing + bool(prices.imbalance) * ship.bays * (ship.bays + 40 * ship.cranes) // 4
        )


def _shaping(softness: float, tidiness: float) -> Shaping:
    weights = np.exp(-np.arange(int(20 * softness) + 2) / softness)
    return Shaping(float(softness), weights, float(tidiness), float(tidiness))
