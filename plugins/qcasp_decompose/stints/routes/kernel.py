"""The annealing loop over routes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState, random_bits
from qcasp_decompose.stints.routes.moves import change_routes
from qcasp_decompose.stints.routes.pauses import Pauses
from qcasp_decompose.stints.routes.prices import StintPrices, Tally, cost_but_completion
from qcasp_decompose.stints.routes.routes import (
    SPARE_STEPS,
    Routes,
    copy_cranes,
    join_visits,
    time_alone,
)
from qcasp_decompose.stints.routes.timetable import Timetable, fill_timetable
from qcasp_decompose.stints.ship import Ship, at
from qcasp_platform import FloatArray, IntArray, compiled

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


class Shaping(NamedTuple):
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
    tally: Tally
    alone: IntArray
    """[crane]: `time_alone` of the trial."""
    piece: NDArray[np.void]
    random: RandomState
    rises: FloatArray
    """The latest `RISES` increases that were tried."""


@compiled(inline=True)
def _by_ends(
    land: Landscape, shaping: Shaping, routes: Routes, ends: IntArray
) -> tuple[int, float, float]:
    """The stay, its price, and what guides the walk on top of that."""
    stay = total = visits = 0
    for crane in range(len(ends)):
        stay, total, visits = (
            max(stay, ends[crane]),
            total + ends[crane],
            visits + routes.counts[crane],
        )
    crowd = 0.0
    for crane in range(len(ends)):
        crowd += shaping.weights[at(min(stay - ends[crane], len(shaping.weights) - 1))]
    price = land.prices.completion[at(min(stay, land.ship.periods))]
    price += land.overrun * max(0, stay - land.ship.periods)
    slope = land.slope + land.overrun * (stay > land.ship.periods)
    guide = slope * shaping.softness * np.log(crowd)
    return stay, price, guide + shaping.per_visit * visits + shaping.per_period * total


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


@compiled()
def _energy(land: Landscape, shaping: Shaping, walk: Walk) -> float:
    if not fill_timetable(land.ship, land.pauses, walk.trial, walk.table):
        return np.inf
    stay, cost, guide = _by_ends(land, shaping, walk.trial, walk.table.ends)
    if land.prices.only_completion:
        cost += land.prices.constant
    else:
        cost += cost_but_completion(land.ship, land.prices, walk.table, walk.tally, stay)
    _keep_if_best(land, walk, cost, stay)
    return cost + guide


@compiled()
def anneal(
    land: Landscape,
    shaping: Shaping,
    walk: Walk,
    moves: int,
    heat: float,
    cooling: float,
    stop: NDArray[np.bool_],
) -> None:
    """Try a number of moves, multiplying the temperature by `cooling` after each."""
    ship, trial, rises = land.ship, walk.trial, 0
    copy_cranes(walk.routes, trial, 0, ship.cranes - 1)
    energy = _energy(land, shaping, walk)
    for crane in range(ship.cranes):
        walk.alone[crane] = time_alone(ship, trial, crane)
    for _ in range(moves):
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
            _, price, guide = _by_ends(land, shaping, trial, walk.alone)
            worth_timing = land.prices.constant + price + guide <= allowed
        if worth_timing:
            new_energy = _energy(land, shaping, walk)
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


@compiled()
def loosen(land: Landscape, shaping: Shaping, walk: Walk) -> None:
    """Replace fixed times by yielding to a side, wherever that is no worse."""
    copy_cranes(walk.routes, walk.trial, 0, land.ship.cranes - 1)
    energy = _energy(land, shaping, walk)
    for _ in range(2):
        for step in range(walk.trial.visits.shape[1]):
            for crane in range(land.ship.cranes):
                visit = walk.trial.visits[crane, step]
                fixed = visit["not_before"] if step < walk.trial.counts[crane] else 0
                for side in range(3 if fixed else 0):
                    visit["not_before"], visit["yields_to"] = 0, (side + 1) % 3 - 1
                    freed = _energy(land, shaping, walk)
                    if freed <= energy:
                        energy = freed
                        break
                    visit["not_before"], visit["yields_to"] = fixed, 0
    copy_cranes(walk.trial, walk.routes, 0, land.ship.cranes - 1)
