"""The real screen on a pseudo-terminal at 140×40, plotting a DYN-200 that streams 1000 samples a second.

Keys are timed from the write to the terminal until their answer is drawn. The stored trace must be,
sample for sample, a stretch of what the sensor sent. The simulated bench runs in this process.
"""

import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.peers import verdict
from catalogs.lookup import find
from simulators.loopback import Loopback
from simulators.twins.dyn200 import Dyn200, Dyn200Stream
from simulators.unit import Unit
from station.records.store import Query, Store
from station.simulation.bench import wired_stand
from station.simulation.benchfile import as_toml, bench_tables
from tests.station.ui.terminal import Terminal

MODEL = "PMG-14A-100-M"
PROCEDURE = 'title = "Stream"\n[[steps]]\nid = "running"\nkind = "running"\ntitle = "Stream"\ndwell_s = {}\n'
F1 = b"\x1bOP"


class Logged(Dyn200):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.sent = []

    def counts(self):
        self.sent.append(super().counts())
        return self.sent[-1]


def stream_bench(loopback, folder):
    with loopback.timeline.lock:
        stand = wired_stand(loopback, Unit(find(MODEL), 1, ()), ["drive"], ())
        decimals = stand.sensing.input_scale.decimals
        sensor = Logged(stand.sensing.input_torque_nm, stand.sensing.input_speed_rpm, decimals)
        stand.lines["input_torque"] = loopback.attach(Dyn200Stream(loopback.timeline, sensor))
    tables = bench_tables(stand)
    tables["devices"]["input_torque"] |= {"stream": True, "decimals": decimals}
    (folder / "bench.toml").write_text(as_toml(tables, "A streaming bench."), encoding="utf-8")
    return sensor, decimals


def press_keys(terminal, seconds):
    waits_ms, end_s, chance = [], time.monotonic() + seconds, random.Random(1)
    while time.monotonic() < end_s:
        for key, answer in (("Ж".encode(), "Ж"), (F1, "Help, history"), (F1, "Input torque")):
            terminal.shows("never drawn", chance.uniform(0.3, 0.6))
            start_s = time.perf_counter()
            terminal.send(key)
            terminal.shows(answer, 5)
            waits_ms.append(1000 * (time.perf_counter() - start_s))
    return sorted(waits_ms)


def is_stretch_of(sent, stored):
    """By differences, since the station takes a zero off."""
    whole, part = (np.diff(counts).round().astype(np.int32).tobytes() for counts in (sent, stored))
    return part in whole


def main(seconds: float = 60.0) -> None:
    if sys.platform == "win32":
        print("The screen's benchmark needs a pseudo-terminal, which Windows lacks.")
        return
    with tempfile.TemporaryDirectory() as name, Loopback() as loopback:
        folder = Path(name)
        sensor, decimals = stream_bench(loopback, folder)
        (folder / "stream.toml").write_text(PROCEDURE.format(seconds / 2), encoding="utf-8")
        options = ("--config", folder / "bench.toml", "--data", folder, "--procedure", folder / "stream.toml")
        with Terminal("-m", "station", "ui", "--language", "en", *options) as terminal:
            terminal.shows("Scan the gear")
            terminal.send(f"{MODEL};B1\r".encode())
            terminal.shows("never drawn", 1.5)
            terminal.send(b"\r")
            terminal.shows("↑ Input torque")
            waits_ms = press_keys(terminal, seconds - 2)
            if not terminal.shows("Next unit", 30):
                sys.exit("The screen never showed a verdict.")
        with Store.open(folder) as store:
            (run,) = store.search(Query())
            traces = [
                stored.trace.columns["input_torque_nm"] * 10**decimals for stored in store.traces(run.run)
            ]
    whole = bool(traces) and all(is_stretch_of(sensor.sent, trace) for trace in traces)
    print(
        f"{len(waits_ms)} keys during a 1000/s capture: median {statistics.median(waits_ms):.0f} ms, "
        f"95 % within {waits_ms[int(0.95 * len(waits_ms))]:.0f} ms, slowest {waits_ms[-1]:.0f} ms; "
        f"target within 100 ms: {verdict(waits_ms[-1] <= 100)}"
    )
    print(
        f"a 1000/s stream for {seconds:g} s with the screen plotting: "
        f"{sum(map(len, traces)):,} samples stored, verdict {run.verdict}; target none lost: {verdict(whole)}"
    )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
