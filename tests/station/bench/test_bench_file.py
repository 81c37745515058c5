import datetime
from contextlib import closing
from pathlib import Path

import pytest

from catalogs.errors import InputError
from station.bench.config import load_bench_file
from station.bench.wiring import open_bench

EXAMPLES = Path(__file__).parents[3] / "examples"
SENSOR = '[devices.input_torque]\ndriver = "dyn200"\nport = "COM3"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, name="bench.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_bench_file(tmp_path / name)

    return load


def device(role, driver, port="COM4", more=""):
    return f'[devices.{role}]\ndriver = "{driver}"\nport = "{port}"\n{more}\n'


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("bench*.toml")), ids=lambda path: path.name)
def test_the_examples_are_valid(path):
    assert "drive" in load_bench_file(path).devices


@pytest.mark.parametrize(
    ("role", "driver", "line"),
    [
        ("input_torque", "dyn200", "19200 8N1"),
        ("drive", "blv-r", "230400 8E1"),
        ("output_torque", "mark10", "115200 8N1"),
        ("deflection", "sylvac", "4800 7E2"),
        ("deflection", "mitutoyo", "2400 8N1"),
        ("temperature", "xy-md02", "9600 8N1"),
    ],
)
def test_line_settings_default_to_the_factory_ones(load, role, driver, line):
    assert str(load(device(role, driver)).devices[role].line) == line
    changed = load(device(role, driver, more='baud = 1200\nparity = "odd"\ndata_bits = 8\nstop_bits = 2'))
    assert str(changed.devices[role].line) == "1200 8O2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SENSOR + "buad = 9600", "devices.input_torque.buad: unknown key. Did you mean baud?"),
        (SENSOR + "timeout = 1", "Did you mean timeout_s?"),
        (SENSOR + "timeout_s = 0", "devices.input_torque.timeout_s: "),
        (SENSOR + "timeout_s = nan", "devices.input_torque.timeout_s: "),
        (SENSOR + "address = 0", "devices.input_torque.address: "),
        (SENSOR + "range = true", "devices.input_torque.range: write a number"),
        (SENSOR + 'calibrated = "3.4.2026"', "calibrated: '3.4.2026' is no date"),
        (SENSOR + "calibrated = 2026-02-01\ncalibration_due = 2026-01-01", "calibration_due is before"),
        (SENSOR + "stream = true", "devices.input_torque.decimals: "),
        (SENSOR.replace("dyn200", "dyn-200"), "driver: unknown driver 'dyn-200'. Did you mean dyn200?"),
        (SENSOR.replace("input_torque", "input_torqe"), "unknown role. Did you mean input_torque?"),
        (SENSOR.replace("devices", "device"), "device: unknown key. Did you mean devices?"),
        (SENSOR.replace("input_torque", "drive"), "dyn200 cannot be the drive"),
        (SENSOR.replace("COM3", "tcp://bench"), "is no network address"),
        (SENSOR.replace("COM3", "bench:502"), "is no network address"),
        (SENSOR + 'parity = "off"', "devices.input_torque.parity: "),
        (SENSOR.replace("COM3", "loop://x:1"), "is no network address"),
        ('[devices.input_torque]\ndriver = "dyn200"', "devices.input_torque.port: this key is missing"),
        ('[devices.input_torque]\nport = "COM3"', "devices.input_torque.driver: this key is missing"),
        ('[devices]\ninput_torque = "dyn200"', "devices.input_torque: write a table"),
        ("", "devices: there are none"),
        ("devices = 3", "devices: "),
        ('[station]\nnmae = "b"\n' + SENSOR, "station.nmae: unknown key. Did you mean name?"),
        (device("deflection", "sylvac", "tcp://bench:4001"), "Write socket://host:port"),
        (device("tightening", "open-protocol"), "Write tcp://host:port"),
        (device("tightening", "open-protocol", "tcp://b:4545", "programs = { 2.3 = 7 }"), "in quotes"),
        (device("output_angle", "sylvac"), "devices.output_angle.lever_mm: this key is missing"),
        (device("output_torque", "laumas"), "devices.output_torque.lever_mm: the transmitter sends a force"),
        (device("drive", "asda-b2"), "devices.drive.accept_no_watchdog: this drive has no known watchdog"),
        (device("temperature", "modbus", more='profile = "temperature"'), "Did you mean temperature-probe?"),
        (device("deflection", "modbus", more='profile = "rotary-encoder"'), "profile.unit: 'deg' is no unit"),
        (
            device(
                "deflection", "modbus", more='profile = {register=0, type="int32", unit="mm", word_order="L"}'
            ),
            "devices.deflection.profile.word_order: ",
        ),
        (SENSOR + device("drive", "blv-r", "com3", "address = 2"), "Give both the same baud"),
        (SENSOR + device("temperature", "xy-md02", "COM3", "baud = 19200"), "input_torque has this address"),
        (SENSOR + device("deflection", "sylvac", "COM3"), "cannot share it"),
        (device("drive", "blv-r") + device("load", "blv-r"), "devices.load.address: "),
    ],
)
def test_a_mistake_is_named_by_its_key(load, text, message):
    with pytest.raises(InputError, match=r"bench\.toml, ") as raised:
        load(text)
    assert message in str(raised.value)


