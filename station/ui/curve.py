"""A live trace, kept small enough to draw however long it grows."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
MOST_KEPT = 40_000


class Curve:
    def __init__(self) -> None:
        self.count = 0  # of all samples that came
        self._x: list[float] = []
        self._y: list[float] = []

    def add(self, x: list[float], y: list[float]) -> None:
        self.count += len(x)
        self._x += x
        self._y += y
        if len(self._x) > MOST_KEPT:
            self._x, self._y = (values.tolist() for values in self.outline(MOST_KEPT // 20))

    def samples(self) -> tuple[Floats, Floats]:
        x, y = np.array(self._x), np.array(self._y)
        finite = np.isfinite(x) & np.isfinite(y)
        return x[finite], y[finite]

    def outline(self, bins: int) -> tuple[Floats, Floats]:
        """The lowest and highest sample of each stretch, in their order, so that no spike is lost.

        Stretches are equal parts of the way travelled along x, which may turn back, as a loop does.
        """
        x, y = self.samples()
        if len(x) <= 2 * bins:
            return x, y
        way = np.cumsum(np.abs(np.diff(x, prepend=x[0])))
        edges = np.unique(np.searchsorted(way, np.linspace(0, way[-1], bins, endpoint=False)))
        kept = {0, len(x) - 1}
        for start, stretch in zip(edges, np.split(y, edges[1:]), strict=True):
            kept |= {start + stretch.argmin(), start + stretch.argmax()}
        return x[sorted(kept)], y[sorted(kept)]


def best_sine(angle_deg: Floats, values: Floats, order: int, at_deg: Floats) -> Floats:
    """The sine of that order which fits the values best, taken at other angles."""

    def terms(degrees: Floats) -> Floats:
        phase = order * np.radians(degrees)
        return np.column_stack([np.ones_like(phase), np.cos(phase), np.sin(phase)])

    return np.asarray(terms(at_deg) @ np.linalg.lstsq(terms(angle_deg), values)[0], dtype=np.float64)
