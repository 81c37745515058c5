"""Which member of the gear each shaft of the bench is fixed to."""

from dataclasses import dataclass

from catalogs.gear import Gear

Stage = tuple[int, int]  # an external spur pair: teeth of the driving wheel, and of the driven one


@dataclass(frozen=True)
class Mounting:
    """Members are "wg", "cs" and "fs"; in a planetary gear, the sun, the carrier and the ring."""

    driven: str
    fixed: str  # by the main drive, which turns it in a differential
    output: str
    input_stage: Stage | None = None  # between the main drive and its member
    output_stage: Stage | None = None

    def __post_init__(self) -> None:
        if sorted((self.driven, self.fixed, self.output)) != ["cs", "fs", "wg"]:
            raise ValueError("driven, fixed and output must name wg, cs and fs, once each.")

    def gains(self, gear: Gear, ratio: int) -> tuple[float, float]:
        """Output turns for one turn of the drive, and for one of the main drive."""
        if gear.kind == "strain_wave":
            # Seen from the wave generator, both splines pass the same number of teeth.
            flexspline, circular_spline = 2 * ratio, 2 * ratio + 2
            teeth = {"fs": flexspline, "cs": -circular_spline, "wg": circular_spline - flexspline}
        else:
            # Seen from the carrier, sun and ring pass the same number of teeth in opposite directions.
            teeth = {"wg": 1, "fs": ratio - 1, "cs": -ratio}
        out = -_gain(self.output_stage) / teeth[self.output]
        return teeth[self.driven] * out, teeth[self.fixed] * out * _gain(self.input_stage)


def as_delivered(gear: Gear) -> Mounting:
    return Mounting("wg", "cs", "fs") if gear.kind == "strain_wave" else Mounting("wg", "fs", "cs")


def _gain(stage: Stage | None) -> float:
    return -stage[0] / stage[1] if stage else 1.0
