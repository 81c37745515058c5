"""Dates and times of day as seconds."""

import math
import re
from array import array
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

DAY_S = 86400.0
_MONTHS = (
    "jan",
    "feb",
    "mar mär mrz",
    "apr",
    "may mai",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct okt",
    "nov",
    "dec dez",
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_MONTH = f"(?:{'|'.join(_MONTH_NUMBERS)})[a-z]*"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/]\d\d(?:\d\d)?|\d\d?\.\d\d?\.\d\d(?:\d\d)?"
    rf"|\d\d?\.?[- ]{_MONTH}\.?[- ]\d\d(?:\d\d)?|{_MONTH}\.? \d\d?,? \d{{4}}"
)
_STAMP = re.compile(
    rf"'?(?:(?P<date>{_DATE})(?:$|,? +|[t_]))?"
    r"(?:(?P<a>\d{1,4}):(?P<b>[0-5]\d)(?::(?P<c>[0-6]\d))?(?:(?:[.,]|:(?=\d{3}))(?P<fraction>\d+))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?)?",
    re.I | re.A,
)


def is_clock(cell: str) -> bool:
    return len(cell) > 3 and _STAMP.fullmatch(cell) is not None


def clock_seconds(cells: Iterable[str]) -> NDArray[np.float64]:
    """Seconds from the first row's midnight. Times without a date carry on across midnight."""
    dates: dict[str, int] = {}
    times, date_of_row = array("d"), array("i")
    for cell in cells:
        day, time = _stamp(cell)
        times.append(time)
        date_of_row.append(dates.setdefault(day, len(dates)))
    seconds = np.array(times)
    if any(dates):
        seconds += _days(list(dates))[np.array(date_of_row)] * DAY_S
    else:
        known = np.isfinite(seconds)
        lap = DAY_S if (seconds >= 3600).any() else 3600  # mm:ss starts again each hour
        seconds[known] += lap * np.cumsum(np.diff(seconds[known], prepend=0) < -lap / 2)
    return seconds


def _stamp(cell: str) -> tuple[str, float]:
    # Rows share their whole second with their neighbours, so most are answered by the cache.
    second, _, fraction = cell.rpartition(".")
    if fraction.isascii() and fraction.isdigit() and second[-3:-2] == ":":
        day, time = _whole_stamp(second + ".0")
        return day, time + float("." + fraction)
    return _whole_stamp(cell)


@lru_cache(maxsize=64)
def _whole_stamp(cell: str) -> tuple[str, float]:
    match = _STAMP.fullmatch(cell)
    if not match or not (match["date"] or match["a"]):
        return "", math.nan
    parts = [int(part) for part in match.group("a", "b", "c") if part]
    # Two parts with a fraction are a spreadsheet's mm:ss.0; without one they are hh:mm.
    hours, minutes, seconds = [0, *parts] if len(parts) == 2 and match["fraction"] else [*parts, 0, 0, 0][:3]
    if match["half"]:
        hours = hours % 12 + (12 if match["half"].lower() == "pm" else 0)
    if match["zone"]:
        hours -= int(match["zone"])
        minutes -= int(match["zone"][0] + (match["zone_minutes"] or "0"))
    return match["date"] or "", hours * 3600 + minutes * 60 + seconds + float(f"0.{match['fraction'] or 0}")


def _days(dates: list[str]) -> NDArray[np.float64]:
    """Days from the first date. 01/02 is read in the order that gives valid dates and the shortest record."""
    readings = [np.array([_day(text, order) for text in dates]) for order in ("dmy", "mdy", "ymd")]

    def oddness(days: NDArray[np.float64]) -> tuple[int, float]:
        return int(np.isnan(days).sum()), float(np.nansum(np.abs(np.diff(days))))

    days: NDArray[np.float64] = min(readings, key=oddness)
    return days - next((float(day) for day in days if math.isfinite(day)), 0.0)


def _day(text: str, order: str) -> float:
    numbers = re.findall(r"\d+", text)
    if name := re.search(_MONTH, text, re.I):
        numbers, order = [*numbers, _MONTH_NUMBERS[name[0][:3].lower()]], "dym"
    elif text[:4].isdigit():
        order = "ymd"
    try:
        part = dict(zip(order, map(int, numbers), strict=True))
        return date(part["y"] + (2000 if part["y"] < 100 else 0), part["m"], part["d"]).toordinal()
    except ValueError:
        return math.nan
