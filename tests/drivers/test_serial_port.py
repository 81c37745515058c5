"""pyserial against pseudo-terminals, with each instrument's factory line settings."""

import os
import select
import sys
import threading
from contextlib import ExitStack, closing, contextmanager

import pytest
import serial

from drivers.roles import DeviceError
from simulators.modbus import RtuBus
from simulators.motor import Motor
from simulators.timeline import Timeline
from simulators.twins import blv_r, dials
from station.bench.config import parse_bench
from station.bench.wiring import open_bench

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@contextmanager
def plugged(twin, link):
    """The twin behind a stable name, as udev gives one to a USB adapter."""
    ours, theirs = os.openpty()
    link.symlink_to(os.ttyname(theirs))
    pulled = threading.Event()

    def serve():
        received = b""
        while not pulled.is_set():
            if select.select([ours], [], [], 0.02)[0]:
                received += os.read(ours, 256)
            while length := twin.request_length(received):
                os.write(ours, twin.answer(received[:length]))
                received = received[length:]

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield
    finally:
        pulled.set()
        thread.join()
        link.unlink()
        os.close(ours)
        os.close(theirs)


@pytest.fixture
def device(tmp_path):
    with ExitStack() as stack:

        def build(role, driver):
            keys = {"driver": driver, "port": str(tmp_path / "tty"), "timeout_s": 10}
            bench = open_bench(parse_bench({"devices": {role: keys}}, "bench.toml"), lock=False)
            return stack.enter_context(closing(bench)).devices[role]

        yield build


def test_unplug_and_replug_a_dial_at_7e2(device, tmp_path):
    dial = device("deflection", "sylvac")
    with plugged(dials.Sylvac(Timeline(), lambda: 1.234), tmp_path / "tty"):
        assert dial.read().value == 1.234
    with pytest.raises(DeviceError, match=r"there is no port .*Plug the adapter in"):
        dial.read()
    with plugged(dials.Sylvac(Timeline(), lambda: 2.5), tmp_path / "tty"):
        assert dial.read().value == 2.5


def test_a_drive_at_8e1_whose_port_is_in_use(device, tmp_path):
    drive = device("drive", "blv-r")
    with plugged(RtuBus({1: blv_r.BlvR(Motor(Timeline()))}), tmp_path / "tty"):
        with serial.Serial(str(tmp_path / "tty"), exclusive=True), pytest.raises(DeviceError, match="in use"):
            drive.connect()
        drive.connect()
        assert drive.state().speed_rpm == 0


def test_a_file_that_is_no_port(device, tmp_path):
    (tmp_path / "tty").touch()
    with pytest.raises(DeviceError, match="cannot be set to 4800 7E2"):
        device("deflection", "sylvac").connect()
