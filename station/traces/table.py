"""The one reader for all tables: text in any usual form, instruments' exports and xlsx."""

import difflib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice, pairwise, zip_longest
from pathlib import Path

import numpy as np

from catalogs.errors import InputError
from catalogs.units import convert, parse_unit
from station.traces.body import Body, Format, Numbers
from station.traces.cells import Kind, could_be_thousands, decimal_mark, kind_of, reading
from station.traces.clock import clock_seconds
from station.traces.column import Column, Floats
from station.traces.header import Heading, read_headings
from station.traces.layout import Shape, find_data
from station.traces.names import key
from station.traces.separators import SPACES, find_separator, records, split, split_header
from station.traces.settings import UNITS, Settings
from station.traces.source import UNREADABLE, open_source

_HEAD_BLOCKS = 4


@dataclass(frozen=True)
class Table:
    path: Path
    columns: tuple[Column, ...]
    rows: int
    notes: tuple[str, ...]  # on what was left out

    def column(self, spec: str) -> Column:
        """By name or number from 1, with an optional unit: `Q_CURRENT:A`, `2:rad`."""
        if whole := self._named(spec):
            return whole
        name, colon, unit = spec.rpartition(":")
        if colon and (named := self._named(name)):
            return named.stated_as(unit) if unit.strip() else named
        wanted = (name or spec).strip()
        names = {key(column.name): column.name for column in self.columns}
        close = difflib.get_close_matches(key(wanted), names, n=1)
        hint = f" Did you mean {names[close[0]]}?" if close else ""
        raise InputError(f"{self.path}: there is no column “{wanted}”.{hint} It has: {self.listing()}.")

    def find(self, *names: str) -> Column | None:
        return next(filter(None, map(self._named, names)), None)

    def listing(self) -> str:
        shown = [column for column in self.columns if column.heading or column.is_numeric]
        entries = [_entry(column) for column in shown[:30]]
        return ", ".join(entries + ["…"] * (len(shown) > 30))

    def _named(self, name: str) -> Column | None:
        name = name.strip()
        if name.isdecimal() and len(name) < 9:
            return next((column for column in self.columns if column.number == int(name)), None)
        tests = (
            lambda column: column.heading == name,
            lambda column: column.heading.casefold() == name.casefold(),
            lambda column: ":" not in name and key(column.heading) == key(name),
            lambda column: ":" not in name and key(column.name) == key(name),
        )
        for test in tests if key(name) else tests[:1] if name else ():
            found = [column for column in self.columns if test(column)]
            if len(found) > 1:
                numbers = " and ".join(str(column.number) for column in found[:9])
                raise InputError(f"{self.path}: columns {numbers} are all named “{name}”. Give the number.")
            if found:
                return found[0]
        return None


