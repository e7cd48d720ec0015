"""Clock times follow summer time, and periods keep their real length."""

import datetime as dt

import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_platform.analysis.ticks import clock_ticks
from qcasp_platform.problem.data.instance import clock_of
from qcasp_platform.problem.data.times import clock_time

SPRING, AUTUMN = "2026-03-28T22:00", "2026-10-24T22:00"


def night(start, zone="Europe/Amsterdam", period="30 min", periods=40, terms=(), **times):
    return qcasp.Instance(
        start=start,
        time_zone=zone,
        period=period,
        periods=periods,
        contractors=[qcasp.Contractor("A", 1, 1)],
        vessels=[qcasp.Vessel("V", [1], **times)],
        terms=terms,
    )


@pytest.mark.parametrize(
    ("start", "zone", "due", "period"),
    [
        (SPRING, "Europe/Amsterdam", "2026-03-29T06:00", 14),
        (SPRING, None, "2026-03-29T06:00", 16),
        (SPRING, "Europe/Amsterdam", "2026-03-29T02:30", 9),  # skipped: as 03:30
        (AUTUMN, "Europe/Amsterdam", "2026-10-25T02:30", 9),  # repeated: the first
        (AUTUMN, "Europe/Amsterdam", "2026-10-25T02:30+01:00", 11),
        ("2026-10-24T20:00Z", "Europe/Amsterdam", "2026-10-25T06:00", 18),
    ],
)
def test_a_due_time(start, zone, due, period):
    assert night(start, zone, due=due).vessels[0].due == period


def test_a_repeated_time_says_which_it_is():
    times = [clock_time(night(AUTUMN), period) for period in (9, 11, 12)]
    assert times == ["Sun 25 Oct 02:30 CEST", "Sun 25 Oct 02:30 CET", "Sun 25 Oct 03:00"]


@pytest.mark.parametrize(
    ("zone", "fix"), [("Amsterdam", 'mean "Europe/Amsterdam"'), ("../x", "an IANA name")]
)
def test_an_unknown_zone(zone, fix):
    with pytest.raises(qcasp.InputError, match=f"time_zone: unknown time zone .*{fix}"):
        night(SPRING, zone)


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("minutes", [1, 45, 1440])
def test_a_surcharge_follows_the_clock_minute_by_minute(start, minutes):
    terms = [qcasp.TermSpec("surcharge", {"cost": 1, "hours": "23:00-02:30", "weekdays": ["sat"]})]
    instance = night(start, period=f"{minutes} min", periods=2880 // minutes, terms=terms)
    problem = qcasp.build_problem(instance)
    faces = [instance.end_of(minute / minutes) for minute in range(2880)]
    inside = [(5, 23, 0) <= (at.weekday(), at.hour, at.minute) < (6, 2, 30) for at in faces]
    expected = np.reshape(inside, (-1, minutes)).mean(axis=1)
    assert problem.tariff(problem.pair(0, 0)).work.ravel() == pytest.approx(expected)


@pytest.mark.parametrize("period", ["1 min", "7 min", "1 h"])
def test_ticks_stand_at_round_times(period):
    instance = night("2026-03-28T21:10", period=period, periods="10 h")
    ticks = clock_ticks(clock_of(instance), 0, instance.periods, 13)
    assert [tick.time for tick in ticks[:5]] == ["22:00", "23:00", "00:00", "01:00", "03:00"]
    assert instance.end_of(ticks[4].at).time() == dt.time(3)
    assert [tick.day for tick in ticks if tick.day] == ["Sat 28 Mar", "Sun 29 Mar"]
