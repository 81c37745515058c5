"""The command as a process, on a terminal."""

import signal
import sys

import pytest

from tests.station.ui.terminal import Terminal
from tests.station.ui.test_flow import stored


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_stray_byte_does_no_harm_and_a_signal_keeps_the_record(procedure, name):
    with Terminal(
        "-m", "station", "demo", "--language", "en", "--procedure", procedure("insert")
    ) as terminal:
        assert terminal.shows("DEMO-0001")
        terminal.send(b"M\xfcller\r")
        assert terminal.shows("garbled")
        while not terminal.shows("Insert the wave generator.", 0.4):
            assert terminal.process.poll() is None
            terminal.send(b"\r")
        if name == "SIGHUP":
            terminal.hang_up()
        terminal.process.send_signal(signal.Signals[name])
        if name == "SIGTERM":
            terminal.shows("never drawn")
        assert terminal.process.wait(90) == 3
    assert [record.ended for record in stored()] == ["aborted"]


def test_without_a_terminal_the_screen_says_so(cli):
    ran = cli("demo")
    assert ran.status == 2 and "needs a terminal" in ran.err


def test_a_wrong_procedure_is_refused_before_the_screen_opens(cli):
    ran = cli("demo", "--procedure", "aceptance")
    assert ran.status == 2 and "Did you mean acceptance?" in ran.err
