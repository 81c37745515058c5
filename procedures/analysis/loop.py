"""The torque-torsion loop: its width at zero torque, its lost motion and its slopes."""

import math
from dataclasses import dataclass

import numpy as np

from procedures.analysis.signals import COVERAGE, Array, Estimate, despiked, line, noise, runs

LOST_MOTION_SHARE = 0.04  # of the rated torque
_SPARSE = 50  # with so few samples, their steps cannot be told from noise
_WINDOW = 0.02  # of the peak torque: the samples that give the angle at one torque


@dataclass(frozen=True)
class Branch:
    """From one peak towards the other, mirrored if need be so that the torque falls."""

    torque: Array
    angle: Array

    def reaches(self, torque: float) -> bool:
        """Whether it ends at or below this torque, give or take a small step."""
        return bool(self.torque.min() <= torque + 0.01 * self.torque.max() + self._blur)

    def at(self, torque: float) -> Estimate:
        """The angle at a torque, from the samples on both sides of it."""
        index, count = self._window(torque)
        rows = slice(max(index - max(count // 2, 1), 0), index + max(count // 2, 1))
        return self._through(rows, torque)

    def unloaded(self) -> Estimate:
        """The angle at zero torque, from the loaded side only: beyond it the gear crosses its play."""
        # A sparse loop has a reading taken at zero, which counts whichever side of it the gauge showed.
        index, count = self._window(self._blur if len(self.torque) > _SPARSE else -0.005 * self.torque.max())
        return self._through(slice(max(index - max(count, 2), 0), index), 0.0)

    def crossing(self) -> Estimate:
        """The angle at zero torque, between the two samples next to it."""
        index = min(int(np.sum(self.torque > 0)), len(self.torque) - 1)
        rows = [index, index - 1]
        value = float(np.interp(0.0, self.torque[rows], self.angle[rows]))
        return Estimate(value, COVERAGE * noise(self.angle))

    @property
    def _blur(self) -> float:
        return 3 * noise(self.torque) if len(self.torque) > _SPARSE else 0.0

    def _window(self, torque: float) -> tuple[int, int]:
        """The rows above a torque, and how many of them are close to it.

        Counting, unlike looking for a crossing, is not misled by noise or by a pause at that torque.
        """
        above = self.torque[self.torque > torque]
        return len(above), int(np.sum(above < torque + _WINDOW * self.torque.max() + self._blur))

    def _through(self, rows: slice, torque: float) -> Estimate:
        x, y = self.torque[rows] - torque, self.angle[rows]
        if len(x) and np.ptp(x) <= 0.25 * np.abs(x).min():  # readings of one load step: take in the next
            further = int(np.sum(self.torque > torque + 1.25 * np.abs(x).max()))
            rows = slice(max(further - 1, 0), rows.stop)
            x, y = self.torque[rows] - torque, self.angle[rows]
        return line(x, y)[1]


@dataclass(frozen=True)
class Loop:
    """The last full cycle, with the angle counted so that it rises with the torque."""

    falling: Branch
    rising: Branch  # mirrored
    first_loading: Branch | None  # run backwards; stands in where the cycle ends at zero torque

    @property
    def peak(self) -> float:
        """The torque that was reached in both directions."""
        return float(min(self.falling.torque.max(), self.rising.torque.max()))

    @property
    def highest(self) -> float:
        return float(max(self.falling.torque.max(), self.rising.torque.max()))

    def width(self) -> Estimate:
        """Between the zero crossings, unless noise or a jump through the play makes these unsure."""
        crossed = _apart(self.falling.crossing(), self.rising.crossing())
        unloaded = _apart(self.falling.unloaded(), self.rising.unloaded())
        sharp = crossed.uncertainty < 0.01 * crossed.value
        return crossed if sharp and abs(crossed.value - unloaded.value) < 0.05 * unloaded.value else unloaded

    def lost_motion(self, rated_torque: float) -> Estimate:
        """Along the line midway between the branches, from −4 % to +4 % of the rated torque."""
        torque = LOST_MOTION_SHARE * rated_torque
        if self.rising.reaches(-torque):
            last = self.rising.at(-torque).scaled(-1)
        else:
            last = self.first_loading.at(torque) if self.first_loading else Estimate(math.nan)
        parts = (self.falling.at(torque), self.falling.at(-torque).scaled(-1), self.rising.at(torque), last)
        total = Estimate(abs(sum(part.value for part in parts)))
        return total.widened(*(part.uncertainty for part in parts)).scaled(0.5)

    def compliance(self, low: float, high: float) -> Estimate:
        """Angle per torque between two magnitudes: the mean over the branches and directions that have it."""
        slopes = []
        for sign in (1, -1):
            pieces = [(self.falling, sign), (self.rising, -sign)]
            if sign > 0 and self.first_loading and not self.rising.reaches(-min(high, 0.9 * self.peak)):
                pieces[1] = (self.first_loading, 1)
            for branch, side in pieces:
                rows = (side * branch.torque >= low) & (side * branch.torque <= high)
                if rows.sum() >= 2 and np.ptp(branch.torque[rows]) > 0.2 * (min(high, self.peak) - low):
                    slopes.append(line(branch.torque[rows], branch.angle[rows])[0])
        if len(slopes) < 2:
            return Estimate(math.nan)
        total = Estimate(sum(slope.value for slope in slopes))
        return total.widened(*(slope.uncertainty for slope in slopes)).scaled(1 / len(slopes))


def _apart(falling: Estimate, rising: Estimate) -> Estimate:
    return Estimate(abs(falling.value + rising.value), math.hypot(falling.uncertainty, rising.uncertainty))


def find_loop(torque: Array, angle: Array) -> Loop | None:
    """None unless the torque goes from one peak to the opposite one, and back to zero or beyond."""
    torque, angle = despiked(torque), despiked(angle)
    high, low = float(torque.max()), float(-torque.min())
    if min(high, low) <= max(0.3 * max(high, low), 6 * noise(torque) * (len(torque) > _SPARSE)):
        return None
    if float((torque - torque.mean()) @ angle) < 0:
        angle = -angle
    peaks: list[int] = []
    for run in runs((torque > 0.7 * high) | (torque < -0.7 * low)):
        peak = run.start + int(np.argmax(np.abs(torque[run])))
        if peaks and torque[peak] * torque[peaks[-1]] > 0:
            peak = max(peaks.pop(), peak, key=lambda row: abs(torque[row]))
        peaks.append(peak)
    ends = [*peaks, len(torque) - 1]
    # A cycle that closes at a peak is better than a later one that ends at zero.
    for at in (len(peaks) - 3, len(peaks) - 2):
        if at >= 0:
            sign = math.copysign(1, torque[peaks[at]])
            down, up = slice(ends[at], ends[at + 1] + 1), slice(ends[at + 1], ends[at + 2] + 1)
            rising = Branch(-sign * torque[up], -sign * angle[up])
            before = Branch(sign * torque[peaks[0] :: -1], sign * angle[peaks[0] :: -1])
            if rising.reaches(0.0):
                first = before if at == 0 and before.reaches(0.0) else None
                return Loop(Branch(sign * torque[down], sign * angle[down]), rising, first)
    return None
