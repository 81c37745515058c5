"""`station analyze running` beside a process that only calls numpy.loadtxt on the same file."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.peers import verdict, whole_process

TARGET = 3.0
LINEAR_WITHIN = 1.2
MEAN_NM = 0.015

# In a process of its own: a child's peak memory starts from that of its parent.
WRITE = f"""
import sys, numpy as np
path, rows, separator, decimal = sys.argv[1], int(sys.argv[2]), *sys.argv[3:]
noise = np.random.default_rng(1)
with open(path, "w", encoding="utf-8") as file:
    print("time_s", "angle_deg", "torque_Nm", sep=separator, file=file)
    for start in range(0, rows, 100_000):
        t = np.arange(start, min(rows, start + 100_000)) / 1000
        x = 2 * np.pi * 9.7 * t
        torque = {MEAN_NM} * (1 + 0.03 * np.sin(x) + 0.08 * np.cos(2 * x) + noise.normal(0, 0.02, len(t)))
        cells = np.column_stack([t, np.degrees(x), torque]).ravel().tolist()
        text = "%.3f,%.3f,%.6f\\n" * len(t) % tuple(cells)
        file.write(text.replace(",", separator).replace(".", decimal))
"""
LOADTXT = "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"


def analyze(path: Path) -> tuple[float, float]:
    seconds, mib, output = whole_process(
        "-m", "station", "analyze", "running", path, "--model", "PMG-14A-100-M", "--json"
    )
    torque = next(m["value"] for m in json.loads(output)["measurements"] if m["name"] == "running_torque")
    if abs(torque / MEAN_NM - 1) > 0.001:
        sys.exit(f"The running torque came out as {torque} Nm, not {MEAN_NM} Nm.")
    return seconds, mib


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000_000, 10_000_000])
    options = parser.parse_args()
    per_row = []
    with tempfile.TemporaryDirectory() as folder:
        plain, german = Path(folder, "plain.csv"), Path(folder, "german.csv")
        for rows in options.rows:
            whole_process("-c", WRITE, plain, rows, ",", ".")
            repeats = range(5 if rows <= 1_000_000 else 2)
            pairs = [(whole_process("-c", LOADTXT, plain)[:2], analyze(plain)) for _ in repeats]
            (peer_s, peer_mib), (seconds, mib) = map(min, zip(*pairs, strict=True))
            per_row.append((seconds / rows, mib / rows))
            print(
                f"{rows:,} rows, best of {len(repeats)}: {seconds:.2f} s and {mib:.0f} MiB; "
                f"loadtxt {peer_s:.2f} s and {peer_mib:.0f} MiB. {seconds / peer_s:.2f} × its time, "
                f"target {TARGET:g} ×: {verdict(seconds <= TARGET * peer_s)}"
            )
            if rows == options.rows[0]:
                whole_process("-c", WRITE, german, rows, ";", ",")
                seconds, _ = min(analyze(german) for _ in repeats)
                print(f"  with semicolons and decimal commas: {seconds:.2f} s, {seconds / peer_s:.2f} ×")
    if len(per_row) > 1:
        time_growth, memory_growth = (
            last / first for first, last in zip(per_row[0], per_row[-1], strict=True)
        )
        print(
            f"Per row, largest file over smallest: time {time_growth:.2f} ×, memory {memory_growth:.2f} ×; "
            f"linear is at most {LINEAR_WITHIN:g} ×: "
            f"{verdict(max(time_growth, memory_growth) <= LINEAR_WITHIN)}"
        )


if __name__ == "__main__":
    main()
