"""A vessel's plan as stints, and their price."""

import copy
import math
import pickle

import attrs
import numba
import numpy as np
import pytest
from hypothesis import assume, given, settings

import qcasp_platform as qcasp
from qcasp_platform.kernels import price_period, price_stints, price_work
from tests.support import generated
from tests.support.helpers import (
    one_vessel,
    problem_of,
    reference_cost,
    rows_of,
    stints_of,
)

PROBLEM = problem_of(one_vessel([3, 1], 2, 5, terms=[{"use": "crane_use", "cost": 1}]))
PAIR = PROBLEM.pair(0, 0)
SCHEDULE = [[-1, 0, 0, -1, 0], [1, -1, -1, -1, -1]]
STINTS = [[1, 1, 0, 1], [0, 0, 1, 3], [0, 0, 4, 5]]


def any_work(rng):
    """Under any prices: the data, a pair, its tariff, and rows that need not be valid."""
    data = generated.instance(rng, vessels=1, cranes=4, bays=5, periods=9, most_need=4)
    if rng.random() < 0.6:
        data = generated.with_hard_rules(rng, data)
    else:
        data = generated.with_random_tariffs(rng, data)
    [part], problem = generated.any_plan(rng, data)["vessels"], problem_of(data)
    pair = problem.pair(0, int(part["contractor"][1:]) - 1)
    end = rng.randint(1, pair.periods)
    kept = [t for t in range(pair.first_period, end) if rng.random() < 0.8]
    rows = [[bay if t in kept else None for t, bay in enumerate(row)] for row in part["cranes"]]
    assume(pair.offered and stints_of(rows))
    return data, pair, problem.tariff(pair), rows


def price_by_period(pair, tariff, schedule, completion):
    last_bays, last_ends = np.full(pair.cranes, -1), np.full(pair.cranes, -1)
    served, left = np.zeros(len(pair.need), np.int64), pair.remaining[:, 0].copy()
    cost, peak = 0.0, 0
    for t in range(pair.first_period, completion):
        gangs = 0
        for crane in range(pair.cranes):
            bay = schedule[crane, t]
            if bay >= 0:
                cost += price_work(
                    pair, tariff, crane, bay, t, t + 1, last_bays[crane], last_ends[crane]
                )
                last_bays[crane], last_ends[crane], gangs = bay, t + 1, gangs + 1
                served[bay] = min(served[bay] + 1, pair.remaining.shape[1] - 1)
                left[bay] = pair.remaining[bay, served[bay]]
        peak = max(peak, gangs) if t and pair.shifts[t] == pair.shifts[t - 1] else gangs
        cost += price_period(pair, tariff, t, gangs, peak, left, t + 1 == completion)
    return cost


@numba.njit
def price_in_a_kernel(pair, tariff, stints):
    return price_stints(pair, tariff, stints)


by_period_in_a_kernel = numba.njit(price_by_period)


@settings(max_examples=50)
@given(generated.randoms)
def test_stints_in_any_order_give_the_schedule_and_back(rng):
    _, pair, _, rows = any_work(rng)
    cells = stints_of(rows)
    part = pair.plan(stints=rng.sample(cells, len(cells)))
    assert part.schedule.tolist() == [[(bay or 0) - 1 for bay in row] for row in rows]
    assert part == pair.plan(part.schedule) == pair.plan(stints=part.stints)
    assert rows_of(part.stints, pair.cranes, pair.periods) == rows
    assert part.completion == max(end for *_, end in cells)


def test_stints_are_whole_and_in_the_order_of_time():
    assert PAIR.plan(SCHEDULE).stints.tolist() == STINTS
    pieces = [(0, 0, 4, 5), (0, 0, 2, 3), (1, 0, 3, 3), (0, 0, 1, 2), (1, 1, 0, 1)]
    assert PAIR.plan(stints=pieces).stints.tolist() == STINTS
    idle = PAIR.plan(stints=[])
    assert (idle.completion, idle.schedule.tolist()) == (0, [[-1] * 5] * 2)


@pytest.mark.parametrize("part", [PAIR.plan(SCHEDULE), PAIR.plan(stints=STINTS)])
def test_a_vessels_plan_is_still_a_value_of_three_fields(part):
    fields = attrs.asdict(part)
    assert list(fields) == ["name", "contractor", "schedule"]
    assert fields["schedule"].tolist() == SCHEDULE
    copies = [copy.copy(part), copy.deepcopy(part), pickle.loads(pickle.dumps(part))]
    for same in (*copies, attrs.evolve(part), qcasp.VesselPlan(**fields)):
        assert (same, same.stints.tolist(), same.schedule.tolist()) == (part, STINTS, SCHEDULE)
    assert attrs.evolve(part, contractor="C2") != part
    assert attrs.evolve(part, schedule=[[1]]).stints.tolist() == [[0, 1, 0, 1]]
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        part.name = "V2"
    for array in (part.schedule, part.stints):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1


