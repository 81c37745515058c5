"""Whether a gear suits a load cycle: average torque and speed, life, momentary peaks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from catalogs.checks import Check, against, fit, lacking
from catalogs.errors import InputError
from catalogs.gear import Gear, GearKind

EXPONENT: dict[GearKind, float] = {"strain_wave": 3, "planetary": 10 / 3}
LIFE_FIGURES = ("nominal_life_h", "rated_input_speed_rpm", "rated_torque_nm")
_L50_OVER_L10 = 5
_FLEXSPLINE_BENDS = 1e4  # that it survives under momentary peak torque


@dataclass(frozen=True)
class Cycle:
    """The stretches of a cycle at the output, one per element. A pause is a stretch with speed 0."""

    time_s: ArrayLike
    speed_rpm: ArrayLike

    @property
    def average_speed_rpm(self) -> float:
        return float(np.average(np.abs(self.speed_rpm), weights=np.asarray(self.time_s)))

    def average(self, load: ArrayLike, exponent: float) -> float:
        """The steady torque or force that wears as much per revolution."""
        revolutions = np.abs(self.speed_rpm) * np.asarray(self.time_s)
        if not revolutions.any():
            raise InputError("The output never turns in this cycle, so it has no average. Check the speeds.")
        return float(np.average(np.abs(load) ** exponent, weights=revolutions) ** (1 / exponent))


@dataclass(frozen=True)
class Peak:
    """An emergency stop or a collision, at the output."""

    torque_nm: float
    time_s: float | None = None
    speed_rpm: float | None = None


@dataclass(frozen=True)
class Duty:
    """What a cycle asks of a gear of either kind."""

    average_torque_nm: dict[GearKind, float]
    peak_torque_nm: float
    average_speed_rpm: float
    max_speed_rpm: float
    momentary: Peak | None = None
    life_l10_h: float | None = None  # wanted


def largest(values: ArrayLike) -> float:
    return float(np.max(np.abs(values)))


def duty_of(
    cycle: Cycle, torque_nm: ArrayLike, momentary: Peak | None = None, life_l10_h: float | None = None
) -> Duty:
    averages = {kind: cycle.average(torque_nm, exponent) for kind, exponent in EXPONENT.items()}
    return Duty(
        averages, largest(torque_nm), cycle.average_speed_rpm, largest(cycle.speed_rpm), momentary, life_l10_h
    )


def life_h(gear: Gear, duty: Duty) -> dict[str, float]:
    """L10, and L50 for a strain wave gear. Empty where the catalogue lacks a figure; infinite at no load."""
    if lacking(gear, *LIFE_FIGURES):
        return {}
    nominal_h, rated_rpm, rated_nm = (gear.figures[name].value for name in LIFE_FIGURES)
    wear = (duty.average_torque_nm[gear.kind] / rated_nm) ** EXPONENT[gear.kind]
    wear *= duty.average_speed_rpm * gear.ratio / rated_rpm
    hours = nominal_h / wear if wear else math.inf
    return {"l10": hours} if gear.kind == "planetary" else {"l10": hours / _L50_OVER_L10, "l50": hours}


def strain_wave_peaks(ratio: int, speed_rpm: float, time_s: float) -> float:
    """Each input revolution during the peak bends the flexspline twice."""
    return _FLEXSPLINE_BENDS / max(2 * abs(speed_rpm) / 60 * ratio * time_s, 1)


def planetary_peaks(torque_nm: float, repeated_peak_torque_nm: float) -> float:
    """Up to the repeated peak torque, their number is not limited."""
    overload = abs(torque_nm) / repeated_peak_torque_nm
    return 10 ** (8.5 - 1.5 * overload) if overload > 1 else math.inf


def allowed_peaks(gear: Gear, peak: Peak) -> float | None:
    """How often the gear may meet this peak in its life; None where something is not known."""
    if against(gear, "momentary_peak_torque_nm", peak.torque_nm).verdict == "fail":
        return 0
    if gear.kind == "planetary":
        repeated_nm = gear.value("repeated_peak_torque_nm")
        return planetary_peaks(peak.torque_nm, repeated_nm) if repeated_nm else None
    if peak.speed_rpm is None or peak.time_s is None:
        return None
    return strain_wave_peaks(gear.ratio, peak.speed_rpm, peak.time_s)


def checks(gear: Gear, duty: Duty) -> list[Check]:
    # HPN has no limit for average torque; its document's own example uses the rated torque.
    average = "rated_torque_nm" if lacking(gear, "average_torque_nm") else "average_torque_nm"
    found = [
        against(gear, average, duty.average_torque_nm[gear.kind]),
        against(gear, "repeated_peak_torque_nm", duty.peak_torque_nm),
        against(gear, "max_input_speed_rpm", duty.max_speed_rpm * gear.ratio),
        against(gear, "average_input_speed_rpm", duty.average_speed_rpm * gear.ratio, needed=False),
    ]
    if duty.momentary:
        found.append(against(gear, "momentary_peak_torque_nm", duty.momentary.torque_nm))
    if duty.life_l10_h:
        life = life_h(gear, duty)
        wanted = duty.life_l10_h if life else None
        found.append(Check("life_l10_h", life.get("l10", math.nan), wanted, "wanted", at_least=True))
    return found


def smallest_that_do(gears: Iterable[Gear], duty: Duty, ratio: int) -> list[Gear]:
    """Of each series the smallest that passes, at the nearest ratio that any size passes with."""

    def nearness(gear: Gear) -> tuple[float, int]:
        return max(gear.ratio, ratio) / min(gear.ratio, ratio), gear.size

    best: dict[str, Gear] = {}
    for gear in sorted(gears, key=nearness):
        if gear.series not in best and fit(checks(gear, duty)) == "pass":
            best[gear.series] = gear
    return list(best.values())
