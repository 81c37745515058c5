"""One cable to simulated instruments: a socket on loopback, with wire time and faults on demand."""

import socket
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from simulators.spoil import Spoiler
from simulators.timeline import Timeline

LONGEST_REQUEST = 4096


class Twin(ABC):
    """The far end of a line."""

    scheme = "socket"  # of its address in a bench file
    turnaround_s = 0.0  # from the end of a request to the start of the reply
    line: "Line | None" = None

    @abstractmethod
    def request_length(self, received: bytes) -> int:
        """Of the first request; 0 while it is incomplete."""

    @abstractmethod
    def answer(self, request: bytes) -> bytes:
        """Act on it. An empty reply is silence."""

    def hung_up(self) -> None:  # noqa: B027 (a serial instrument cannot tell)
        """The last client has gone."""

    def announce(self, data: bytes) -> None:
        """Send something unasked."""
        if self.line:
            self.line.announce(data)


@dataclass
class _Injection:
    spoiler: Spoiler
    times: float
    skip: int
    request: bytes


class Line:
    """Made by `Loopback.attach`. `unplug`, `replug`, `drop` and `inject` may be called from any thread."""

    def __init__(
        self,
        twin: Twin,
        timeline: Timeline,
        character_s: float,
        watch: Callable[[socket.socket, Callable[[], bool] | None], None],
    ) -> None:
        self.twin, twin.line = twin, self
        self.echo = False  # an adapter that hears itself
        self.listener: Callable[[bytes], object] | None = None  # told of every request
        self.interference: Spoiler | None = None  # for every reply that no injection is meant for
        self.busy_until = 0.0
        self._timeline, self._character_s, self._watch = timeline, character_s, watch
        self._clients: dict[socket.socket, bytes] = {}  # with what each has sent of its next request
        self._injections: list[_Injection] = []
        self._plugged = True
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.setblocking(False)
        self.port: int = self._server.getsockname()[1]
        self.url = f"{twin.scheme}://127.0.0.1:{self.port}"
        watch(self._server, self._accept)

    def inject(self, spoiler: Spoiler, times: float = 1, skip: int = 0, request: bytes = b"") -> None:
        """Spoil `times` replies after the next `skip`, counting only requests that contain `request`."""
        with self._timeline.lock:
            self._injections.append(_Injection(spoiler, times, skip, request))

    def drop(self) -> None:
        """Close every connection."""
        with self._timeline.lock:
            for client in list(self._clients):
                self._hang_up(client)

    def unplug(self) -> None:
        """Close every connection, and each new one at once."""
        self._plugged = False
        self.drop()

    def replug(self) -> None:
        self._plugged = True

    def close(self) -> None:
        self.drop()
        self._watch(self._server, None)
        self._server.close()

    def announce(self, data: bytes) -> None:
        for delay_s, piece in self._spoilt(b"", data):
            for client in self._clients:
                self._timeline.at(self._timeline.now + delay_s, partial(_send, client, piece))

    def _accept(self) -> bool:
        with suppress(OSError):  # the client may have given up already
            client, _ = self._server.accept()
            if not self._plugged:
                client.close()
                return False
            for other in list(self._clients):  # one that reconnects has hung up first
                self._receive(other)
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._clients[client] = b""
            self._watch(client, partial(self._receive, client))
        return False

    def _receive(self, client: socket.socket) -> bool:
        """Whether a request came."""
        if client not in self._clients:
            return False
        try:
            data = client.recv(LONGEST_REQUEST)
        except BlockingIOError:
            return False
        except OSError:
            data = b""
        if not data:
            self._hang_up(client)
            return False
        received = self._clients[client] + data
        while length := self.twin.request_length(received):
            request, received = received[:length], received[length:]
            self.busy_until = max(self.busy_until, self._timeline.now) + length * self._character_s
            self._timeline.at(self.busy_until, partial(self._answer, client, request))
        self._clients[client] = received[-LONGEST_REQUEST:]
        return True

    def _answer(self, client: socket.socket, request: bytes) -> None:
        if self.listener:
            self.listener(request)
        if self.echo:
            _send(client, request)
        if reply := self.twin.answer(request):
            start = max(self.busy_until, self._timeline.now + self.twin.turnaround_s)
            self.busy_until = start + len(reply) * self._character_s
            for delay_s, piece in self._spoilt(request, reply):
                self._timeline.at(self.busy_until + delay_s, partial(_send, client, piece))

    def _spoilt(self, request: bytes, reply: bytes) -> list[tuple[float, bytes]]:
        for injection in self._injections:
            if injection.request not in request:
                continue
            if injection.skip:
                injection.skip -= 1
                continue
            injection.times -= 1
            if injection.times <= 0:
                self._injections.remove(injection)
            return injection.spoiler(reply)
        return self.interference(reply) if self.interference else [(0.0, reply)]

    def _hang_up(self, client: socket.socket) -> None:
        self._watch(client, None)
        del self._clients[client]
        client.close()
        if not self._clients:  # in turn, after what it sent last
            self._timeline.at(max(self.busy_until, self._timeline.now), self.twin.hung_up)


def _send(client: socket.socket, data: bytes) -> None:
    try:  # noqa: SIM105 (suppress is slow, and this runs for every reply)
        client.send(data)
    except OSError:  # as on a real line, bytes that nobody collects are lost
        pass
