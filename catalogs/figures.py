"""The figures that a gear can have: their names, units and usual classes."""

from dataclasses import dataclass

from catalogs.gear import FigureClass


@dataclass(frozen=True)
class Meaning:
    title: str
    unit: str
    usual_class: FigureClass | None  # None where the documents differ, so that each must say


# The columns of data/gears.csv.
COLUMNS = {
    "rated_torque_nm": Meaning("Rated torque", "Nm", "reference"),
    "average_torque_nm": Meaning("Limit for average torque", "Nm", "rating"),
    "repeated_peak_torque_nm": Meaning("Limit for repeated peak torque", "Nm", "rating"),
    "momentary_peak_torque_nm": Meaning("Limit for momentary peak torque", "Nm", "rating"),
    "max_input_speed_rpm": Meaning("Maximum input speed", "rpm", "rating"),
    "average_input_speed_rpm": Meaning("Limit for average input speed", "rpm", "rating"),
    "rated_input_speed_rpm": Meaning("Rated input speed", "rpm", "reference"),
    "running_torque_ncm": Meaning("No-load running torque", "Ncm", None),
    "starting_torque_ncm": Meaning("Starting torque", "Ncm", None),
    "backdriving_torque_nm": Meaning("Back-driving torque", "Nm", None),
    "transmission_accuracy_arcmin": Meaning("Transmission accuracy", "arcmin", "maximum"),
    "repeatability_arcmin": Meaning("Repeatability (±)", "arcmin", "maximum"),
    "lost_motion_arcmin": Meaning("Lost motion", "arcmin", "maximum"),
    "hysteresis_arcmin": Meaning("Hysteresis loss", "arcmin", "maximum"),
    "backlash_arcmin": Meaning("Backlash", "arcmin", "maximum"),
    "t1_nm": Meaning("Stiffness limit torque T1", "Nm", "typical"),
    "t2_nm": Meaning("Stiffness limit torque T2", "Nm", "typical"),
    "k1_nm_per_rad": Meaning("Stiffness K1", "Nm/rad", "typical"),
    "k2_nm_per_rad": Meaning("Stiffness K2", "Nm/rad", "typical"),
    "k3_nm_per_rad": Meaning("Stiffness K3", "Nm/rad", "typical"),
    "ratcheting_torque_nm": Meaning("Ratcheting torque", "Nm", "damage"),
    "buckling_torque_nm": Meaning("Buckling torque", "Nm", "damage"),
    "running_torque_offset_ncm": Meaning("Running torque above that of ratio 100", "Ncm", "typical"),
}

# What only the sizing equations use.
SIZING = {
    "nominal_life_h": Meaning("Life at rated torque and speed", "h", "reference"),  # L50, or L10 if planetary
    "twist_arcmin": Meaning("Twist at 15 % of rated torque", "arcmin", "typical"),
    "radial_load_n": Meaning("Allowed radial load, at mid-shaft", "N", "rating"),
    "axial_load_n": Meaning("Allowed axial load", "N", "rating"),
    "bearing_pitch_circle_mm": Meaning("Output bearing, pitch circle", "mm", "reference"),
    "bearing_offset_mm": Meaning("Output bearing, distance to the flange", "mm", "reference"),
    "bearing_dynamic_load_n": Meaning("Output bearing, dynamic load rating C", "N", "reference"),
    "bearing_static_load_n": Meaning("Output bearing, static load rating C0", "N", "reference"),
    "bearing_moment_nm": Meaning("Output bearing, allowed tilting moment", "Nm", "rating"),
    "bearing_stiffness_nm_per_rad": Meaning("Output bearing, tilting stiffness", "Nm/rad", "typical"),
}

FIGURES = COLUMNS | SIZING
