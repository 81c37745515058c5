"""The one place where an exchange is simply repeated."""

from collections.abc import Callable
from typing import TypeVar

from drivers.roles import Disturbed, NoAnswer

T = TypeVar("T")


def insist(action: Callable[[], T]) -> T:
    """Three tries at something harmless to repeat, on a line that garbles. Never for a measurement."""
    for _ in range(2):
        try:
            return action()
        except NoAnswer:
            raise
        except Disturbed:
            continue
    return action()
