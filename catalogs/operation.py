"""A gear in use: the axial force on its wave generator, its efficiency, its grease."""

import math

PRESSURE_ANGLE_DEG = {30: 32, 50: 30, 80: 20}  # by ratio; the last holds from there up
_FRICTION = 0.07
_METRES_PER_SIZE = 0.00254  # a size is the pitch diameter in tenths of an inch


def pressure_angle_deg(ratio: int) -> int:
    """Between the published ratios we take the lower one's angle, which gives the larger force."""
    return PRESSURE_ANGLE_DEG[max((r for r in PRESSURE_ANGLE_DEG if r <= ratio), default=30)]


def axial_force_n(size: int, ratio: int, torque_nm: float) -> float:
    """What pulls on the wave generator, and so on the motor's bearing, at this output torque."""
    tooth_force_n = 2 * abs(torque_nm) / (size * _METRES_PER_SIZE)
    return tooth_force_n * _FRICTION * math.tan(math.radians(pressure_angle_deg(ratio)))


def part_load_efficiency(rated_efficiency: float, correction: float) -> float:
    """Both are read from the maker's graphs. The correction is for part load, or for cold on an HPGP."""
    return rated_efficiency * correction


def grease_interval(graph_value: float, rated_torque_nm: float, average_torque_nm: float) -> float:
    """In the graph's unit. Only a torque above the rated one shortens it."""
    return graph_value * (rated_torque_nm / max(abs(average_torque_nm), rated_torque_nm)) ** 3
