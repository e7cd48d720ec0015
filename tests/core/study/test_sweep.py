from qcasp_platform.study.sweep import varied
from tests.support.helpers import case


def test_workload_and_rate_are_scaled_and_due_is_shifted():
    instance = case("small-01")
    assert varied(instance, "workload", 0.5).vessels[1].workload == (17, 27, 28.5, 45)
    assert [each.rate for each in varied(instance, "rate", 2.0).contractors] == [60, 58, 58, 48]
    assert [each.due for each in varied(instance, "due", -5.0).vessels] == [0, 2]
