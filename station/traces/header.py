"""The names and units of the columns, from the rows above the data."""

import re
from dataclasses import dataclass

from catalogs.errors import InputError
from catalogs.units import parse_unit
from station.traces.cells import VALUES, Kind, kind_of
from station.traces.layout import Row, Shape, known_names
from station.traces.names import key, looks_like_unit, meanings, name_and_unit, unit_symbol
from station.traces.settings import Settings

_NAME_KEYS = {"name", "tracename", "channelname", "source", "kanalname"}
_UNIT_KEYS = {"unit", "units", "einheit", "yunitlabel", "vunit", "verticalunits", "verticalunit", "yunit"}


@dataclass(frozen=True)
class Heading:
    text: str = ""
    name: str = ""
    unit: str = ""


def read_headings(above: list[Row], data: list[Row], shape: Shape, settings: Settings) -> list[Heading]:
    """One for each column of the table."""
    above = [_uncommented(row, len(shape.kinds)) for row in above if any(row)]
    names, units = _names_and_units(above, shape)
    # Where a row of names begins with a key, each cell that repeats it stands above a time column.
    keyed = (
        key(names[0]) if names and key(names[0]) in _NAME_KEYS and shape.kinds[0] is not Kind.TEXT else None
    )
    headings = []
    for index in range(max(_width(names), len(shape.kinds) if names else max(map(_width, data)))):
        text = names[index] if index < len(names) else ""
        if not names and index == max(i for i in shape.valued if i <= index or i == shape.valued[0]):
            text = _source_name(settings, index, shape)
        name, unit = name_and_unit(text)
        if key(text) == keyed:
            name, unit = "time", settings.time_unit(index)
        elif (
            index < len(units)
            and kind_of(units[index]) is Kind.TEXT
            and "count" not in meanings(units[index])
        ):
            stated = unit_symbol(units[index])
            unit = stated if parse_unit(stated) or not unit else unit
        elif not unit and index in shape.valued and "time" not in meanings(name) and not _is_x(index, shape):
            unit = unit_symbol(settings.text(_UNIT_KEYS, index))
        headings.append(Heading(text, name, unit))
    _check_decimal_commas(above, data, shape)
    return headings[: max(_width(names), *map(_width, data))]


def _names_and_units(above: list[Row], shape: Shape) -> tuple[Row, Row]:
    """Several rows may have words above the values: the names are in the one most like names."""
    unit_rows = [i for i, row in enumerate(above) if _is_unit_row(row, shape)]
    titles = [i for i, row in enumerate(above) if _could_name(row, shape) and i not in unit_rows]
    units = above[unit_rows[-1]] if unit_rows else []

    def likeness(index: int) -> tuple[int, ...]:
        row = above[index]
        nearest = index == len(above) - 1
        return (
            index + 1 in unit_rows,
            any("time" in meanings(cell) for cell in row),
            nearest and known_names(row) > 0,
            key(row[0]) in _NAME_KEYS,
            known_names(row),
            index,
        )

    # A title above the header is none, however much it sounds like a column.
    near = [i for i in titles if key(above[i][0]) in _NAME_KEYS or _reaches_data(above[i:], shape)]
    best = max(near, key=likeness, default=None)
    if best is None:
        return (units, units) if unit_rows and unit_rows[-1] == len(above) - 1 else ([], [])
    return above[best], units if unit_rows and abs(unit_rows[-1] - best) <= 3 else []


def _could_name(row: Row, shape: Shape) -> bool:
    if shape.is_titled_by(row):
        return not any(re.search(r"(?<!CH)=|: ", row[i]) for i in shape.valued[:1] if i < len(row))
    cells = [row[index] for index in shape.valued if index < len(row)]
    named = [cell for cell in cells if kind_of(cell) is Kind.TEXT]
    if len(cells) < len(shape.valued) or not (named or kind_of(row[0]) is Kind.TEXT):
        return False
    numbered = all(cell.isdigit() and len(cell) < 4 for cell in cells if cell and cell not in named)
    # Channels may be named by numbers, and a column may have no name.
    return numbered and all(cells) if len(named) < 2 else numbered and 2 * len(named) > len(cells)


def _reaches_data(rows: list[Row], shape: Shape) -> bool:
    """Whether only units, rules and settings for each channel stand between the first row and the data."""
    if len(shape.kinds) == 1 or len(shape.valued) == 1:
        return all(_is_unit_row(row, shape) or not known_names(row) for row in rows[1:]) and len(rows) <= 3
    return len(rows) <= 2 or known_names(rows[0]) > 0 or _is_unit_row(rows[1], shape)


def _is_unit_row(row: Row, shape: Shape) -> bool:
    cells = [row[index] for index in shape.valued if index < len(row) and row[index]]
    units = [cell for cell in cells if looks_like_unit(cell)]
    if key(row[0]) in _UNIT_KEYS or "units" in key(row[0]) or any(kind_of(cell) in VALUES for cell in cells):
        return False
    if {cell.upper() for cell in cells} >= {"A", "B"}:  # channels by their letters
        return False
    if shape.kinds[0] is Kind.EMPTY and shape.valued[0] == 1 and row[0]:  # a setting, by its key
        return False
    others = [cell for cell in cells if cell not in units]
    return len(units) > len(others) or 0 < len(units) == len(others) > known_names(others)


def _source_name(settings: Settings, index: int, shape: Shape) -> str:
    return "" if _is_x(index, shape) else settings.text(_NAME_KEYS, index)


def _is_x(index: int, shape: Shape) -> bool:
    """The first of a pair of columns, to which settings for the vertical axis do not apply."""
    return index + 1 in shape.valued and index - 1 not in shape.valued and index != 1


def _uncommented(row: Row, width: int) -> Row:
    first = row[0].lstrip("#%/ ") if row[0][:1] in "#%/" and row[0] != "%" else row[0]
    return row[1:] if not first and row[0] and len(row) > width else [first, *row[1:]]


def _width(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _check_decimal_commas(above: list[Row], data: list[Row], shape: Shape) -> None:
    """`time,torque` above `0,5,1,25` has lost the quotes around its numbers."""
    names = above[-1] if above else []
    if not known_names(names) or any(kind_of(cell) in VALUES for cell in names) or _width(names) < 2:
        return
    wider = [row for row in data if _width(row) > len(names) and kind_of(row[len(names)]) is Kind.NUMBER]
    if 2 * len(wider) > len(data) and not any(re.search(r"\d[.,]\d", cell) for row in data for cell in row):
        raise InputError(
            f"the header has {len(names)} columns but the rows have {_width(wider[0])}, as if commas were "
            "both separator and decimal mark. Save it with semicolons."
        )