def test_factory_line_settings_do_not_clash_behind_a_device_server(load):
    port = "socket://bench:4001"
    sensor = device("input_torque", "dyn200", port, "baud = 19200")
    assert load(sensor + device("drive", "blv-r", port, "address = 2")).ports == [port, port]
    with pytest.raises(InputError, match="Give both the same baud"):
        load(sensor + device("drive", "blv-r", port, "address = 2\nbaud = 9600"))


def test_all_mistakes_are_told_at_once(load):
    with pytest.raises(InputError) as raised:
        load("[station]\nx = 1\n" + SENSOR + "y = 1\n" + device("drive", "blv"))
    assert len(str(raised.value).splitlines()) == 3


@pytest.mark.parametrize("dsn", ["host=db password=hunter2", "postgresql://qa:hunter2@db/plant"])
def test_a_password_is_refused_and_not_printed(load, dsn):
    with pytest.raises(InputError, match=r"station\.plant: take the password out") as raised:
        load(f'[station]\nplant = "{dsn}"\n{SENSOR}')
    assert "hunter2" not in str(raised.value)


def test_what_the_file_says_of_an_instrument_reaches_the_bench(load):
    facts = 'serial_number = 4711\nrange = 5\naccuracy = 0.01\ncalibration_due = "2030-01-31"\n'
    file = load(SENSOR + facts + '[devices.tightening]\ndriver = "Manual"\ncalibrated = 2026-03-01')
    with closing(open_bench(file, lock=False)) as bench:
        sensor, wrench = bench.instruments["input_torque"], bench.instruments["tightening"]
    assert (sensor.where, sensor.serial_number, sensor.range) == ("COM3, address 1", "4711", 5)
    assert sensor.calibration_due == datetime.date(2030, 1, 31)
    assert (wrench.manual, wrench.calibrated) == (True, datetime.date(2026, 3, 1))


def test_a_profile_file_lies_beside_the_bench_file_and_gives_defaults(load, tmp_path):
    profile = 'register = 4\ntype = "int16"\nunit = "um"\nbaud = 57600\nrange = 2\n'
    (tmp_path / "probe.toml").write_text(profile, encoding="utf-16")
    settings = load(device("deflection", "modbus", more='profile = "probe.toml"\nrange = 1')).devices
    assert (settings["deflection"].baud, settings["deflection"].range) == (57600, 1)


def test_one_station_at_a_time_owns_a_port_however_it_is_spelt(load, tmp_path):
    first = load(SENSOR.replace('"COM3"', f"'{tmp_path / 'tty'}'"))
    copy = load(SENSOR.replace('"COM3"', f"'{tmp_path / '..' / tmp_path.name / 'tty'}'"), "copy.toml")
    with closing(open_bench(first)), pytest.raises(InputError, match="the bench is in use"):
        open_bench(copy)
    open_bench(copy).close()


THIRD_PARTY = """
from drivers.hookup import Driver
from drivers.roles import Sample, Sensor
from drivers.settings import Settings

class Keys(Settings):
    degrees: float

class Thermostat(Sensor):
    def __init__(self, settings, hookup):
        self.info, self._degrees = settings.instrument(hookup.role), settings.degrees
    def connect(self): pass
    def close(self): pass
    def read(self): return Sample(0.0, self._degrees)

DRIVER = Driver(Keys, ("temperature",), Thermostat)
"""


def test_a_driver_from_another_package(load, tmp_path, monkeypatch, cli):
    (tmp_path / "acme_thermostat.py").write_text(THIRD_PARTY, encoding="utf-8")
    (info := tmp_path / "acme-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1\n", encoding="utf-8")
    points = "[gearstation.drivers]\nacme = acme_thermostat:DRIVER\nbroken = acme_thermostat:MISSING\n"
    (info / "entry_points.txt").write_text(points, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    file = load('[devices.temperature]\ndriver = "acme"\ndegrees = 21.5')
    assert cli("devices", "read", "temperature", "--config", file.path).out == "21.5 degC\n"
    with pytest.raises(InputError, match="acme_thermostat:MISSING does not load"):
        load('[devices.temperature]\ndriver = "broken"')
