"""The names and units of the columns, from the rows above the data."""

import re
from dataclasses import dataclass

from catalogs.errors import InputError
from catalogs.units import parse_unit
from station.traces.cells import VALUES, Kind, kind_of
from station.traces.layout import Row, Shape, is_rule, known_names
from station.traces.names import key, looks_like_unit, meanings, name_and_unit, unit_symbol
from station.traces.settings import NAMES, UNITS, Settings


@dataclass(frozen=True)
class Heading:
    text: str
    name: str
    unit: str


def read_headings(above: list[Row], data: list[Row], shape: Shape, settings: Settings) -> list[Heading]:
    """One for each column of the table."""
    above = [_uncommented(row, len(shape.kinds)) for row in above if any(row) and not is_rule(row)]
    _check_decimal_commas(above[-1] if above else [], data)
    keyed = _keyed_names(above, shape, settings)
    names, units = (keyed, []) if keyed else _names_and_units(above, shape)
    usual_width = max(index + 1 for index, kind in enumerate(shape.kinds) if kind is not Kind.EMPTY)
    headings = []
    for index in range(max(_width(names), usual_width) if names else max(map(_width, data))):
        # Of a pair of columns without names, the settings for the vertical axis describe the second.
        is_x = index + 1 in shape.valued and index - 1 not in shape.valued and index != 1
        is_channel = index in shape.valued and not is_x
        text = _at(names, index) if names or not is_channel else settings.text(NAMES, index)
        name, unit = name_and_unit(text)
        if keyed and text == keyed[0]:  # the key is repeated above each time column
            name, unit = "time", ""
        below = _at(units, index)
        if kind_of(below) is Kind.TEXT and (looks_like_unit(below) or not (unit or meanings(below))):
            unit = unit_symbol(below) or unit
        if not unit and ("time" in meanings(name) or (is_x and not name)):
            unit = settings.time_unit(index)
        elif not unit and is_channel and "count" not in meanings(name):
            unit = unit_symbol(settings.text(UNITS, index))
        headings.append(Heading(text, name, unit))
    return headings


def _keyed_names(above: list[Row], shape: Shape, settings: Settings) -> Row:
    """Among settings for each channel, the row `Name, CH1, CH2`; unless a plain header follows it."""
    for row in reversed(above):
        if shape.is_titled_by(row) and meanings(row[0]):
            break
        keyed = key(row[0]) in NAMES and shape.kinds[0] is not Kind.TEXT and shape.is_titled_by(row)
        if keyed and shape.valued != [0] and (row[0] in row[1:] or settings.interval_s(shape.valued[-1])):
            return row
    return []


def _names_and_units(above: list[Row], shape: Shape) -> tuple[Row, Row]:
    """Several rows may have words above the values: the names are in the one most like names."""
    last = len(above) - 1
    at_units = max((i for i, row in enumerate(above) if _is_unit_row(row, shape)), default=-9)

    def could_name(index: int) -> bool:
        row, next_to_data = above[index], index == last or index + 1 == at_units == last
        if index == at_units or any(re.search(r"(?<!CH)=|: |:$", _at(row, i)) for i in (0, shape.valued[0])):
            return False
        if not shape.is_titled_by(row):
            return next_to_data and _names_some(row, shape)
        # A title is no header, however much it sounds like a column.
        return next_to_data or index + 1 == at_units or index == last - 1 or _likeness(row) > 1

    def rank(index: int) -> tuple[bool, bool, int, int]:
        likeness, nearest = _likeness(above[index]), index == last
        begins_with_time = nearest and "time" in meanings(above[index][0])
        return index + 1 == at_units, begins_with_time, likeness + (nearest and likeness > 0), index

    best = max(filter(could_name, range(len(above))), key=rank, default=None)
    if best is None or (at_units == last and best < last - 1 and not _likeness(above[best])):
        return (above[last], above[last]) if at_units == last else ([], [])
    return above[best], above[at_units] if abs(at_units - best) <= 3 else []


def _likeness(row: Row) -> int:
    """How many different things a row names that a header would name."""
    named = set().union(*(meanings(cell) for cell in row))
    return len(named) + any(parse_unit(name_and_unit(cell)[1]) for cell in row)


def _names_some(row: Row, shape: Shape) -> bool:
    """Channels may be named by their numbers, and a column may have no name."""
    cells = [_at(row, index) for index in shape.valued]
    named = [cell for cell in cells if kind_of(cell) is Kind.TEXT]
    others = [cell for cell in cells if cell not in named]
    if not all(re.fullmatch(r"\d{0,3}", cell) for cell in others) or len(row) <= shape.valued[-1]:
        return False
    return len(named) >= max(2, len(others)) or (all(others) and len(row) > 1 and known_names(row[:1]) > 0)


def _is_unit_row(row: Row, shape: Shape) -> bool:
    cells = [cell for index in shape.valued if (cell := _at(row, index))]
    if key(row[0]) in UNITS or shape.is_setting(row) or any(kind_of(cell) in VALUES for cell in cells):
        return False
    if "unit" in key(row[0]) or {cell.upper() for cell in cells} >= {"A", "B"}:  # channels by their letters
        return False
    if len(cells) == 1 and key(cells[0]) in ("data", "daten"):  # `[Data]` opens a section
        return False
    units = [cell for cell in cells if looks_like_unit(cell)]
    others = [cell for cell in cells if cell not in units]
    spelt_out = any(len(unit) > 1 for unit in units)
    names = [cell for cell in others if meanings(cell) - {"count"} and (len(cell) > 2 or not spelt_out)]
    if names:  # as in `time,Nm` and `t,M`
        return len(units) >= max(2, len(others))
    return spelt_out or len(units) >= max(1, len(others))


def _uncommented(row: Row, width: int) -> Row:
    first = re.sub(r"^(#|//|%)[#/% ]*", "", row[0])
    if first or not row[0]:
        return [first, *row[1:]]
    return row[1:] if len(row) > max(width, 1) else row  # a lone sign is a cell if the row has no more


def _at(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _width(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _check_decimal_commas(names: Row, data: list[Row]) -> None:
    """`time,torque` above `0,5,1,25` has lost the quotes around its numbers."""
    if _width(names) < 2 or not known_names(names) or any(kind_of(cell) in VALUES for cell in names):
        return
    wider = [row for row in data if kind_of(_at(row, len(names))) is Kind.NUMBER]
    if 2 * len(wider) > len(data) and not any(re.search(r"\d[.,]\d", cell) for row in data for cell in row):
        raise InputError(
            f"the header has {len(names)} columns but the rows have {_width(wider[0])}, as if commas were "
            "both separator and decimal mark. Save it with semicolons."
        )
