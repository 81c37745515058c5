"""A live trace, kept small enough to draw however long it grows."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
MOST_KEPT = 20_000


class Curve:
    def __init__(self) -> None:
        self.count = 0  # of all samples that came
        self.x: Floats = np.empty(0)
        self.y: Floats = np.empty(0)

    def add(self, x: list[float], y: list[float]) -> None:
        self.count += len(x)
        finite = np.isfinite(x) & np.isfinite(y)
        self.x, self.y = np.append(self.x, np.array(x)[finite]), np.append(self.y, np.array(y)[finite])
        if len(self.x) > MOST_KEPT:
            kept = np.unique(np.concatenate(self.outline(MOST_KEPT // 20)))
            self.x, self.y = self.x[kept], self.y[kept]

    def outline(self, bins: int) -> list[NDArray[np.intp]]:
        """Which samples to join: all of them, or the lowest and the highest of each stretch.

        So no spike is lost. Stretches are equal parts of the way along x, which may turn back, as in a loop.
        """
        if len(self.x) <= 2 * bins:
            return [np.arange(len(self.x))]
        way = np.cumsum(np.abs(np.diff(self.x, prepend=self.x[0])))
        starts = np.unique(np.searchsorted(way, np.linspace(0, way[-1], bins, endpoint=False)))
        stretches = np.split(self.y, starts[1:])
        return [np.add(starts, list(map(pick, stretches)), dtype=np.intp) for pick in (np.argmin, np.argmax)]


def best_sine(angle_deg: Floats, values: Floats, order: int, at_deg: Floats) -> Floats:
    """The sine of that order which fits the values best, taken at other angles."""

    def terms(degrees: Floats) -> Floats:
        phase = order * np.radians(degrees)
        return np.column_stack([np.ones_like(phase), np.cos(phase), np.sin(phase)])

    return np.asarray(terms(at_deg) @ np.linalg.lstsq(terms(angle_deg), values)[0], dtype=np.float64)
