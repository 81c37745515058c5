"""Time and angle as loggers write them, made into axes that run on."""

import numpy as np

from procedures.analysis.signals import Array, excerpt


def running_time(time_s: Array) -> Array:
    """Rows that share a time stamp are spread over the tick; a clock that restarts carries on."""
    steps = np.diff(time_s)
    if (steps > 0).all():
        return time_s
    if (steps < 0).any():
        forward = steps[steps > 0]
        steps = np.where(steps < 0, np.median(forward) if len(forward) else 0.0, steps)
        time_s = np.concatenate(([0.0], np.cumsum(steps)))
    ticks = np.flatnonzero(np.concatenate(([True], steps > 0)))
    if len(ticks) < 2:
        return time_s
    per_row = (time_s[ticks[-1]] - time_s[0]) / ticks[-1]
    end = time_s[ticks[-1]] + per_row * (len(time_s) - ticks[-1])
    return np.interp(np.arange(len(time_s)), np.append(ticks, len(time_s)), np.append(time_s[ticks], end))


def unwrapped(angle_deg: Array, time_s: Array | None = None, speed_rpm: float = 0.0) -> Array:
    """An angle that starts again at each full turn, counted on. Any other is left as it is.

    The time bridges gaps in the record. The set speed tells how many whole turns lie between
    samples that are more than half a turn apart.
    """
    if len(angle_deg) < 2 or np.ptp(angle_deg) > 370:  # a turn, with room for rounding and noise
        return angle_deg
    steps = np.diff(angle_deg)
    if np.abs(steps).max() <= 180:
        return angle_deg
    shortest = _nearest(steps, 0.0)
    if time_s is not None and (interval := float(np.median(np.diff(excerpt(time_s))))) > 0:
        intervals = np.diff(time_s)
        usual = float(np.median(excerpt(shortest)))
        if (by_speed := 6 * abs(speed_rpm) * interval) > 150:
            choices = _nearest(np.full(2, usual), np.array([by_speed, -by_speed]))
            usual = float(choices[np.argmin(np.abs(np.abs(choices) - by_speed))])
        expected = usual / interval * intervals
        shortest = np.where(np.abs(expected) > 150, _nearest(steps, expected), shortest)
    return np.concatenate(([0.0], np.cumsum(shortest))) + float(angle_deg[0])


def _nearest(steps_deg: Array, expected_deg: Array | float) -> Array:
    return steps_deg - 360 * np.round((steps_deg - expected_deg) / 360)
