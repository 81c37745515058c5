"""Our drivers and simulators could share a mistake. Other people's Modbus software would not."""

import re
import shutil
import subprocess
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from drivers.roles import DeviceError
from simulators.modbus import RtuBus, TcpGateway
from simulators.twins.dyn200 import Dyn200
from station.bench.config import parse_bench
from station.bench.wiring import open_bench


def program(name):
    return shutil.which(name) or pytest.skip(f"needs {name}")


@pytest.fixture
def start():
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
            stack.callback(process.kill)
            return process

        yield start


def terminal(start, link, other_end):
    start(program("socat"), other_end, f"pty,rawer,link={link}")
    deadline = time.monotonic() + 60
    while not link.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    return str(link)


@pytest.fixture(scope="module")
def libmodbus_server(tmp_path_factory):
    if not Path("/usr/include/modbus/modbus.h").exists():
        pytest.skip("needs libmodbus-dev")
    binary, source = tmp_path_factory.mktemp("c") / "server", Path(__file__).with_name("libmodbus_server.c")
    subprocess.run([program("cc"), source, "-I/usr/include/modbus", "-lmodbus", "-o", binary], check=True)
    return binary


@pytest.mark.parametrize("mode", ["tcp", "rtu"])
def test_mbpoll_reads_our_simulated_sensor(live, start, tmp_path, mode):
    mbpoll = [program("mbpoll"), "-m", mode, "-a", "1", "-0", "-r", "0", "-c", "5", "-t", "4:int", "-B", "-1"]
    line = live.attach({"tcp": TcpGateway, "rtu": RtuBus}[mode]({1: Dyn200(lambda: -12.34, lambda: 1500)}))
    if mode == "tcp":
        where = ["-p", str(line.port), "127.0.0.1"]
    else:
        where = ["-P", "none", terminal(start, tmp_path / "tty", f"tcp:127.0.0.1:{line.port}")]
    printed = subprocess.run([*mbpoll, "-o", "10", *where], capture_output=True, text=True, check=True).stdout
    values = dict(re.findall(r"\[(\d+)\]:\s*(-?\d+)", printed))
    assert (values["0"], values["2"], values["8"]) == ("-1234", "15000", "2")


@pytest.fixture(params=["tcp", "rtu"])
def read_libmodbus(request, libmodbus_server, start, tmp_path):
    if request.param == "tcp":
        port = f"tcp://127.0.0.1:{int(start(libmodbus_server, 'tcp').stdout.readline())}"
    else:
        port = terminal(start, tmp_path / "ours", f"pty,rawer,link={tmp_path / 'theirs'}")
        assert start(libmodbus_server, "rtu", tmp_path / "theirs").stdout.readline() == "0\n"

    def read(**keys):
        tables = {"devices": {"input_torque": {"port": port, "baud": 19200, "timeout_s": 10, **keys}}}
        with closing(open_bench(parse_bench(tables, "bench.toml"), lock=False)) as bench:
            return bench.devices["input_torque"].read().value

    return read


FLOAT = {"function": 4, "register": 0, "type": "float32", "unit": "Nm"}


def test_the_dyn200_driver_reads_a_libmodbus_server(read_libmodbus):
    assert read_libmodbus(driver="dyn200") == -12.34


def test_a_profile_reads_a_libmodbus_server(read_libmodbus):
    assert read_libmodbus(driver="modbus", profile=FLOAT) == 12.5


def test_libmodbus_refuses_a_missing_register(read_libmodbus):
    with pytest.raises(DeviceError, match="exception 2"):
        read_libmodbus(driver="modbus", profile=FLOAT | {"register": 50})
