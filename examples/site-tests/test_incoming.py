"""A site's tests of its own procedure and limits. Installing gearstation brings the fixture."""

import pytest

GEAR = "PMG-14A-100-M"


def test_a_good_unit_passes_under_our_limit(simulated_bench):
    record = simulated_bench.run(GEAR, "incoming")
    assert record.verdict == "pass"
    assert [m.high for m in record.measurements if m.name == "running_torque"] == [0.022]


@pytest.mark.parametrize("fault", ["high-friction", "wrong-ratio"])
def test_a_bad_unit_fails(simulated_bench, fault):
    assert simulated_bench.run(GEAR, "incoming", faults=[fault]).verdict == "fail"


def test_an_overdue_sensor_blocks_the_test(simulated_bench):
    overdue = {"input_torque": {"calibrated": "2019-01-31", "calibration_due": "2020-01-31"}}
    assert simulated_bench.run(GEAR, "incoming", devices=overdue).verdict == "inconclusive"
