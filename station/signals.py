"""The only place that knows which signals this system has."""

import atexit
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")


@contextmanager
def stop_on_signals(callback: Callable[[], object]) -> Iterator[None]:
    """Call back instead of dying, so that the motor stops and the record is closed.

    Ctrl+Z counts too: a suspended station could no longer stop anything.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(number: int, _: object) -> None:
        callback()
        atexit.register(signal.signal, number, signal.SIG_IGN)  # a second Ctrl+C leaves the exit status alone

    before = {number: signal.signal(number, stop) for number in signal.Signals if number.name in _NAMES}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
