"""Whether a torque has stopped changing during running-in."""

import math

import numpy as np

from procedures.analysis.signals import Array, Estimate, average, despiked


def settling(running_s: Array, torque: Array, direction: Array) -> tuple[Estimate, Estimate]:
    """The torque of the last quarter of the running time, and its change over the quarter before.

    The directions differ, so each is compared with itself, and the larger change counts.
    """
    torque = despiked(np.abs(torque))
    quarter = np.minimum(4 * running_s // running_s[-1], 3)
    changes = []
    for sign in (1, -1):
        before, last = (torque[(direction == sign) & (quarter == q)] for q in (2, 3))
        if min(len(before), len(last)) >= 1:
            share = average(last).over(average(before))
            changes.append(Estimate(abs(share.value - 1), share.uncertainty))
    final = torque[quarter == 3]
    return average(final), max(changes, key=lambda change: change.value, default=Estimate(math.nan))
