"""How the output twists against a locked input: a spring with memory, and play."""

from collections.abc import Mapping
from math import copysign

from simulators.chance import Chance
from simulators.nominal import ARCMIN, Nominal

_SLIDERS = 8  # enough for a smooth loop
_PRELOAD = 0.04  # share of the rated torque within which lost motion is read


class Torsion:
    def __init__(self, nominal: Nominal, chance: Chance, faults: Mapping[str, float]) -> None:
        rated = self._rated_nm = nominal.rated_torque_nm
        loose, soft = faults.get("backlash", 0.0), 1 + 1.2 * faults.get("soft", 0.0)
        spread = chance.between(0.92, 1.14)
        k1, k2, k3 = (k * ARCMIN * spread for k in nominal.stiffness_nm_per_rad)  # Nm per arcmin
        # K1 alone would break the lost motion limit of some models, so those are stiffer around zero.
        used = chance.between(0.55, 0.85)
        k0 = 2 * _PRELOAD * rated / (used * nominal.lost_motion_arcmin) if nominal.lost_motion_arcmin else k1
        knees = (_PRELOAD * rated, *(max(knee, _PRELOAD * rated) for knee in nominal.knees_nm))
        self._spring = list(zip((0.0, *knees), (*knees, float("inf")), (k0, k1, k2, k3), strict=True))
        self._soft = soft

        self._width_arcmin = nominal.hysteresis_arcmin * chance.between(0.55, 0.8)
        self._sliders_nm = [0.0] * _SLIDERS
        good_play = nominal.backlash_arcmin * chance.between(0.45, 0.85)
        self._play_arcmin = good_play + 1.2 * loose * (nominal.backlash_arcmin or nominal.hysteresis_arcmin)
        # The teeth cross their play once the torque overcomes the friction of the output stage.
        self._crossing = (0.05, 0.11) if nominal.backlash_arcmin else (0.01, 0.03)
        self._flank = 0.0  # -1 to 1: where in the play the teeth stand
        self.torque_nm = 0.0

    def load(self, torque_nm: float) -> None:
        """Go to this output torque without turning back on the way."""
        step, self.torque_nm = torque_nm - self.torque_nm, torque_nm
        for number, held in enumerate(self._sliders_nm):
            grip = (number + 0.5) / _SLIDERS * self._rated_nm
            self._sliders_nm[number] = max(-grip, min(grip, held + step))
        start, end = self._crossing
        pushed = min(1.0, 2 * (abs(torque_nm) / self._rated_nm - start) / (end - start) - 1)
        self._flank = max(self._flank, pushed) if torque_nm > 0 else min(self._flank, -pushed)

    def drag(self, travel_deg: float) -> None:
        """A free output trails behind the input by its play."""
        if self._play_arcmin and not self.torque_nm:
            self._flank = max(-1.0, min(1.0, self._flank - 120 * travel_deg / self._play_arcmin))

    @property
    def twist_arcmin(self) -> float:
        size = abs(self.torque_nm)
        elastic = sum((min(size, end) - start) / k for start, end, k in self._spring if size > start)
        # Friction sliders open a lens around the elastic line, of the given width at the rated torque.
        lens = (self.torque_nm - 2 * sum(self._sliders_nm) / _SLIDERS) / self._rated_nm * self._width_arcmin
        return self._soft * (copysign(elastic, self.torque_nm) + lens) + self._flank * self._play_arcmin / 2
