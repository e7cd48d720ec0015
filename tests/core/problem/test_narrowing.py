"""A narrowed pair, against the whole pair's schedules by brute force."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from qcasp_platform.kernels import price_stints
from tests.support import generated, reference
from tests.support.helpers import one_vessel, problem_of, reference_cost, rows_of, stints_of


class Limits(NamedTuple):
    begin: int
    end: int
    cranes: list
    forbidden: np.ndarray
    done: list

    def allow(self, cells):
        later = [cell for cell in cells if cell[2] >= self.begin]
        return sorted(set(cells) - set(later)) == sorted(self.done) and all(
            t < self.end and crane in self.cranes and not self.forbidden[crane, bay, t]
            for crane, bay, t, _ in later
        )


def limits_around(rng, pair, cells):
    """Limits that leave at least that schedule."""
    begin = rng.randint(0, max(cell[2] for cell in cells))
    later = [cell for cell in cells if cell[2] >= begin]
    draws = np.random.default_rng(rng.getrandbits(32))
    forbidden = draws.random((pair.cranes, pair.bays, pair.periods)) < rng.choice([0, 0.15])
    for crane, bay, t, _ in later:
        forbidden[crane, bay, t] = False
    used = {cell[0] for cell in later}
    return Limits(
        begin=begin,
        end=rng.choice([pair.periods, max(cell[3] for cell in later)]),
        cranes=[crane for crane in range(pair.cranes) if crane in used or rng.random() > 0.4],
        forbidden=forbidden,
        done=[cell for cell in cells if cell[2] < begin],
    )


def at_once(rng, pair, limits):
    return pair.narrowed(**limits._asdict())


def in_two_steps(rng, pair, limits):
    middle = rng.randint(0, limits.begin)
    before = [cell for cell in limits.done if cell[2] < middle]
    after = [cell for cell in limits.done if cell[2] >= middle]
    half = pair.narrowed(middle, limits.end, forbidden=limits.forbidden, done=before)
    return half.narrowed(limits.begin, cranes=limits.cranes, done=after)


def keeps_to(rail, first_period, cells):
    """The rules as `PairRail` describes them."""
    (cranes, bays), present = rail.earliest.shape, {cell[:3] for cell in cells}
    for bay in range(bays) if rail.whole_lots else ():
        turns = sorted((t, crane) for crane, other, t, _ in cells if other == bay)
        holders = np.flatnonzero(rail.held == bay).tolist()
        for periods in rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]]:
            own, turns = turns[:periods], turns[periods:]
            if len({crane for _, crane in own}.union(holders)) > 1:
                return False
            since, holders = first_period if holders else own[0][0], []
            present |= {(own[0][1], bay, t) for t in range(since, own[-1][0])}
    return all(t >= rail.earliest[crane, bay] for crane, bay, t, _ in cells) and all(
        abs(s - t) - 1 >= rail.gaps[b - a + cranes - 1, k - j + bays - 1]
        for (a, j, s), (b, k, t) in itertools.combinations(present, 2)
    )


def schedules_of(data, pair):
    """By the pair's own `need`, `first_period` and `rail`."""
    plain = {key: data["rules"][key] for key in ("safety_margin", "idle_cranes")}
    vessel = {"name": "V1", "workload": pair.need.tolist(), "ready": pair.first_period + 1}
    contractor = {"name": "C1", "cranes": pair.cranes, "rate": 1}
    found = map(stints_of, reference.schedules(data | {"rules": plain}, vessel, contractor))
    return [cells for cells in found if keeps_to(pair.rail, pair.first_period, cells)]


@pytest.mark.slow
@pytest.mark.parametrize("narrow", [at_once, in_two_steps])
@settings(max_examples=80)
@given(generated.randoms)
def test_it_has_exactly_the_right_schedules_at_the_right_prices(narrow, rng):
    kinds = {"additions": rng.random() < 0.6, "hard_rules": rng.random() < 0.5}
    data = generated.tiny(rng, vessels=1, cranes=2, bays=3, periods=6, most_need=3, **kinds)
    data = data if kinds["hard_rules"] else generated.with_random_tariffs(rng, data)
    problem = problem_of(data)
    whole = problem.pair(0, rng.randrange(len(data["contractors"])))
    every = reference.schedules(
        data, data["vessels"][0], data["contractors"][whole.contractor_index]
    )
    costs = {frozenset(stints_of(rows)): reference_cost(data, whole, rows) for rows in every}
    costs = {cells: cost for cells, cost in costs.items() if cost < math.inf}
    assume(costs)
    limits = limits_around(rng, whole, sorted(rng.choice(list(costs))))
    pair = narrow(rng, whole, limits)
    tariff = problem.tariff(pair)

    found = {}
    for cells in schedules_of(data, pair):
        cost = price_stints(pair.arrays, tariff, pair.plan(stints=cells).stints)
        if cost < math.inf:
            found[frozenset([*limits.done, *cells])] = cost
    expected = {cells: cost for cells, cost in costs.items() if limits.allow(cells)}
    assert found == pytest.approx(expected, abs=1e-8)
    assert (pair.feasible, pair.is_begun) == (True, bool(limits.done))
    bounds = qcasp.completion_bounds(pair, tariff)
    for cells, cost in expected.items():
        assert bounds[max(cell[2] for cell in cells)] <= cost + 1e-8


def two_bays():
    problem = problem_of(one_vessel([2, 2], 2, 9))
    return problem, problem.pair(0, 0)


def test_narrowing_never_widens():
    problem, pair = two_bays()
    narrow = pair.narrowed(2, 7, cranes=[1]).narrowed(0, 9, cranes=[0, 1])
    assert rows_of(narrow.lay_out(), 2, 9)[0] == [None] * 9
    bounds = qcasp.completion_bounds(narrow, problem.tariff(narrow))
    assert (narrow.first_period, np.flatnonzero(bounds < math.inf).tolist()) == (2, [5, 6])
    assert (pair.first_period, problem.tariff(pair).forbids) == (0, False)


@pytest.mark.parametrize("limits", [{"begin": 8}, {"end": 1}, {"begin": 12}, {"cranes": []}])
def test_a_pair_may_be_left_no_schedule(limits):
    problem, pair = two_bays()
    narrow = pair.narrowed(**limits)
    assert qcasp.completion_bounds(narrow, problem.tariff(narrow)).min() == math.inf


@pytest.mark.parametrize(
    ("limits", "complaint"),
    [
        ({"cranes": [2]}, "cranes has 2; C1's are 0 to 1"),
        ({"forbidden": [True, False]}, r"forbidden has shape \(2,\), not \(2, 2, 9\)"),
        ({"done": [(0, 0, 1)]}, "rows of four whole numbers"),
        ({"done": [(0, 0, 0, 12)]}, "do not fit 2 cranes and 9 periods"),
        ({"done": [(0, 2, 0, 1)]}, "done has a bay that V1 does not have"),
    ],
)
def test_limits_that_do_not_fit_the_pair_are_refused(limits, complaint):
    with pytest.raises(ValueError, match=complaint):
        two_bays()[1].narrowed(**limits)


def test_a_narrowed_pair_keeps_its_bans_under_the_whole_pairs_tariff():
    problem = problem_of(one_vessel([2, 2], 2, 9))
    pair = problem.pair(0, 0)
    assert set(pair.narrowed(cranes=[1]).lay_out(None, problem.tariff(pair))[:, 0]) == {1}
