import numpy as np
import pytest

from station import api


@pytest.mark.parametrize(("play_arcmin", "verdict"), [(2.0, "pass"), (9.0, "inconclusive")])
def test_play_crossed_without_friction_does_not_pass_for_no_backlash(play_arcmin, verdict):
    """HPN-20A-5: rated 80 Nm, K3 26,000 Nm/rad, backlash at most 5 arcmin."""
    torque = np.interp(np.linspace(0, 5, 4001), [0, 1, 3, 5], [0, 80, -80, 80])
    angle_deg = np.degrees(torque / 26_000) + play_arcmin / 120 * np.tanh(torque / 1.5)
    outcome = api.analyze(
        "hysteresis", model="HPN-20A-5", output_torque_nm=torque, output_angle_deg=angle_deg
    )
    assert api.verdict_of(outcome.measurements) == verdict
