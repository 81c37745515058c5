"""Simulated time, and what is due to happen in it."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable


class Timeline:
    """Whoever moves it, or touches anything that lives on it, holds `lock`."""

    def __init__(self) -> None:
        self.now = 0.0
        self.lock = threading.RLock()
        self._due: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()

    @property
    def next_due(self) -> float:
        return self._due[0][0] if self._due else math.inf

    def at(self, when: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._due, (when, next(self._order), action))

    def advance(self, to: float) -> None:
        due = self._due
        while due and due[0][0] <= to:
            when, _, action = heapq.heappop(due)
            if when > self.now:
                self.now = when
            action()
        if to > self.now:
            self.now = to


class Timer:
    """A timeout that is cheap to feed: it wakes only when it might have run out."""

    def __init__(self, timeline: Timeline, expired: Callable[[], object]) -> None:
        self._timeline, self._expired = timeline, expired
        self._deadline = self._waking = math.inf

    def start(self, seconds: float) -> None:
        self._deadline = self._timeline.now + seconds
        self._set_alarm()

    def cancel(self) -> None:
        self._deadline = math.inf

    def _set_alarm(self) -> None:
        if self._deadline < self._waking:
            self._waking = self._deadline
            self._timeline.at(self._deadline, self._wake)

    def _wake(self) -> None:
        if self._timeline.now < self._waking:
            return  # an alarm that an earlier one replaced
        self._waking = math.inf
        if self._timeline.now >= self._deadline:
            self.cancel()
            self._expired()
        self._set_alarm()
