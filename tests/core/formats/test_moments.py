import pytest

import qcasp_platform as qcasp
from tests.support.helpers import one_vessel, write_instance


def vessel_with(tmp_path, start="2026-03-02T06:00", period_hours=2, **times):
    data = one_vessel([1], 1, 99) | {"start": start, "period_hours": period_hours}
    data["vessels"][0] |= times
    return qcasp.load_instance(write_instance(tmp_path / "day.json", data)).vessels[0]


@pytest.mark.parametrize(
    ("time", "ready", "due"), [("06:00", 1, 0), ("07:59", 2, 0), ("08:00", 2, 1), ("08:01", 3, 1)]
)
def test_only_whole_periods_count(tmp_path, time, ready, due):
    vessel = vessel_with(tmp_path, ready=f"2026-03-02T{time}", due=f"2026-03-02 {time}")
    assert (vessel.ready, vessel.due) == (ready, due)


def test_a_vessel_that_is_already_there_is_ready_at_once(tmp_path):
    assert vessel_with(tmp_path, ready="2026-03-01T22:00").ready == 1


def test_a_due_day_lasts_until_its_end(tmp_path):
    with pytest.warns(qcasp.InputWarning, match="end of that day"):
        assert vessel_with(tmp_path, "2026-03-02", 24, due="2026-03-04").due == 3


def test_a_rounded_period_length(tmp_path):
    assert vessel_with(tmp_path, period_hours=0.166667, due="2026-03-02T16:00").due == 60


def test_time_zones(tmp_path):
    with pytest.warns(qcasp.InputWarning, match="another offset"):
        assert vessel_with(tmp_path, "2026-03-02T06:00+02:00", due="2026-03-02T08:00Z").due == 2
    with pytest.raises(qcasp.InputError, match=r'vessels\["V1"\].due: .* start has none'):
        vessel_with(tmp_path, due="2026-03-02T08:00Z")


@pytest.mark.parametrize("fault", [{"period_hours": "2"}, {"period_hours": 0}, {"start": "soon"}])
def test_a_faulty_clock_is_named_and_not_taken_for_a_missing_one(tmp_path, fault):
    with pytest.raises(qcasp.InputError) as caught:
        vessel_with(tmp_path, due="2026-03-02T08:00", **fault)
    assert caught.value.path == tuple(fault)


@pytest.mark.parametrize("due", ["2026-04-02T17:00", 1700])
def test_a_due_date_long_after_the_horizon(tmp_path, due):
    with pytest.warns(qcasp.InputWarning, match="long after the last period ends, Tue 10 Mar"):
        vessel_with(tmp_path, due=due)
    assert vessel_with(tmp_path, due=120).due == 120
