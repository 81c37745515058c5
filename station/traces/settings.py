"""What an instrument notes above or beside its data: units, and the time between samples."""

import math
import re
from dataclasses import dataclass

from catalogs.units import convert, parse_unit
from station.traces.cells import VALUES, Kind, kind_of, reading
from station.traces.layout import Row, Shape
from station.traces.names import key, name_and_unit, unit_symbol

NAMES = {"name", "tracename", "channelname", "source", "kanalname"}
UNITS = {
    "unit",
    "units",
    "einheit",
    "yunitlabel",
    "vunit",
    "verticalunits",
    "verticalunit",
    "yunit",
    "yunits",
}
_INTERVALS = {
    *("increment", "xincrement", "xinc", "tinc", "deltax", "deltat", "dt", "hresolution", "interval"),
    *("sampleinterval", "samplinginterval", "sampletime", "sampleperiod", "samplingperiod", "timeinterval"),
    *("abtastintervall", "abtastzeit"),
}
_RATES = {
    "samplerate",
    "samplingrate",
    "scanrate",
    "samplingfrequency",
    "samplefrequency",
    "abtastrate",
    "messrate",
    "fs",
}
_TIME_UNITS = {"horizontalunits", "horizontalunit", "hunit", "xunits", "xunit", "xunitlabel", "timeunit"}
_UNLABELLED = re.compile(r"^\w+: ?")  # CH1:V
_PAIR = re.compile(r"([^=:,;\t]+?)\s*[=:,;\t]\s*(\S.*)")
_RATE = re.compile(r"(.*?)\s*([kMG]?)(?:Hz|Sa?/s|SPS)", re.I)


@dataclass(frozen=True)
class _Setting:
    key: str
    unit: str  # written with the key, or in the cell after the value
    column: int
    text: str


class Settings:
    def __init__(self, above: list[Row], data: list[Row], shape: Shape) -> None:
        self._all: list[_Setting] = []
        for row, below in zip(above, [*above[1:], []], strict=False):
            self._add_row(row)
            for column, (name, cell) in enumerate(zip(row, below, strict=False)):
                if column >= len(shape.kinds) or shape.kinds[column] is Kind.EMPTY:  # keys above their values
                    self._add(name, column, cell if kind_of(cell) is Kind.NUMBER else "")
        for row in data:
            for column, kind in enumerate(shape.kinds[: min(len(row), len(shape.kinds)) - 1]):
                if kind is Kind.EMPTY is shape.kinds[column + 1] and kind_of(row[column]) is Kind.TEXT:
                    self._add(row[column], column + 1, row[column + 1])

    def text(self, keys: set[str], column: int) -> str:
        setting = self._nearest(keys, column)
        return _UNLABELLED.sub("", setting.text) if setting else ""

    def time_unit(self, column: int) -> str:
        """The unit of a time column that has none of its own."""
        if stated := parse_unit(unit_symbol(self.text(_TIME_UNITS, column))):
            return stated.symbol
        if interval := self._nearest({"sampletime", "deltax"}, column):
            return "s" if interval.key == "deltax" else interval.unit
        return ""

    def interval_s(self, column: int) -> float | None:
        """A bare number is in seconds or hertz, as in every export that we know."""
        interval = math.nan
        if setting := self._nearest(_INTERVALS, column):
            number, unit = reading(_UNLABELLED.sub("", setting.text))
            known = parse_unit(unit or setting.unit or self.time_unit(column) or "s")
            interval = convert(number, known.symbol, "s") if known and known.quantity == "time" else math.nan
        elif setting := self._nearest(_RATES, column):
            rate = _RATE.fullmatch(setting.text) or _RATE.fullmatch(f"{setting.text} {setting.unit or 'Hz'}")
            if rate and (number := reading(rate[1])[0]) > 0:
                interval = 1 / number / 1000 ** ("kmg".index(rate[2].lower()) + 1 if rate[2] else 0)
        return interval if 0 < interval < math.inf else None

    def _nearest(self, keys: set[str], column: int) -> _Setting | None:
        """The column's own, else the last one to its left, else the first."""
        found = [setting for setting in self._all if setting.key in keys]
        left = [setting for setting in found if setting.column <= column]
        return max(left, key=lambda setting: setting.column) if left else next(iter(found), None)

    def _add_row(self, row: Row) -> None:
        for column, cell in enumerate(row):
            if pair := _PAIR.fullmatch(cell[:200]):
                self._add(pair[1], column, pair[2])
        if row and kind_of(row[0]) is Kind.TEXT:
            if (
                len(row) > 2
                and kind_of(row[1]) in VALUES
                and kind_of(row[2]) is Kind.TEXT
                and row[2] != row[0]
            ):
                self._add(row[0], 1, f"{row[1]} {row[2]}" if parse_unit(row[2]) else row[1])
                return
            for column, cell in enumerate(row[1:], 1):
                if cell != row[0]:
                    self._add(row[0], column, cell, keep_empty=any(row[2:]))

    def _add(self, heading: str, column: int, text: str, keep_empty: bool = False) -> None:
        if text or keep_empty:
            name, unit = name_and_unit(heading)
            self._all.append(_Setting(key(name), unit, column, text))
