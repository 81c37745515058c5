import threading
import time
import tomllib
from datetime import date

import pytest

from catalogs.errors import InputError
from catalogs.lookup import all_gears, find
from drivers.roles import ROLES, DeviceError, Disturbed
from simulators import spoil
from station.bench.config import parse_bench
from station.bench.wiring import open_bench
from station.simulation.bench import SimulatedBench

CSF = find("CSF-14-100-2UP")
SPINNING = ("drive", "input_torque")


def spin(simulation, readings=30):
    drive, sensor = (simulation.bench.devices[role] for role in SPINNING)
    drive.connect()
    sensor.connect()
    drive.arm(80)
    drive.run(1000, 80)
    return [(drive.state(), sensor.read()) for _ in range(readings)]


def test_every_role_answers_through_its_real_driver():
    with SimulatedBench(CSF) as simulation:
        devices = simulation.bench.devices
        assert simulation.bench.simulated
        assert set(devices) == set(ROLES)
        for device in devices.values():
            device.connect()
            assert device.info.calibrated < date.today() < device.info.calibration_due
        assert devices["temperature"].read().value == pytest.approx(22, abs=2)
        assert devices["deflection"].read().value == pytest.approx(1, abs=0.2)
        assert devices["output_torque"].read().value == pytest.approx(0, abs=0.05)
        devices["tightening"].enable(4.5, "A1")  # half of the output flange's torque
        assert devices["tightening"].result(wait_s=1.0) is None
        assert devices["tightening"].result(wait_s=2.0).torque_nm == pytest.approx(4.5, rel=0.04)
        spin(simulation)
        turned = devices["drive"].state().angle_deg
        assert devices["output_angle"].read().value == pytest.approx(-turned / 100, abs=1)


def test_the_seed_decides_every_reading_and_its_time():
    def readings(seed):
        with SimulatedBench(CSF, seed=seed, roles=SPINNING) as simulation:
            return spin(simulation, 100)

    assert readings(1) == readings(1) != readings(2)


def test_the_watchdog_runs_in_virtual_time():
    with SimulatedBench(CSF, roles=SPINNING) as simulation:
        spin(simulation)
        simulation.bench.clock.sleep(3600)
        with pytest.raises(DeviceError, match="watchdog"):
            simulation.bench.devices["drive"].state()
        assert simulation.stand.rig.turns_run < 40  # two seconds' worth


def test_a_paced_clock_is_never_ahead_of_its_pace():
    started = time.perf_counter()
    with SimulatedBench(CSF, pace=10, roles=SPINNING) as simulation:
        spin(simulation)
        assert 1 < simulation.bench.clock.now() < 10 * (time.perf_counter() - started + 0.01)


def test_another_unit_ends_the_last_ones_faults():
    with SimulatedBench(CSF, ["sensor-unplugged"], roles=SPINNING) as simulation:
        with pytest.raises(DeviceError, match="input_torque"):
            spin(simulation)
        simulation.mount(seed=2)
        assert spin(simulation)[-1][1].value == pytest.approx(0.02, rel=0.4)


def test_line_noise_gives_an_error_or_the_right_value():
    with SimulatedBench(CSF, ["line-noise:4"], roles=["deflection", "input_torque"]) as simulation:
        rig, errors = simulation.stand.rig, 0
        for role, true in (("deflection", rig.unit.deflection_mm(rig.input_deg)), ("input_torque", 0.0)):
            for _ in range(1500):
                try:
                    assert simulation.bench.devices[role].read().value == pytest.approx(true, abs=0.003)
                except Disturbed:
                    errors += 1
        assert errors


def test_a_test_can_spoil_a_reply_of_its_choice():
    with SimulatedBench(CSF, roles=["input_torque"]) as simulation:
        sensor = simulation.bench.devices["input_torque"]
        sensor.connect()
        simulation.stand.lines["input_torque"].inject(spoil.flipped())
        with pytest.raises(Disturbed):
            sensor.read()
        assert sensor.read().value == pytest.approx(0, abs=0.003)


@pytest.mark.parametrize("gear", all_gears()[::20], ids=lambda gear: gear.code)
def test_its_bench_file_describes_it(gear):
    with SimulatedBench(gear) as simulation:
        tables = tomllib.loads(simulation.bench_file())
        assert tables.pop("format") == 1
        file = parse_bench(tables, "text")
        assert open_bench(file, lock=False).instruments == simulation.bench.instruments


def test_a_mistake_leaves_no_thread_behind():
    before = set(threading.enumerate())
    with pytest.raises(InputError, match="drive"):
        SimulatedBench(CSF, roles=["driv"])
    assert set(threading.enumerate()) <= before
