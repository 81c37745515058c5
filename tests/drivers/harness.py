"""A driver at one end of a loopback cable, and a twin or a script of exact bytes at the other."""

from contextlib import ExitStack, closing

from drivers.roles import Clock
from simulators.line import Twin
from simulators.loopback import Loopback
from simulators.modbus import with_crc
from station.bench.config import parse_bench
from station.bench.wiring import open_bench
from station.simulation.bench import VirtualClock

SHORT_S = 0.05  # enough in virtual time, where a reply is in the socket before the wait begins


def rtu(frame):
    """A frame that no manual prints, with its checksum from the simulator's own code."""
    return with_crc(bytes.fromhex(frame))


class Script(Twin):
    """Pairs of request and reply, as bytes or in hexadecimal. Any other request fails the test."""

    def __init__(self, *pairs):
        self.pairs = [[bytes.fromhex(f) if isinstance(f, str) else f for f in pair] for pair in pairs]
        self.unexpected = []

    def request_length(self, received):
        expected = self.pairs[0][0] if self.pairs else b""
        return len(expected) if expected and received.startswith(expected) else len(received)

    def answer(self, request):
        if self.pairs and request == self.pairs[0][0]:
            return self.pairs.pop(0)[1]
        self.unexpected.append(request)
        return b""


class Cables:
    def __init__(self, virtual=True):
        self._stack = ExitStack()
        self.loopback = self._stack.enter_context(Loopback(virtual))
        self.timeline = self.loopback.timeline
        self.clock = VirtualClock(self.loopback, None) if virtual else Clock()
        self.timeout_s = SHORT_S if virtual else 10
        self._scripts = []

    def attach(self, twin, baud=1_000_000):
        self.line = self.loopback.attach(twin, baud)
        if isinstance(twin, Script):
            self._scripts.append(twin)
        return self.line

    def bench(self, **devices):
        """Devices on the line that was attached last."""
        defaults = {"port": self.line.url, "timeout_s": self.timeout_s}
        tables = {"devices": {role: defaults | keys for role, keys in devices.items()}}
        bench = open_bench(parse_bench(tables, "bench.toml"), self.clock, lock=False)
        return self._stack.enter_context(closing(bench))

    def device(self, twin, role, driver, **keys):
        self.attach(twin, keys.get("baud", 1_000_000))
        return self.bench(**{role: {"driver": driver, **keys}}).devices[role]

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self._stack.close()
        for script in self._scripts if not failure else ():
            assert (script.unexpected, script.pairs) == ([], [])
