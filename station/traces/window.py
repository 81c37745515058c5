"""The rows of a channel that lie in a time window, in the order of their times."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from catalogs.errors import InputError
from station.traces.column import Floats
from station.traces.timebase import TimeBase

Rows = slice | NDArray[np.intp]
_JITTER = 5  # a stamp may be this many samples out of turn; more is a clock that started again
_ROUNDING_S = 1e-9


def rows_in_window(
    path: Path,
    time: TimeBase | None,
    readings: Floats,
    from_s: float | None,
    to_s: float | None,
    strict: bool,
) -> tuple[Rows, Floats | None]:
    """The rows and their times. Times that run backwards are an error if `strict`, and else left out."""
    if time is None:
        return slice(None), None
    # A channel that is shorter than its neighbours ends where both its time and its values do.
    filled = ~(np.isnan(time.seconds) & np.isnan(readings))
    end = len(filled) - int(filled[::-1].argmax())
    seconds = _without_gaps(time.seconds[:end])
    rows: Rows = slice(0, end)
    steps = np.diff(seconds)
    if len(steps) and steps.min() < 0:
        onward = steps if seconds[-1] > seconds[0] or steps.max() > 0 < np.median(steps) else -steps
        if -onward.min() > _JITTER * max(np.median(onward), 0):
            if strict:
                raise InputError(
                    f"{path}: the time runs backwards at data row {onward.argmin() + 2}. "
                    "Split the file there, or give --rate HZ."
                )
            return rows, None
        rows = np.argsort(seconds, kind="stable")
        seconds = seconds[rows] - seconds.min()
    first = 0 if from_s is None else int(np.searchsorted(seconds, from_s - _ROUNDING_S))
    last = end if to_s is None else int(np.searchsorted(seconds, to_s + _ROUNDING_S, side="right"))
    if first >= last:
        raise InputError(
            f"{path}: no row lies between --from and --to. They count from the first row, "
            f"and the file ends at {seconds[-1]:.6g} s."
        )
    return slice(first, last) if isinstance(rows, slice) else rows[first:last], seconds[first:last]


def _without_gaps(seconds: Floats) -> Floats:
    """A row that lost its stamp keeps its place among its neighbours."""
    known = np.isfinite(seconds)
    if known.all():
        return seconds
    at = np.flatnonzero(known)
    return np.interp(np.arange(len(seconds)), at, seconds[at])
