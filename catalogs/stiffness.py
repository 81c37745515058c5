"""How far a gear twists under torque, and where it resonates with its load."""

import math

from catalogs.gear import Gear

PLANETARY_KNEE = 0.15  # of rated torque; K3 holds above it

# The lowest advisable resonance frequency in Hz (PMG table 22.1).
ADVISABLE_HZ = {
    "turntable": 4,
    "robot-base": 8,
    "general": 15,
    "robot-wrist": 15,
    "grinding-axis": 20,
    "light-metal-milling": 25,
    "chipboard-milling": 25,
    "hardwood-milling": 30,
    "lathe-c-axis": 35,
    "metal-milling": 40,
    "fine-metal-milling": 60,  # the table gives 40 to 60 for metal; this is its upper end
}


def torsion_rad(
    torque_nm: float,
    k1: float,
    t1_nm: float = math.inf,
    k2: float = math.inf,
    t2_nm: float = math.inf,
    k3: float = math.inf,
) -> float:
    """A strain wave gear's twist, from its stiffnesses in Nm/rad. Give those that the torque reaches."""
    size = abs(torque_nm)
    angle = min(size, t1_nm) / k1 + max(min(size, t2_nm) - t1_nm, 0) / k2 + max(size - t2_nm, 0) / k3
    return math.copysign(angle, torque_nm)


def planetary_torsion_rad(torque_nm: float, rated_torque_nm: float, twist_rad: float, k3: float) -> float:
    """`twist_rad` is the twist at the knee. Below the knee the maker gives no curve, and that is a bound."""
    beyond_knee_nm = max(abs(torque_nm) - PLANETARY_KNEE * rated_torque_nm, 0)
    return math.copysign(twist_rad + beyond_knee_nm / k3, torque_nm) if torque_nm else 0.0


def resonance_hz(stiffness_nm_per_rad: float, inertia_kgm2: float) -> float:
    return math.sqrt(stiffness_nm_per_rad / inertia_kgm2) / (2 * math.pi)


def exciting_speed_rpm(frequency_hz: float) -> float:
    """The input speed at which the transmission error, twice per revolution, meets this frequency."""
    return 30 * frequency_hz


def resonance_figure(gear: Gear) -> str:
    """The stiffness that sets the resonance. A planetary gear has only K3."""
    return "k1_nm_per_rad" if gear.kind == "strain_wave" else "k3_nm_per_rad"


def resonant_speed_rpm(gear: Gear, inertia_kgm2: float) -> float | None:
    """The input speed not to dwell at with this load; None where the catalogue lacks the stiffness."""
    stiffness = gear.value(resonance_figure(gear))
    return exciting_speed_rpm(resonance_hz(stiffness, inertia_kgm2)) if stiffness else None
