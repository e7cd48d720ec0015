"""Laying work out at its earliest: a vessel's own, and the calls at the quay."""

import itertools

import pytest
from hypothesis import given, settings

import qcasp_platform as qcasp
from tests.support import generated, reference
from tests.support.helpers import one_vessel, problem_of, rows_of, stints_of

PERIODS = 150


def with_breaks(rng):
    """One pair with time to spare, under any rules of the rail, breaks and a limit on gangs."""
    data = generated.instance(rng, vessels=1, cranes=4, bays=5, most_need=3)
    data["contractors"] = data["contractors"][:1]
    data["vessels"] = [{key: data["vessels"][0][key] for key in ("name", "workload", "ready")}]
    data = generated.with_additions(rng, data) if rng.random() < 0.8 else data
    cranes, early = data["contractors"][0]["cranes"], range(1, 16)
    terms = [
        {"use": "no_work", "label": "break", "periods": rng.sample(early, 3)},
        {"use": "no_work", "cranes": [rng.randint(1, cranes)], "periods": rng.sample(early, 6)},
        {"use": "max_gangs", "label": "few", "gangs": 1, "periods": rng.sample(early, 6)},
        {"use": "max_gangs", "gangs": 2},
    ]
    data |= {"periods": PERIODS, "terms": [each for each in terms if rng.random() < 0.5]}
    problem = problem_of(data)
    return data, problem, problem.pair(0, 0)


def any_order(rng, pair):
    """All the pair's work, by any cranes and in any order that keeps that of a bay's lots."""
    rail, by_bay = pair.rail, []
    for bay in range(pair.bays):
        lots = rail.lot_periods[rail.first_lot[bay] : rail.first_lot[bay + 1]].tolist()
        if not rail.whole_lots and lots and (cut := rng.randrange(lots[0])):
            lots = [cut, lots[0] - cut]
        by_bay.append(lots)
    bays = [bay for bay, lots in enumerate(by_bay) for _ in lots]
    work = []
    for bay in rng.sample(bays, len(bays)):
        begin = rng.choice([0, 0, 0, 5])
        work.append((rng.randrange(pair.cranes), bay, begin, begin + by_bay[bay].pop(0)))
    return work


def plainly_laid_out(data, work):
    [vessel], [contractor], rules = data["vessels"], data["contractors"], data["rules"]
    rows, ready = rows_of([], contractor["cranes"], PERIODS), vessel["ready"]
    starts = enumerate(vessel.get("crane_starts", {}).get("C1", []), 1)
    earlier = [(c, ready - 1, reference.place(vessel, bay)) for c, bay in starts if bay]

    def follows(cell, other):
        is_apart = cell[0] != other[0] and reference.far_enough(
            rules, cell, (other[0], cell[1], other[2])
        )
        return is_apart or (cell[1] > other[1] and reference.far_enough(rules, cell, other))

    def is_open(crane, t, bay):
        gangs = 1 + sum(row[t - 1] is not None for row in rows)
        return not any(
            reference.is_banned(term, vessel, contractor, crane, t, bay)
            if term["use"] == "no_work"
            else gangs > term["gangs"] and t in term.get("periods", [t])
            for term in data["terms"]
        )

    for crane, bay, begin, end in work:
        cells = ((crane + 1, t, bay + 1) for t in itertools.count(max(ready, begin + 1)))
        free = (c for c in cells if all(follows(c, other) for other in earlier) and is_open(*c))
        for cell in itertools.islice(free, end - begin):
            rows[crane][cell[1] - 1] = bay + 1
        earlier.append(cell)
    return rows


def is_valid(data, stints):
    rows = rows_of(stints, data["contractors"][0]["cranes"], PERIODS)
    return reference.is_valid(data, {"vessels": [{"contractor": "C1", "cranes": rows}]})


@settings(max_examples=60)
@given(generated.randoms)
def test_work_in_any_order_is_valid_and_as_early_as_it_can_be(rng):
    data, problem, pair = with_breaks(rng)
    work = any_order(rng, pair)
    stints = pair.lay_out(work, problem.tariff(pair))
    assert rows_of(stints, pair.cranes, PERIODS) == plainly_laid_out(data, work)
    assert is_valid(data, stints)
    assert is_valid(data, pair.lay_out(tariff=problem.tariff(pair)))


@settings(max_examples=60)
@given(generated.randoms)
def test_the_rest_of_the_work_follows_on_from_what_is_done(rng):
    data, problem, pair = with_breaks(rng)
    first = pair.lay_out(any_order(rng, pair), problem.tariff(pair))
    cells = stints_of(rows_of(first, pair.cranes, PERIODS))
    now = rng.choice(cells)[2]
    done = [cell for cell in cells if cell[2] < now]
    rest = pair.narrowed(now, done=done)
    for work in (any_order(rng, rest), None):
        later = rest.lay_out(work, problem.tariff(rest))
        assert later[:, 2].min() >= now
        assert is_valid(data, [*done, *later])


