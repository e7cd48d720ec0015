"""The annealing loop over routes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState, random_bits
from qcasp_decompose.stints.routes.moves import change_routes
from qcasp_decompose.stints.routes.pauses import Pauses
from qcasp_decompose.stints.routes.prices import StintPrices
from qcasp_decompose.stints.routes.routes import (
    SPARE_STEPS,
    Routes,
    copy_cranes,
    join_visits,
    time_alone,
)
from qcasp_decompose.stints.routes.timetable import Timetable, fill_timetable, list_stints
from qcasp_decompose.stints.ship import Ship, at
from qcasp_platform import FloatArray, IntArray, compiled
from qcasp_platform.kernels import price_stints

RISES = 256
COST, STAY, VISITS = range(3)


class Landscape(NamedTuple):
    """What a walk is judged by.

    Only the last crane to end sets the completion, which leaves most moves without effect. So the
    others count too, the more the nearer they end to it.
    """

    ship: Ship
    prices: StintPrices
    pauses: Pauses
    mix: IntArray
    slope: float
    """About what one more period of stay costs."""
    overrun: float
    """For each period beyond the horizon."""
    penalty: float
    """For a forbidden price that the timetable does not avoid."""
    by_stay_alone: bool
    """Whether only completion is priced, and never lower for being later."""


class Smoothing(NamedTuple):
    softness: float
    """In periods: how near to the last crane another must end to count much."""
    weights: FloatArray
    """[periods before the last crane]: exp(-periods / softness)."""
    per_visit: float
    per_period: float


class Walk(NamedTuple):
    """What a run keeps between calls."""

    routes: Routes
    trial: Routes
    best: Routes
    record: FloatArray
    """`COST`, `STAY` and `VISITS` of `best`."""
    table: Timetable
    alone: IntArray
    """[crane]: `time_alone` of the trial."""
    piece: NDArray[np.void]
    random: RandomState
    rises: FloatArray
    """The latest `RISES` increases that were tried."""


@compiled(inline=True)
def _by_ends(
    land: Landscape, smoothing: Smoothing, routes: Routes, ends: IntArray
) -> tuple[int, float, float]:
    """The stay, its price, and what guides the walk on top of that."""
    stay = total = visits = 0
    for crane in range(len(ends)):
        stay = max(stay, ends[crane])
        total += ends[crane]
        visits += routes.counts[crane]
    crowd = 0.0
    for crane in range(len(ends)):
        crowd += smoothing.weights[at(min(stay - ends[crane], len(smoothing.weights) - 1))]
    price = land.prices.completion[at(min(stay, land.ship.periods))]
    price += land.overrun * max(0, stay - land.ship.periods)
    slope = land.slope + land.overrun if stay > land.ship.periods else land.slope
    guide = slope * smoothing.softness * np.log(crowd)
    return stay, price, guide + smoothing.per_visit * visits + smoothing.per_period * total


@compiled(inline=True)
def _keep_if_best(land: Landscape, walk: Walk, cost: float, stay: int) -> None:
    """Among schedules of one cost, the earlier completion wins, and then fewer visits."""
    record = walk.record
    noise = 1e-12 * abs(cost)
    fits, best_fits = stay <= land.ship.periods, record[STAY] <= land.ship.periods
    if (fits == best_fits and cost > record[COST] + noise) or best_fits > fits:
        return
    visits = 0
    for crane in range(land.ship.cranes):
        visits += walk.trial.counts[crane]
    is_tie = fits == best_fits and cost >= record[COST] - noise
    if not is_tie or (stay, visits) < (record[STAY], record[VISITS]):
        record[COST], record[STAY], record[VISITS] = cost, stay, visits
        copy_cranes(walk.trial, walk.best, 0, land.ship.cranes - 1)


@compiled(inline=True)
def _energy(land: Landscape, smoothing: Smoothing, walk: Walk) -> float:
    if not fill_timetable(land.ship, land.pauses, walk.trial, walk.table):
        return np.inf
    stay, cost, guide = _by_ends(land, smoothing, walk.trial, walk.table.ends)
    if np.isnan(land.prices.constant):
        stints = walk.table.shown[: list_stints(land.ship, walk.table)]
        cost += price_stints(land.prices.pair, land.prices.tariff, stints)
    else:
        cost += land.prices.constant
    _keep_if_best(land, walk, cost, stay)
    return cost + guide


@compiled()
def anneal(
    land: Landscape,
    smoothing: Smoothing,
    walk: Walk,
    moves: int,
    heat: float,
    cooling: float,
    stop: NDArray[np.bool_],
) -> None:
    """Try a number of moves, multiplying the temperature by `cooling` after each.

    Move 0 changes nothing, and so finds the energy of the start. Each call of a helper is compiled
    anew, and this way there is only one.
    """
    ship, trial, energy, rises = land.ship, walk.trial, np.inf, 0
    first, last = 0, ship.cranes - 1
    copy_cranes(walk.routes, trial, first, last)
    for move in range(moves + 1):
        if move:
            if stop[0]:
                break
            heat *= cooling
            first, last = change_routes(ship, trial, walk.random, land.mix, walk.piece[0])
        allowed = energy - heat * np.log((random_bits(walk.random) + 0.5) / 2**32)
        worth_timing = True
        for crane in range(first, last + 1):
            join_visits(ship, trial, crane)
            walk.alone[crane] = time_alone(ship, trial, crane)
            worth_timing &= trial.counts[crane] <= trial.visits.shape[1] - SPARE_STEPS
        if land.by_stay_alone and worth_timing:
            _, price, guide = _by_ends(land, smoothing, trial, walk.alone)
            worth_timing = land.prices.constant + price + guide <= allowed
        if worth_timing or not move:
            new_energy = _energy(land, smoothing, walk)
            if energy < new_energy < np.inf:
                walk.rises[rises % RISES] = new_energy - energy
                rises += 1
            if new_energy <= allowed:
                energy = new_energy
                copy_cranes(trial, walk.routes, first, last)
                continue
        copy_cranes(walk.routes, trial, first, last)
        for crane in range(first, last + 1):
            walk.alone[crane] = time_alone(ship, trial, crane)
