import subprocess
import sys

IMPATIENT = """
import atexit, signal, sys
from station.signals import stop_on_signals

atexit.register(signal.raise_signal, signal.SIGTERM)
with stop_on_signals(lambda: print("stopped")):
    signal.raise_signal(signal.SIGTERM)
sys.exit(3)
"""


def test_a_second_signal_on_the_way_out_leaves_the_exit_status_alone():
    ran = subprocess.run([sys.executable, "-c", IMPATIENT], capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stdout) == (3, "stopped\n")
