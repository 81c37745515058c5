"""The time of each sample: from a column, from the header, or from a rate."""

from dataclasses import dataclass, replace

import numpy as np

from catalogs.errors import InputError
from catalogs.units import convert
from station.traces.clock import DAY_S, clock_seconds
from station.traces.column import Column, Floats
from station.traces.names import key, meanings
from station.traces.table import Table

# Stamps of this century tell their own unit: since 1970 in s, ms, µs and ns, and since 1601 in 100 ns.
_FILETIME = (1.26e17, 1.58e17, 1e-7)
_EPOCHS = ((1e9, 4e9, 1.0), (1e12, 4e12, 1e-3), (1e15, 4e15, 1e-6), (1e18, 4e18, 1e-9), _FILETIME)
_SPREADSHEET_DAYS = (36526, 73051)


@dataclass(frozen=True)
class TimeBase:
    seconds: Floats  # from the first row; NaN where a row has no time
    column: Column | None = None
    assumed: bool = False  # the file gives no unit, and seconds were taken
    start_s: float = 0.0  # what the column itself reads in the first row


def seconds(
    table: Table, column: Column, spec: str | None = None, rate_hz: float | None = None
) -> Floats | None:
    """Seconds from the first row, if the file has a time base. Its unit is never assumed."""
    base = find_time(table, column, spec, rate_hz)
    if base and base.assumed and base.column:
        base.column.to("s")
    return base.seconds if base else None


def find_time(table: Table, column: Column, spec: str | None, rate_hz: float | None) -> TimeBase | None:
    if rate_hz:
        return TimeBase(np.arange(table.rows, dtype=np.float64) / rate_hz)
    time = table.column(spec) if spec else _time_column(table, column)
    if time is None or (column.interval_s and (is_counter(time) or not time.is_numeric)):
        return find_time(table, column, None, 1 / column.interval_s) if column.interval_s else None
    offsets = _clock(table, time) if time.is_clock else time.offsets()
    first = _first(offsets)
    if first is None:
        raise InputError(f"{table.path}, {time.label}: it holds no times. Give --time COL or --rate HZ.")
    step_s = _step_s(time, time.origin + first)
    elapsed = (offsets - first) * (step_s or 1.0)
    base = TimeBase(elapsed, time, step_s is None, (time.origin + first) * (step_s or 1.0))
    # A rate in the header tells the unit of the column, and is finer than stamps that were rounded.
    if column.interval_s and not spec and (step_s is None or _repeats(elapsed)):
        counted = np.arange(table.rows, dtype=np.float64) * column.interval_s
        tick = np.nanmax(np.diff(elapsed), initial=0.0)
        if np.nanmax(np.abs(counted - elapsed)) <= tick + 0.01 * counted[-1]:
            return replace(base, seconds=counted if _repeats(elapsed) else elapsed, assumed=False)
    return replace(base, seconds=_spread(elapsed)) if _repeats(elapsed) else base


def is_time(column: Column) -> bool:
    """Whether it is named or written as a time, and so is no channel."""
    if column.is_clock or column.quantity == "time":
        return True
    named = meanings(column.name) - {"count", "other"} == {"time"} or key(column.name) == "x"
    return named and column.is_numeric and not column.quantity


def is_counter(column: Column) -> bool:
    named = not column.name or key(column.name) == "x" or "count" in meanings(column.name)
    if not (named and column.is_numeric and not column.quantity):
        return False
    steps = np.diff(column.values[:200])
    return len(steps) > 1 and bool((steps == 1).all())


def unnamed_time(table: Table) -> Column | None:
    """In a table without a header, a first column that only ever rises."""
    numeric = [column for column in table.columns if column.is_numeric]
    if len(numeric) < 2 or (first := numeric[0]).name or first.quantity or is_counter(first):
        return None
    return first if _rises(first.values, strictly=True) else None


