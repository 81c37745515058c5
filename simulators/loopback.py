"""Serves simulated lines on 127.0.0.1, in real or in virtual time."""

import selectors
import socket
import threading
import time
from collections.abc import Callable
from typing import Self

from simulators.line import Line, Twin
from simulators.timeline import Timeline

_IDLE_S, _UNNEEDED_S = 0.02, 0.2
_DELIVERY_S = 0.002  # some systems take a moment to pass bytes across loopback


class Loopback:
    """In real time a thread serves the lines.

    Virtual time moves only by wire time and by `advance`. There a client calls `answer` after it has sent a
    request, which is several times faster than waking a thread; the thread serves only clients that do not.
    """

    def __init__(self, virtual: bool = False) -> None:
        self.timeline = Timeline()
        self._lines: list[Line] = []
        self._selector = selectors.DefaultSelector()
        self._closing = threading.Event()
        self._self_served = False  # since the thread last looked
        serve = self._serve_stragglers if virtual else self._serve_in_real_time
        self._thread = threading.Thread(target=serve, name="simulator", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def attach(self, twin: Twin, baud: int | None = None, bits: int = 10) -> Line:
        """`bits` counts start, data, parity and stop bits. With no `baud`, bytes take no time."""
        with self.timeline.lock:
            self._lines.append(Line(twin, self.timeline, bits / baud if baud else 0.0, self._watch))
            return self._lines[-1]

    def advance(self, to: float) -> None:
        """Let virtual time pass."""
        with self.timeline.lock:
            self.timeline.advance(to)

    def answer(self, wait_s: float = _DELIVERY_S) -> None:
        """Serve what has been sent, and let its wire time pass in virtual time."""
        timeline = self.timeline
        with timeline.lock:
            if self._closing.is_set():
                return
            self._self_served = True
            asked = False
            while not asked and (ready := self._selector.select(wait_s)):  # connections also come and go
                for key, _ in ready:
                    asked |= key.data()
            timeline.advance(timeline.now)  # a request that takes no wire time is due already
            for line in self._lines:
                while line.busy_until > timeline.now:
                    timeline.advance(line.busy_until)

    def close(self) -> None:
        if self._closing.is_set():
            return
        self._closing.set()
        self._thread.join()
        with self.timeline.lock:
            for line in self._lines:
                line.close()
            self._selector.close()

    def _watch(self, connection: socket.socket, readable: Callable[[], bool] | None) -> None:
        if readable:
            self._selector.register(connection, selectors.EVENT_READ, readable)
        else:
            self._selector.unregister(connection)

    def _serve_stragglers(self) -> None:
        while not self._closing.wait(_IDLE_S):
            while self._self_served:  # each look would hold up the clients that serve themselves
                self._self_served = False
                self._closing.wait(_UNNEEDED_S)
            if self._lines:
                self.answer(wait_s=0.0)
                self._self_served = False

    def _serve_in_real_time(self) -> None:
        timeline, started = self.timeline, time.perf_counter()
        while not self._closing.is_set():
            with timeline.lock:
                wait_s = min(_IDLE_S, timeline.next_due - (time.perf_counter() - started))
            ready = self._wait(wait_s)
            with timeline.lock:
                timeline.advance(time.perf_counter() - started)
                for key, _ in ready:
                    key.data()

    def _wait(self, seconds: float) -> list[tuple[selectors.SelectorKey, int]]:
        try:
            if seconds > 0.001:  # a selector rounds up to whole milliseconds, too coarse for wire time
                return self._selector.select(seconds - 0.001)
            time.sleep(max(seconds, 0.0))
            return self._selector.select(0)
        except OSError:  # Windows: no line yet, or one that another thread has just closed
            time.sleep(0.001)
            return []
