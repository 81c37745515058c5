"""Readings as they come in, each instrument on its own time, and their columns on one time."""

import math
import statistics
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from drivers.roles import DriveState, Sample

Columns = dict[str, NDArray[np.float64]]
SAMPLE_S = 1 / 30  # between polls; a streaming sensor gives all that it has at each

# The columns that a role's readings become. A drive's are those of `DriveState`.
COLUMNS = {
    "drive": ("input_angle_deg", "speed_rpm", "load_percent"),
    "main_drive": ("main_angle_deg",),
    "input_torque": ("input_torque_nm",),
    "output_torque": ("output_torque_nm",),
    "output_angle": ("output_angle_deg",),
    "deflection": ("deflection_mm",),
    "temperature": ("temperature_degc",),
}


class Log:
    def __init__(self, roles: Iterable[str], start_s: float, period_s: float = SAMPLE_S) -> None:
        self.readings: dict[str, list[Sample | DriveState]] = {role: [] for role in roles}
        self.start_s, self.period_s = start_s, period_s

    def add(self, role: str, readings: Iterable[Sample | DriveState]) -> None:
        if role in self.readings:
            self.readings[role] += (reading for reading in readings if reading.time_s >= self.start_s)

    @property
    def count(self) -> int:
        """The readings of the slowest instrument."""
        return min(map(len, self.readings.values()), default=0)

    @property
    def rate_hz(self) -> float:
        """What the slowest instrument really achieved."""
        spans = ((len(rows) - 1, rows[-1].time_s - rows[0].time_s) for rows in self.readings.values())
        return min(steps / seconds if seconds > 0 else math.inf for steps, seconds in spans)

    def mean(self, role: str) -> float:
        """Exact, so that the means of a frozen sensor stay equal to the last bit."""
        return statistics.mean(reading[1] for reading in self.readings[role])

    def columns(self, lead: str, *others: str) -> Columns:
        """One row for each reading of `lead`, with the others interpolated to its moments."""
        tables = {role: np.array(self.readings[role], dtype=np.float64) for role in (lead, *others)}
        time_s = tables[lead][:, 0]
        shared = (time_s >= max(table[0, 0] for table in tables.values())) & (
            time_s <= min(table[-1, 0] for table in tables.values())
        )
        columns = {"time_s": time_s[shared] - self.start_s}
        for role, table in tables.items():
            for at, name in enumerate(COLUMNS[role], start=1):
                values = table[:, at]
                columns[name] = (
                    values[shared] if role == lead else np.interp(time_s[shared], table[:, 0], values)
                )
        return columns


def table(rows: Iterable[dict[str, float]]) -> Columns:
    """Rows that were read one at a time, as columns."""
    listed = list(rows)
    return {name: np.array([row[name] for row in listed], dtype=np.float64) for name in listed[0]}
