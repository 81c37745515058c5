"""Whole processes: a simulated acceptance run of each series, and `station --help`."""

import tempfile

from benchmarks.peers import verdict, whole_process

MODELS = ("PMG-14A-100-M", "CSF-14-100-2UP", "HPGP-20A-11-F0", "HPN-20A-5")
RUN_S, RUN_MIB, HELP_S = 2.0, 120, 0.2


def median_of_five(*arguments: object) -> tuple[float, float]:
    return sorted(whole_process("-m", "station", *arguments)[:2] for _ in range(5))[2]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for model in MODELS:
            seconds, mib = median_of_five("run", model, "--serial", "A1", "--sim", "--data", folder)
            met = verdict(seconds <= RUN_S and mib <= RUN_MIB)
            print(
                f"acceptance of {model}: {seconds:.2f} s, {mib:.0f} MiB; "
                f"target {RUN_S:g} s, {RUN_MIB} MiB: {met}"
            )
    seconds, _ = median_of_five("--help")
    print(f"station --help: {seconds:.2f} s; target {HELP_S} s: {verdict(seconds <= HELP_S)}")


if __name__ == "__main__":
    main()
