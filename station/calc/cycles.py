"""A load cycle from a file: a few stretches with their durations, or a recorded trace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from catalogs.duty import Cycle
from catalogs.errors import InputError
from station.traces.column import Column
from station.traces.table import Table, read_table
from station.traces.timebase import seconds

Array = NDArray[np.float64]
Rows = Literal["durations", "samples"]

_DURATION = ("duration", "dauer")
_COLUMNS = {  # by flag: the unit, and the names that are found without it
    "torque": ("Nm", ("torque", "output_torque", "drehmoment", "moment")),
    "radial": ("N", ("radial", "radial_n", "radial_force", "radialkraft")),
    "axial": ("N", ("axial", "axial_n", "axial_force", "axialkraft")),
    "speed": ("rpm", ("speed", "output_speed", "velocity", "drehzahl")),
    "time": ("s", (*_DURATION, "time", "zeit", "t")),
}
_RISING_BY_CHANCE = 7  # more different durations than this are not in rising order by chance
_LARGEST = 1e12


@dataclass(frozen=True)
class Layout:
    """What the user says about the file."""

    columns: Mapping[str, str | None]  # COL specs, by the name of their flag
    rate_hz: float | None = None
    rows: Rows | None = None


@dataclass(frozen=True)
class Loaded:
    cycle: Cycle
    loads: list[Array]
    notes: list[str]


def read_cycle(path: Path, loads: Sequence[str], layout: Layout) -> Loaded:
    """`loads` are torque, or radial and axial."""
    table = read_table(path)
    speed_column = _column(table, "speed", layout)
    speed_rpm = speed_column.complete().to("rpm")
    values = [_load(table, name, layout, speed_rpm) for name in loads]
    if (time_s := _durations(table, layout)) is not None:
        how = f"{table.rows} stretches, each with its duration"
    else:
        time_s = _sample_shares(table, speed_column, layout)
        how = f"a trace of {table.rows} samples"
    if max(np.abs(column).max() for column in (time_s, speed_rpm, *values)) > _LARGEST:
        raise InputError(
            f"{path}: it holds a number above {_LARGEST:g}, perhaps an overload mark. Remove it."
        )
    if not (time_s * speed_rpm).any():
        raise InputError(f"{path}: the output never turns, so nothing wears. Check the speeds and times.")
    note = f"Read as {how}: {time_s.sum():g} s in all."
    return Loaded(Cycle(time_s, speed_rpm), values, [note, *table.notes])


def _column(table: Table, name: str, layout: Layout) -> Column:
    spec = layout.columns.get(name)
    if column := table.column(spec) if spec else table.find(*_COLUMNS[name][1]):
        in_newtons = not column.unit and column.name.lower().endswith("_n") and _COLUMNS[name][0] == "N"
        return column.stated_as("N") if in_newtons else column  # elsewhere, n is a count or a speed
    raise _no_column(table, name, layout)


def _no_column(table: Table, name: str, layout: Layout) -> InputError:
    heading = f"{name}_{_COLUMNS[name][0].lower()}"
    flag = f", or give --{name} COL:UNIT" if name in layout.columns else ""
    return InputError(
        f"{table.path}: there is no column {heading} among {table.listing()}. Name one so{flag}."
    )


def _load(table: Table, name: str, layout: Layout, speed_rpm: Array) -> Array:
    """A pause may leave its load empty."""
    column = _column(table, name, layout)
    values = column.to(_COLUMNS[name][0])
    gaps = np.flatnonzero(~np.isfinite(values))
    if any(speed_rpm[row] or column.texts[row].strip("-–") for row in gaps):
        column.complete()
    return np.nan_to_num(values)


def _durations(table: Table, layout: Layout) -> Array | None:
    """None for a trace, whose times count on from row to row."""
    named = layout.columns.get("time") or table.find(*_COLUMNS["time"][1])
    if layout.rows == "samples" or (not layout.rows and (layout.rate_hz or not named)):
        return None
    column = _column(table, "time", layout).complete()
    if not layout.rows and column.name.lower() not in _DURATION:
        steps = np.diff(column.values)
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        if rises >= _RISING_BY_CHANCE * (falls + 1) or (rises and not falls and column.values[0] <= 0):
            return None
    if (column.values < 0).any():
        raise InputError(f"{table.path}, {column.label}: a duration is negative. Correct it.")
    return column.to("s")


def _sample_shares(table: Table, speed: Column, layout: Layout) -> Array:
    """The time that each sample stands for: half of the way to each neighbour."""
    time_s = seconds(table, speed, layout.columns.get("time"), layout.rate_hz)
    if time_s is None:
        raise _no_column(table, "time", layout)
    steps = np.diff(time_s)
    if not (steps >= 0).all():
        raise InputError(
            f"{table.path}: its time has a gap or runs backwards. Cut the trace there, "
            "or name the column duration_s if the times are those of stretches."
        )
    return np.convolve(steps, [0.5, 0.5]) if len(steps) else np.zeros(1)
