"""A strain wave gear as a phase adjuster between spur stages.

A pair is (driving teeth, driven teeth). Each mesh reverses its shaft; speeds here leave that out, and
count every shaft of the main path as turning forward. Torques leave out friction.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from catalogs.kinematics import Speeds, differential, phase_per_turn_deg, reduction

Pair = tuple[int, int]
Spline = Literal["cs", "fs"]


@dataclass(frozen=True)
class Train:
    ratio: int
    driven: Spline = "cs"  # the other spline is the output
    before: Sequence[Pair] = ()
    after: Sequence[Pair] = ()

    @property
    def output(self) -> Spline:
        return "fs" if self.driven == "cs" else "cs"

    @property
    def overall(self) -> Fraction:
        """Input speed over output speed, with the wave generator held."""
        return reduction(self.ratio, self.driven, self.output) / _gain([*self.before, *self.after])

    @property
    def adjustment_deg(self) -> float:
        """At the train's output, per turn of the wave generator; negative where that retards it."""
        return phase_per_turn_deg(self.ratio, self.output) * _gain(self.after)

    def speeds(self, input_rpm: float, wg_rpm: float = 0.0) -> Speeds:
        driven_rpm = input_rpm * _gain(self.before)
        if self.driven == "cs":
            return differential(self.ratio, wg_rpm=wg_rpm, cs_rpm=driven_rpm)
        return differential(self.ratio, wg_rpm=wg_rpm, fs_rpm=driven_rpm)

    def output_rpm(self, speeds: Speeds) -> float:
        return (speeds.fs_rpm if self.output == "fs" else speeds.cs_rpm) * _gain(self.after)

    def torques_nm(self, output_nm: float) -> dict[str, float]:
        """The magnitudes at the input and the three members: i : i+1 : 1 for FS, CS and WG."""
        wg_nm = abs(output_nm * self.adjustment_deg) / 360
        input_nm = abs(output_nm) / self.overall
        return {"input": input_nm, "cs": wg_nm * (self.ratio + 1), "fs": wg_nm * self.ratio, "wg": wg_nm}


def exact_pairs(train: Train, overall: Fraction, teeth: range) -> list[tuple[Pair, ...]]:
    """Every way to reach `overall` exactly by adding at most two pairs, fewest pairs and teeth first."""
    wanted = train.overall / overall
    if wanted == 1:
        return [()]
    smallest: dict[Fraction, Pair] = {}
    for driving in reversed(teeth):
        smallest |= {Fraction(driving, driven): (driving, driven) for driven in teeth if driven != driving}
    ways: set[tuple[Pair, ...]] = {(smallest[wanted],)} if wanted in smallest else set()
    for gain, pair in smallest.items():
        if other := smallest.get(wanted / gain):
            ways.add((min(pair, other), max(pair, other)))
    return sorted(ways, key=lambda way: (len(way), sum(map(sum, way)), way))


def _gain(pairs: Sequence[Pair]) -> Fraction:
    return math.prod((Fraction(*pair) for pair in pairs), start=Fraction(1))