def test_an_open_lot_goes_first_and_stays_with_its_crane():
    pair = problem_of(one_vessel([3, 1], 2, 9, whole_lots=True)).pair(0, 0)
    rest = pair.narrowed(done=[(1, 0, 0, 1)])
    assert rest.lay_out([(1, 1, 0, 1), (0, 0, 0, 2)]).tolist() == [[1, 0, 1, 3], [1, 1, 3, 4]]


def test_work_that_finds_no_room_goes_beyond_the_horizon():
    problem = problem_of(one_vessel([3], 1, 4, terms=[{"use": "no_work", "periods": [2, 4]}]))
    pair = problem.pair(0, 0)
    stints = pair.lay_out([(0, 0, 0, 3)], problem.tariff(pair))
    assert stints.tolist() == [[0, 0, 0, 1], [0, 0, 2, 3], [0, 0, 4, 5]]


@pytest.mark.parametrize("is_begun", [False, True])
@pytest.mark.parametrize("row", [(2, 0, 0, 1), (-1, 0, 0, 1), (0, 2, 0, 1), (0, 0, 1, 1)])
def test_work_that_the_pair_does_not_have_is_refused(row, is_begun):
    pair = problem_of(one_vessel([2, 2], 2, 9)).pair(0, 0)
    with pytest.raises(ValueError, match="a crane and a bay of the pair, and at least one period"):
        (pair.narrowed(done=[(0, 0, 0, 1)]) if is_begun else pair).lay_out([row])


def calls(rng, *, berths):
    """The problem, and any contractor for each vessel."""
    contractors = [{"name": f"C{n}", "cranes": 1, "rate": 1} for n in range(4)]
    vessels = [
        {"name": f"V{n}", "workload": [rng.randint(1, 4)], "ready": rng.randint(1, 4)}
        | ({"berth": rng.randint(1, 3)} if berths else {})
        for n in range(rng.randint(2, 5 if berths else 3))
    ]
    rules = {"changeover": rng.randint(0, 2)} if berths else {}
    data = {"periods": 40, "rules": rules, "contractors": contractors, "vessels": vessels}
    problem = problem_of(data | {"terms": []})
    return problem, [problem.pair(v, rng.randrange(4)) for v in range(len(vessels))]


def end_of(pair, start):
    return start + pair.shortest_stay


def violations(problem, starts):
    parts = (pair.plan(stints=[(0, 0, t, end_of(pair, t))]) for pair, t in starts.items())
    return problem.check(qcasp.Plan(parts)).violations


@settings(max_examples=50)
@given(generated.randoms)
def test_calls_in_any_order_start_as_soon_as_check_allows(rng):
    problem, pairs = calls(rng, berths=True)
    pairs = rng.sample(pairs, len(pairs))
    starts = dict(zip(pairs, qcasp.earliest_starts(pairs, end_of), strict=True))
    assert not violations(problem, starts)
    for pair, start in starts.items():
        assert start == 0 or violations(problem, starts | {pair: start - 1})
    for one, other in itertools.combinations(pairs, 2):
        berths = [pair.vessel.berth for pair in pairs]
        is_alone = berths.count(one.vessel.berth) == berths.count(other.vessel.berth) == 1
        assert starts[one] < starts[other] or not (is_alone and one.conflicts_with(other))


@settings(max_examples=50)
@given(generated.randoms)
def test_calls_conflict_if_check_refuses_them_at_once(rng):
    problem, pairs = calls(rng, berths=True)
    named = {
        frozenset((v.vessel, v.other_vessel)) for v in violations(problem, dict.fromkeys(pairs, 5))
    }
    for one, other in itertools.permutations(pairs, 2):
        assert one.conflicts_with(other) == ({one.vessel.name, other.vessel.name} in named)


@settings(max_examples=40)
@given(generated.randoms)
def test_without_berths_no_wait_ends_a_conflict(rng):
    problem, pairs = calls(rng, berths=False)
    far_apart = {pair: 10 * (1 + pair.vessel_index) for pair in pairs}
    conflict = any(one.conflicts_with(other) for one, other in itertools.combinations(pairs, 2))
    assert conflict == bool(violations(problem, far_apart))
    if conflict:
        with pytest.raises(ValueError, match="contractors keep the vessels' order"):
            qcasp.earliest_starts(pairs, end_of)
    else:
        assert qcasp.earliest_starts(pairs, end_of) == [pair.vessel.ready - 1 for pair in pairs]


def two_berths():
    data = one_vessel([3], 1, 20, changeover=1)
    vessels = [{"name": f"V{n}", "workload": [3], "berth": n} for n in (1, 2)]
    problem = problem_of(data | {"vessels": vessels})
    return problem.pair(0, 0), problem.pair(1, 0)


def test_a_vessel_that_is_begun_goes_first():
    waiting, served = two_berths()
    assert qcasp.earliest_starts([waiting, served], end_of) == [0, 4]
    assert qcasp.earliest_starts([waiting, served.narrowed(done=[(0, 0, 0, 1)])], end_of) == [4, 1]
    assert qcasp.earliest_starts([], end_of) == []


def test_a_vessel_is_served_once():
    pair, _ = two_berths()
    with pytest.raises(ValueError, match="a vessel is among the pairs twice"):
        qcasp.earliest_starts([pair, pair], end_of)