@pytest.mark.parametrize(
    ("stints", "complaint"),
    [
        ([(0, 0, 1)], "rows of four whole numbers"),
        ([(0, 0, 0, 1.5)], "rows of four whole numbers"),
        ([0, 0, 0, 1], "rows of four whole numbers"),
        ([(0, 0, 2, 1)], "must end after it begins"),
        ([(0, 0, 0, 2), (0, 1, 1, 3)], "before its crane's next"),
        ([(-1, 0, 0, 1)], "count from 0"),
        ([(0, -1, 0, 1)], "count from 0"),
        ([(0, 0, -1, 1)], "count from 0"),
        ([(2, 0, 0, 1)], "do not fit 2 cranes and 5 periods"),
        ([(0, 0, 4, 6)], "do not fit 2 cranes and 5 periods"),
    ],
)
def test_stints_that_are_no_schedule_are_refused(stints, complaint):
    with pytest.raises(ValueError, match=complaint):
        PAIR.plan(stints=stints)


@pytest.mark.parametrize("given", [{}, {"schedule": SCHEDULE, "stints": STINTS}])
def test_a_plan_takes_one_form(given):
    with pytest.raises(TypeError, match="either a schedule or stints"):
        PAIR.plan(**given)


@settings(max_examples=80)
@given(generated.randoms)
def test_both_ways_of_pricing_equal_the_plain_reading(rng):
    data, pair, tariff, rows = any_work(rng)
    part, expected = pair.plan(stints=stints_of(rows)), reference_cost(data, pair, rows)
    unjoined = np.array(stints_of(rows))
    unjoined.flags.writeable = False  # as the kernel is compiled for
    found = [
        price_stints(pair.arrays, tariff, part.stints),
        price_stints(pair.arrays, tariff, unjoined),
        price_by_period(pair.arrays, tariff, part.schedule, part.completion),
    ]
    assert found == pytest.approx([expected] * 3, abs=1e-8)


@pytest.mark.slow
@settings(max_examples=100)
@given(generated.randoms)
def test_an_authors_own_kernel_gets_the_same_prices(rng):
    data, pair, tariff, rows = any_work(rng)
    part = pair.plan(stints=stints_of(rows))
    found = [
        price_in_a_kernel(pair.arrays, tariff, part.stints),
        by_period_in_a_kernel(pair.arrays, tariff, part.schedule, part.completion),
    ]
    assert found == pytest.approx([reference_cost(data, pair, rows)] * 2, abs=1e-8)


@pytest.mark.parametrize("begin", [0, 1, 7])
@pytest.mark.parametrize("stride", [2, 3, 5])
def test_a_stride_estimates_the_imbalance(stride, begin):
    problem = problem_of(one_vessel([60, 25, 40], 2, 99, terms=[{"use": "imbalance", "cost": 1}]))
    pair = problem.pair(0, 0)
    priced = problem.tariff(pair), pair.narrowed(begin).lay_out()
    estimate = price_stints(pair.arrays._replace(imbalance_stride=stride), *priced)
    assert estimate == pytest.approx(price_stints(pair.arrays, *priced), rel=0.03)


def price(stints):
    rows = np.array(stints, np.int64).reshape(-1, 4)
    rows.flags.writeable = False
    return price_stints(PAIR.arrays, PROBLEM.tariff(PAIR), rows)


def test_no_work_is_free_and_work_beyond_the_horizon_is_forbidden():
    assert [price([]), price([(0, 0, 4, 5)]), price([(0, 0, 4, 6)])] == [0, 5, math.inf]


@pytest.mark.parametrize(
    ("stints", "complaint"),
    [
        ([(2, 0, 0, 1)], "a crane or a bay that its pair does not have"),
        ([(0, 2, 0, 1)], "a crane or a bay that its pair does not have"),
        ([(0, 0, 2, 3), (0, 1, 0, 1)], "order of time"),
        ([(0, 0, -1, 1)], "order of time"),
    ],
)
def test_stints_that_cannot_be_priced_are_refused(stints, complaint):
    with pytest.raises(ValueError, match=complaint):
        price(stints)


def test_a_changed_tariff_has_tables_of_the_compiled_type():
    tariff = PROBLEM.tariff(PAIR)
    changed = tariff.with_tables(hire=[3, qcasp.FORBIDDEN], fixed=2)
    assert numba.typeof(changed) == numba.typeof(tariff)
    assert (tariff.forbids, changed.forbids) == (False, True)
    assert PAIR.openings(tariff) is None
    assert PAIR.openings(changed).work.any(axis=(1, 2)).tolist() == [True, False]
