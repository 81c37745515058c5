"""The output bearing under outside forces: life, static safety, tilt."""

import math
from dataclasses import dataclass

EXPONENT = 10 / 3
FRETTING_BELOW_DEG = 5  # a smaller swing builds no film of grease


@dataclass(frozen=True)
class Load:
    radial_n: float
    axial_n: float
    radial_arm_mm: float = 0.0  # from the output flange to the radial force
    axial_arm_mm: float = 0.0  # from the axis to the axial force


def tilting_moment_nm(load: Load, offset_mm: float) -> float:
    """`offset_mm` is the distance from the bearing's centre to the output flange."""
    return (load.radial_n * (load.radial_arm_mm + offset_mm) + load.axial_n * load.axial_arm_mm) / 1000


def equivalent_load_n(load: Load, offset_mm: float, pitch_circle_mm: float) -> float:
    radial_n = _radial_with_moment_n(load, offset_mm, pitch_circle_mm)
    x, y = (1, 0.45) if load.axial_n <= 1.5 * radial_n else (0.67, 0.67)
    return x * radial_n + y * load.axial_n


def life_l10_h(dynamic_rating_n: float, equivalent_n: float, speed_rpm: float, load_factor: float) -> float:
    wear = (load_factor * equivalent_n / dynamic_rating_n) ** EXPONENT * 60 * speed_rpm
    return 1e6 / wear if wear else math.inf


def swinging_speed_rpm(swing_deg: float, swings_per_minute: float) -> float:
    """The steady speed that covers as much angle as swinging out by `swing_deg` and back."""
    return swings_per_minute * swing_deg / 180


def static_safety(static_rating_n: float, load: Load, offset_mm: float, pitch_circle_mm: float) -> float:
    static_n = _radial_with_moment_n(load, offset_mm, pitch_circle_mm) + 0.44 * load.axial_n
    return static_rating_n / static_n if static_n else math.inf


def tilt_rad(moment_nm: float, stiffness_nm_per_rad: float) -> float:
    return moment_nm / stiffness_nm_per_rad


def _radial_with_moment_n(load: Load, offset_mm: float, pitch_circle_mm: float) -> float:
    return load.radial_n + 2000 * tilting_moment_nm(load, offset_mm) / pitch_circle_mm
