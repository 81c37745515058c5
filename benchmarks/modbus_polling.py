"""Modbus RTU polling against the wire limit: 17 bytes and two frame gaps for each read of two registers.

The device is another process behind a pseudo-terminal. It holds each reply back for the wire time of the
request, one gap and the reply, and notes the shortest silence that the driver left before a request.
"""

import multiprocessing
import os
import statistics
import sys
import time
from contextlib import closing
from multiprocessing.sharedctypes import Synchronized

from drivers.roles import Sensor
from simulators.modbus import with_crc
from station.bench.config import parse_bench
from station.bench.wiring import open_bench

TARGET, ROUNDS, ROUND_S = 0.9, 5, 1.0
PROFILE = {"register": 0, "type": "int32", "unit": "Nm"}


def _device(terminal: int, hold_s: float, shortest_gap_s: "Synchronized[float]") -> None:
    replied = float("-inf")
    for count in range(sys.maxsize):
        os.read(terminal, 8)
        asked = time.perf_counter()
        shortest_gap_s.value = min(shortest_gap_s.value, asked - replied)
        reply = with_crc(b"\x01\x03\x04" + count.to_bytes(4))
        time.sleep(hold_s - 0.0005)
        while (replied := time.perf_counter()) < asked + hold_s:  # sleep alone overshoots
            pass
        os.write(terminal, reply)


def _rates(port: str, baud: int) -> list[float]:
    keys = {"driver": "modbus", "port": port, "baud": baud, "profile": PROFILE, "timeout_s": 5}
    rates, expected = [], 0
    with closing(open_bench(parse_bench({"devices": {"input_torque": keys}}, "bench"), lock=False)) as bench:
        sensor = bench.devices["input_torque"]
        assert isinstance(sensor, Sensor)
        for _ in range(ROUNDS):
            began, first = time.perf_counter(), expected
            while (spent := time.perf_counter() - began) < ROUND_S:
                assert sensor.read().value == expected
                expected += 1
            rates.append((expected - first) / spent)
    return rates


def main() -> None:
    if sys.platform == "win32":
        print("Modbus RTU polling: not measured, as Windows has no pseudo-terminals")
        return
    for baud in (19200, 115200):
        gap_s = max(3.5 * 10 / baud, 0.00175)
        hold_s = 17 * 10 / baud + gap_s
        ours, theirs = os.openpty()
        context = multiprocessing.get_context("fork")
        shortest_gap_s = context.Value("d", 1.0)
        device = context.Process(target=_device, args=(ours, hold_s, shortest_gap_s), daemon=True)
        device.start()
        try:
            rate = statistics.median(_rates(os.ttyname(theirs), baud))
        finally:
            device.kill()
            os.close(ours)
            os.close(theirs)
        share = rate * (hold_s + gap_s)
        met = share >= TARGET and shortest_gap_s.value >= gap_s
        print(
            f"Modbus RTU polling at {baud} baud: {rate:.1f} reads/s, {share:.1%} of the wire limit; shortest "
            f"gap {shortest_gap_s.value * 1000:.2f} ms (target: {TARGET:.0%}, {gap_s * 1000:.2f} ms): "
            f"{'met' if met else 'missed'}"
        )


if __name__ == "__main__":
    main()