def read_table(path: Path) -> Table:
    try:
        return _read(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except UNREADABLE as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the path and the file.") from None


def _read(path: Path) -> Table:
    source = open_source(path)
    head = list(islice(source.blocks(), _HEAD_BLOCKS))
    separator = find_separator("".join(head))
    lines = [line for block in head for line in records(block, separator)]
    above, data, shape = find_data(split(line, separator) for line in lines)
    header = above
    if separator == SPACES:
        header = [split_header(line, len(shape.kinds)) for line in lines[: len(above)]]
    settings = Settings(header, data, shape)
    headings = read_headings(header, data, shape, settings)
    samples = list(zip_longest(*data, [""] * len(headings), fillvalue=""))
    kinds = [_kind(index, samples, headings, shape) for index in range(len(headings))]
    formats = {
        index: _format(samples[index], heading)
        for index, heading in enumerate(headings)
        if kinds[index] in (Kind.NUMBER, Kind.EMPTY)
    }
    decimal = _decimal([samples[index] for index in formats], separator)
    body = Body(source, separator, decimal, shape, above, len(headings), formats)
    numbers = body.numbers()
    columns = [
        replace(
            _column(path, body, numbers, index, heading, kinds[index]), interval_s=settings.interval_s(index)
        )
        for index, heading in enumerate(headings)
    ]
    for index, (column, beside) in enumerate(pairwise(columns)):
        if column.is_numeric and not column.unit and _holds_units(beside, samples[index + 1]):
            columns[index] = _in_one_unit(column, beside.cells())
    return Table(path, tuple(columns), numbers.rows, source.notes + numbers.notes)


def _kind(index: int, samples: list[tuple[str, ...]], headings: list[Heading], shape: Shape) -> Kind:
    """A mostly empty column may hold numbers further down, unless it holds the settings beside the data."""
    if index < len(shape.kinds) and shape.kinds[index] is not Kind.EMPTY:
        mixed = shape.kinds[index] is Kind.TEXT and _count(samples[index], Kind.NUMBER) > _count(
            samples[index]
        )
        return Kind.NUMBER if mixed else shape.kinds[index]
    if _count(samples[index]) > _count(samples[index], Kind.NUMBER):
        return Kind.TEXT
    beside_keys = index and index - 1 not in shape.valued and _count(samples[index - 1])
    return Kind.TEXT if beside_keys and not headings[index].text else Kind.EMPTY


def _count(cells: tuple[str, ...], kind: Kind = Kind.TEXT) -> int:
    return sum(kind_of(cell) is kind for cell in cells)


def _format(cells: tuple[str, ...], heading: Heading) -> Format:
    numbers = [cell for cell in cells if kind_of(cell) is Kind.NUMBER]
    unit = heading.unit
    if not parse_unit(unit):
        unit = next(filter(None, (reading(cell)[1] for cell in numbers)), unit)
    long = numbers and all(re.fullmatch(r"[1-8][0-9]{15,18}", cell) for cell in numbers)
    return Format(unit, int(numbers[0]) if long else 0)


def _decimal(columns: list[tuple[str, ...]], separator: str) -> str:
    if mark := decimal_mark(cell for column in columns for cell in column):
        return mark
    for column in columns:
        doubtful = next((cell for cell in column if could_be_thousands(cell)), None)
        if doubtful and not decimal_mark(column) and not (separator == "," and "." in doubtful):
            among_hundreds = any(re.fullmatch(r"[+-]?\d{3}", cell) for cell in column)
            padded = any(re.fullmatch(r"[+-]?\d+", cell) for cell in column) and doubtful.endswith("0")
            if among_hundreds or padded or separator == ",":
                raise InputError(
                    f"“{doubtful}” could have a decimal mark or a thousands mark. Save it without thousands "
                    "marks, or with another number of decimals."
                )
    return ""


def _column(path: Path, body: Body, numbers: Numbers, index: int, heading: Heading, kind: Kind) -> Column:
    cells = partial(body.cells, index, numbers.rows)

    def parsed() -> Floats:
        if kind is Kind.CLOCK:
            return clock_seconds(cells())
        if index in numbers.columns:
            return numbers.columns[index]
        return np.fromiter((reading(cell, body.decimal)[0] for cell in cells()), float)

    form = body.formats.get(index, Format("s" if kind is Kind.CLOCK else heading.unit))
    numeric = kind in (Kind.NUMBER, Kind.CLOCK) or (kind is Kind.EMPTY and bool(np.isfinite(parsed()).any()))
    return Column(
        path, index + 1, heading.text, heading.name, form.unit, numeric, cache(parsed), cells,
        origin=form.origin, is_clock=kind is Kind.CLOCK,
    )  # fmt: skip


def _holds_units(column: Column, sample: tuple[str, ...]) -> bool:
    written = set(sample) - {""}
    return key(column.name) in ("", *UNITS) and bool(written) and all(map(parse_unit, written))


def _in_one_unit(column: Column, cells: Iterator[str]) -> Column:
    """A gauge writes the unit beside each reading, and may be switched to another on the way."""
    units = [parse_unit(cell) for cell in cells]
    first = next(filter(None, units))
    values = np.full(len(units), math.nan)
    for unit in set(filter(None, units)):
        if unit.quantity == first.quantity:
            rows = np.array([other is unit for other in units])
            values[rows] = convert(column.values[rows], unit.symbol, first.symbol)
    return replace(column, unit=first.symbol, origin=0, offsets=lambda: values)


def _entry(column: Column) -> str:
    unit = f"[{column.unit}]" if column.unit and column.name == column.heading else ""
    return " ".join(filter(None, [str(column.number), column.heading[:40], unit]))
