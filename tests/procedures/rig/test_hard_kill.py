"""The station and the simulated drive, each in a process of its own and in real time."""

import json
import queue
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack

import pytest

MODEL = "PMG-14A-100-M"


@pytest.fixture
def served(tmp_path, request):
    """A station that runs the gear in, once its motor turns. `param` is the watchdog's time."""
    config, said = tmp_path / "bench.toml", queue.Queue()

    def start(*arguments):
        command = [sys.executable, "-m", "station", *map(str, arguments)]
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8"))
        stack.callback(process.kill)
        return process

    def hear(words):
        """The lines of the simulator up to the one with these words."""
        lines = [said.get(timeout=120)]
        while words not in lines[-1]:
            lines.append(said.get(timeout=120))
        return lines

    with ExitStack() as stack:
        simulator = start("sim", "serve", MODEL, "--write-config", config)
        threading.Thread(target=lambda: [said.put(line) for line in simulator.stdout], daemon=True).start()
        hear("The bench file is")
        settings = f'driver = "blv-r"\nwatchdog_s = {request.param}'
        text = config.read_text(encoding="utf-8").replace('driver = "blv-r"', settings)
        config.write_text(text.replace("\nport = ", "\ntimeout_s = 5\nport = "), encoding="utf-8")
        station = start(
            "run",
            MODEL,
            "--serial",
            "K1",
            "--procedure",
            "run-in",
            "--config",
            config,
            "--unattended",
            "--json",
        )
        hear("drive: running at 1061 rpm")
        yield station, hear


@pytest.mark.parametrize("served", [2], indirect=True)
def test_after_a_hard_kill_the_watchdog_stops_the_motor(served, cli):
    station, hear = served
    station.kill()
    station.wait()
    assert "watchdog" in "".join(hear("drive: stopped"))
    assert cli("records", "list", "--json").json["ended"] == "interrupted"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("served", [10], indirect=True)
def test_on_a_signal_the_station_stops_the_motor_itself(served, name):
    station, hear = served
    station.send_signal(getattr(signal, name))
    out, _ = station.communicate(timeout=120)
    assert "watchdog" not in "".join(hear("drive: stopped"))
    assert (station.returncode, json.loads(out)["ended"]) == (3, "aborted")
