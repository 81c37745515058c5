import numpy as np
import pytest

from station import api


def test_a_gear_is_looked_up():
    assert api.find_gear("csf 14 100").value("starting_torque_ncm") == 2.2


def test_arrays_are_analysed_and_judged():
    time_s = np.arange(0, 4, 0.002)
    torque = 0.03 + 0.002 * np.sin(2 * np.pi * 5 * time_s)
    outcome = api.analyze(
        "running", model="PMG-14A-100", speed_rpm=300, time_s=time_s, input_torque_nm=torque
    )
    values = {m.name: m.value for m in outcome.measurements}
    assert (values["running_torque"], values["order_1"]) == pytest.approx((0.03, 0.002), rel=0.02)
    assert api.verdict_of(outcome.measurements) == "fail"


@pytest.mark.parametrize("columns", [{}, {"time_s": [1, 2], "input_torque_nm": [1]}, {"time_s": ["a"]}])
def test_useless_columns_are_refused(columns):
    with pytest.raises(api.InputError):
        api.analyze("running", **columns)


def test_a_run_is_read_back(tmp_path):
    record = api.run_procedure("PMG-8A-50-M", "A1", "no-load", sim=True, faults=["dedoidal"], data=tmp_path)
    assert [(r.run, r.verdict) for r in api.read_records(tmp_path, serial="A1")] == [(record.run, "fail")]


def test_a_run_never_falls_back_to_simulation():
    with pytest.raises(api.InputError):
        api.run_procedure("PMG-8A-50-M", "A1")
