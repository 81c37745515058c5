"""The speeds of a strain wave gear's three shafts: i·n_FS − (i+1)·n_CS + n_WG = 0.

All three are positive in the same direction. A planetary gear obeys the same equation, with its sun as
the wave generator, its carrier as the circular spline, its ring as the flexspline, and i its ratio less 1.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

from catalogs.errors import InputError
from catalogs.gear import Gear

Member = Literal["wg", "cs", "fs"]  # wave generator, circular spline, flexspline
MEMBERS: tuple[Member, ...] = get_args(Member)


@dataclass(frozen=True)
class Speeds:
    wg_rpm: float
    cs_rpm: float
    fs_rpm: float

    @property
    def relative_rpm(self) -> float:
        """What the wave generator's bearing sees, and so what counts against the gear's speed limits."""
        return abs(self.wg_rpm - self.fs_rpm)


def reduction(ratio: int, driven: Member, output: Member) -> Fraction:
    """Input speed over output speed with the third member held; negative where the output turns back."""
    if driven == output:
        raise InputError(f"{driven} cannot be both input and output. Choose two of {', '.join(MEMBERS)}.")
    weights = {"wg": 1, "cs": -(ratio + 1), "fs": ratio}
    return Fraction(-weights[output], weights[driven])


def usual_reduction(gear: Gear) -> int:
    """The same, as the gear is delivered: with its housing held. Only a strain wave gear reverses."""
    return -gear.ratio if gear.kind == "strain_wave" else gear.ratio


def differential(
    ratio: int, *, wg_rpm: float | None = None, cs_rpm: float | None = None, fs_rpm: float | None = None
) -> Speeds:
    """All three speeds, from any two."""
    if wg_rpm is None and cs_rpm is not None and fs_rpm is not None:
        return Speeds((ratio + 1) * cs_rpm - ratio * fs_rpm, cs_rpm, fs_rpm)
    if cs_rpm is None and wg_rpm is not None and fs_rpm is not None:
        return Speeds(wg_rpm, (ratio * fs_rpm + wg_rpm) / (ratio + 1), fs_rpm)
    if fs_rpm is None and wg_rpm is not None and cs_rpm is not None:
        return Speeds(wg_rpm, cs_rpm, ((ratio + 1) * cs_rpm - wg_rpm) / ratio)
    raise InputError("Two speeds fix the third. Give exactly two of wg, cs and fs.")


def phase_per_turn_deg(ratio: int, output: Member) -> float:
    """How far one turn of the wave generator shifts the output; the flexspline shifts against it."""
    return float(360 / reduction(ratio, "wg", output))
