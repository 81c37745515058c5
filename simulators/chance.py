"""Seeded chance with hard bounds, so that no seed makes a good unit bad."""

import math
from random import Random


class Chance(Random):
    def between(self, low: float, high: float) -> float:
        """Bell-shaped, with the bounds three standard deviations from the middle."""
        return low + (high - low) * (self.random() + self.random() + self.random()) / 3

    def phase(self) -> float:
        return self.uniform(0, math.tau)