def _time_column(table: Table, channel: Column) -> Column | None:
    numeric = [column for column in table.columns if column.is_numeric]
    times = [column for column in numeric if is_time(column) and not is_counter(column)]
    rising = [column for column in times if column.is_clock or _rises(column.offsets())]
    rising = [column for column in rising if not _is_fraction(table, column)]
    if not rising:
        first = unnamed_time(table)
        return first if first and first.number != channel.number else None
    rising = [column for column in rising if column.quantity and not column.is_clock] or rising
    # Channels with rates of their own each follow their time column.
    left = [column for column in rising if column.number <= channel.number]
    group = [left[-1]] if left else [rising[0]]
    for column in reversed(left[:-1]) if left else rising[1:]:
        low, high = sorted((column.number, group[-1].number))
        if any(low < other.number < high and other not in times for other in numeric):
            break
        group.append(column)
    return min(group, key=lambda column: (_is_date(column), not column.quantity, column.number))


def _clock(table: Table, time: Column) -> Floats:
    """With the date from the column before it, and the milliseconds from the one after it."""
    before, after = table.columns[max(0, time.number - 2)], table.columns[time.number :][:1]
    offsets = time.offsets()
    if before.is_clock and _is_date(before) and before.number != time.number and len(next(time.cells())) < 19:
        offsets = clock_seconds(
            f"{day} {clock}" for day, clock in zip(before.cells(), time.cells(), strict=True)
        )
    for column in after:
        if _is_fraction(table, column):
            offsets = offsets + column.values / 1000
    return offsets


def _is_fraction(table: Table, column: Column) -> bool:
    """The milliseconds that some loggers write beside a clock."""
    follows_clock = column.number > 1 and table.columns[column.number - 2].is_clock
    return follows_clock and key(column.heading) in ("ms", "msec") and not (column.values >= 1000).any()


def _is_date(column: Column) -> bool:
    return column.is_clock and ":" not in next(column.cells(), "")


def _step_s(time: Column, first: float) -> float | None:
    if time.quantity not in ("time", ""):
        raise InputError(f"{time.path}, {time.label}: {time.unit} is no unit of time. Give another --time.")
    if time.quantity and not _FILETIME[0] <= first < _FILETIME[1]:  # TwinCAT still says ms above those
        return convert(1.0, time.unit, "s")
    if _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1] and key(time.name).startswith(("date", "datum")):
        return DAY_S
    return next((step_s for low, high, step_s in _EPOCHS if low <= first < high), None)


def _first(values: Floats) -> float | None:
    known = np.isfinite(values)
    return float(values[known.argmax()]) if known.any() else None


def _rises(values: Floats, strictly: bool = False) -> bool:
    """Mostly one way, as durations and noise are not. A clock may start again, or be listed backwards."""
    steps = np.diff(values[:5000][np.isfinite(values[:5000])])
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if strictly:
        return bool(1 < up == len(steps))
    return bool(max(up, down) > 4 * min(up, down) or (up + down == 0 and not 1 < len(values) <= 5000))


def _repeats(elapsed: Floats) -> bool:
    return bool(np.count_nonzero(elapsed[1:] == elapsed[:-1]) > 0.1 * len(elapsed))


def _spread(elapsed: Floats) -> Floats:
    """Rows that share a stamp of a slow clock are spaced evenly over its tick."""
    known = np.flatnonzero(np.isfinite(elapsed))
    stamps = elapsed[known]
    starts = np.flatnonzero(np.diff(stamps, prepend=-np.inf) != 0)
    if len(starts) < 3 or (np.diff(stamps) < 0).any():
        return elapsed
    counts, gaps = np.diff(starts, append=len(stamps)), np.diff(stamps[starts])
    tick = np.median(gaps)
    steps = np.append(np.where(gaps > 2.5 * tick, tick, gaps), tick) / counts
    steps[[0, -1]] = np.minimum(steps[[0, -1]], np.median(steps[1:-1]))  # the first and last are part ticks
    spread = stamps + (np.arange(len(stamps)) - np.repeat(starts, counts)) * np.repeat(steps, counts)
    spread[: counts[0]] += min(gaps[0], tick) - counts[0] * steps[0]
    result = np.full(len(elapsed), np.nan)
    result[known] = spread - spread[0]
    return result
