import numpy as np
import pytest
from pytest import approx

from procedures.analysis.axes import running_time, unwrapped


@pytest.mark.parametrize("rpm", [60, -60, 2300, -2300])  # the fast ones make over a turn between samples
@pytest.mark.parametrize("low", [0, -180])
def test_a_wrapped_angle_is_counted_on_across_a_gap(rpm, low):
    time = np.delete(np.arange(300) / 30, slice(100, 170))
    angle = 6 * rpm * time
    found = unwrapped((angle - low) % 360 + low, time, abs(rpm))
    assert found - found[0] == approx(angle)


def test_an_angle_that_runs_on_is_left_alone_however_far_apart_its_samples():
    assert list(unwrapped(np.array([0.0, 300, 600, 900]))) == [0, 300, 600, 900]


def test_rows_of_one_clock_tick_are_spread_and_a_restart_carries_on():
    assert running_time(np.array([0.0, 0, 2, 2, 4, 4])) == approx([0, 1, 2, 3, 4, 5])
    assert running_time(np.array([58.0, 59, 0, 1])) == approx([0, 1, 2, 3])
