import datetime as dt

import numpy as np
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import problem_of

DAY = {
    "periods": 6,
    "period": "1 h",
    "start": "2026-03-02T10:00",
    "contractors": [
        {"name": "A", "cranes": 3, "rate": "10/h", "crane_names": ["QC1", "QC2", "QC3"]},
        {"name": "B", "cranes": 1, "rate": "10/h"},
    ],
    "vessels": [
        {"name": "Heron", "workload": [5, 5], "bay_numbers": [6, 2], "due": 3},
        {"name": "Tern", "workload": [5, 5, 5]},
    ],
}
SPRING = {"start": "2026-03-29T00:00", "time_zone": "Europe/Amsterdam"}
AUTUMN = SPRING | {"start": "2026-10-25T00:00"}


def tariff_of(term, vessel=0, contractor=0, **changes):
    problem = problem_of(DAY | changes | {"terms": [term]})
    return problem.tariff(problem.pair(vessel, contractor))


def banned(table, length=6):
    return (np.flatnonzero(np.broadcast_to(np.isinf(table).ravel(), length)) + 1).tolist()


@pytest.mark.parametrize(
    ("when", "changes", "expected"),
    [
        ({"periods": [2, 5]}, {}, [2, 5]),
        ({"periods": []}, {}, []),
        ({"hours": "11:59-13:00"}, {}, [2, 3]),
        ({"hours": "11-12", "weekdays": ["tue"]}, {}, []),
        ({"weekdays": ["mon"]}, {}, [1, 2, 3, 4, 5, 6]),
        ({"from": "2026-03-02T11:30", "to": "2026-03-02T13:00"}, {}, [2, 3]),
        ({"from": dt.datetime(2026, 3, 2, 14)}, {}, [5, 6]),
        ({"to": "2026-03-02 11:01"}, {}, [1, 2]),
        ({"from": dt.date(2026, 3, 1), "to": dt.date(2026, 3, 3)}, {}, [1, 2, 3, 4, 5, 6]),
        ({"hours": ["10:00-10:20", "12-13"], "from": "2026-03-02T10:30"}, {}, [3]),
        ({"hours": "10:20-11:00"}, {"period": None, "period_hours": 0.3333333}, [2, 3]),
        ({"from": "2026-03-29T03:00", "to": "2026-03-29T04:00"}, SPRING, [3]),
        ({"from": "2026-03-29T02:30"}, SPRING, [3, 4, 5, 6]),
        ({"from": "2026-03-29T03:00Z"}, SPRING, [5, 6]),
        ({"hours": "02:00-02:30"}, SPRING, []),
        ({"from": "2026-10-25T02:00", "to": "2026-10-25T02:30"}, AUTUMN, [3]),
        ({"hours": "02:00-02:30"}, AUTUMN, [3, 4]),
        ({"hours": "01-04", "from": "2026-10-25T03:00"}, AUTUMN, [5]),
    ],
)
def test_a_period_is_banned_if_any_part_of_it_is(when, changes, expected):
    assert banned(tariff_of({"use": "no_work", **when}, **changes).work) == expected
    gangs = tariff_of({"use": "max_gangs", "gangs": 2, **when}, **changes).gangs
    assert banned(gangs[:, -1]) == expected
    assert np.isfinite(gangs[:, :3]).all()


def test_a_surcharge_between_two_moments_is_paid_in_proportion():
    holiday = {
        "use": "surcharge",
        "cost": "8/h",
        "from": "2026-03-02T11:45",
        "to": "2026-03-02T13:30",
    }
    assert tariff_of(holiday).work.ravel().tolist() == [0, 2, 8, 4, 0, 0]


@pytest.mark.parametrize(
    ("where", "pair", "shape", "expected"),
    [
        ({"cranes": ["QC3", 1]}, (0, 0), (3, 1, 1), [1, 3]),
        ({"cranes": ["2"]}, (0, 0), (3, 1, 1), [2]),
        ({"cranes": ["QC1", 2], "periods": [1]}, (0, 1), (1, 1, 1), []),
        ({"cranes": []}, (0, 0), (1, 1, 1), []),
        ({"bays": [2]}, (0, 0), (1, 2, 1), [2]),
        ({"bays": [1]}, (0, 0), (1, 1, 1), []),
        ({"bays": [1, 6]}, (1, 0), (1, 3, 1), [1]),
        ({"cranes": [2], "bays": [6]}, (0, 0), (3, 2, 1), [3]),
    ],
)
def test_cranes_and_bays_go_by_their_names_and_idle_axes_are_short(where, pair, shape, expected):
    work = tariff_of({"use": "no_work", **where}, *pair).work
    assert (work.shape, banned(work, work.size)) == (shape, expected)


def test_grace_rounds_down_and_a_vessel_without_due_is_free():
    deadline = {"use": "deadline", "grace": "119 min"}
    assert banned(tariff_of(deadline).completion) == [5, 6]
    assert banned(tariff_of(deadline, vessel=1).completion) == []


@pytest.mark.parametrize(
    ("term", "changes", "message"),
    [
        ({}, {}, "would forbid all work"),
        ({"cranes": ["QC4"]}, {}, r'cranes\[1\]: unknown crane "QC4"'),
        ({"cranes": [1, 4]}, {}, r"cranes\[2\]: no contractor has a crane 4"),
        ({"cranes": [0]}, {}, "at least 1"),
        ({"bays": [4]}, {}, "no vessel has a bay 4"),
        ({"periods": ["2 h"]}, {}, "a moment is needed"),
        ({"from": "2026-03-02T12:00", "to": "2026-03-02T12:00"}, {}, "to: .* is not after from"),
        ({"from": "2026-03-02T12:00Z"}, {}, "from: .* start has none"),
        ({"from": "12:00"}, {}, "is not a date and time"),
        ({"to": "2026-03-02T12:00"}, {"start": None}, "need the instance's start"),
        ({"use": "shift_gangs", "cost": "5/h"}, {}, "does not depend on time"),
        ({"use": "deadline", "grace": "5/h"}, {}, "a length of time is needed"),
    ],
)
def test_bad_options(term, changes, message):
    with pytest.raises(qcasp.InputError, match=message):
        tariff_of({"use": "no_work"} | term, **changes)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ({"use": "no_work", "from": "2026-03-02T16:00"}, "outside the horizon"),
        ({"use": "max_gangs", "gangs": 1, "to": "2026-02-03T12:00"}, "outside the horizon"),
        ({"use": "no_work", "periods": [7]}, "beyond the horizon"),
        ({"use": "deadline"}, "no vessel has a due time"),
        ({"use": "shift_gangs", "cost": 0}, "as one shift"),
    ],
)
def test_a_rule_that_is_probably_mistaken_draws_a_warning(term, message):
    with pytest.warns(qcasp.InputWarning, match=message):
        tariff = tariff_of(term, vessels=DAY["vessels"][1:])
    assert not any(map(np.any, tariff))
