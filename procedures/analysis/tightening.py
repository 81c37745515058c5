"""A tightening curve's peak."""

from dataclasses import dataclass

import numpy as np

from procedures.analysis.signals import COVERAGE, Array, Estimate, noise


@dataclass(frozen=True)
class Peak:
    torque: Estimate
    row: int
    released: bool  # the torque fell again or stayed level, so the record was not cut short


def peak(torque: Array) -> Peak:
    """The largest magnitude. Nothing is smoothed: a short overshoot stretches a screw all the same."""
    size = np.abs(torque)
    row = int(np.argmax(size))
    released = bool(size[-1] < 0.9 * size[row]) or len(size) - row > 0.1 * len(size)
    return Peak(Estimate(float(size[row]), COVERAGE * noise(torque)), row, released)
