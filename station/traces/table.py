"""The one reader for all tables: text in any usual form, instruments' exports and xlsx."""

import difflib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice, pairwise, zip_longest
from pathlib import Path

import numpy as np

from catalogs.errors import InputError
from catalogs.units import convert, parse_unit
from station.traces.body import Body, Numbers
from station.traces.cells import Kind, reading
from station.traces.clock import clock_seconds
from station.traces.column import Column, Floats
from station.traces.formats import Format, column_kind, file_decimal, number_format, thousands_notes
from station.traces.header import Heading, read_headings
from station.traces.layout import find_data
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
    kinds = [column_kind(index, samples, heading, shape) for index, heading in enumerate(headings)]
    formats = {
        index: number_format(samples[index], heading)
        for index, heading in enumerate(headings)
        if kinds[index] in (Kind.NUMBER, Kind.EMPTY)
    }
    decimal = file_decimal([samples[index] for index in formats], separator)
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
    notes = [*source.notes, *numbers.notes, *thousands_notes(samples, decimal)]
    if shape.kinds[0] is not Kind.TEXT and (earlier := sum(map(shape.fits, filter(any, above)))) > 2:
        notes.append(f"Rows of numbers above the header were left out: {earlier}.")
    return Table(path, tuple(columns), numbers.rows, tuple(notes))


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
