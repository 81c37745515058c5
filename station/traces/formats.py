"""How each column is written, judged from its first rows."""

import re
from collections import Counter
from dataclasses import dataclass

from catalogs.errors import InputError
from catalogs.units import parse_unit
from station.traces.cells import Kind, could_be_thousands, decimal_mark, kind_of, reading
from station.traces.header import Heading
from station.traces.layout import Shape

Sample = tuple[str, ...]  # the first cells of one column


@dataclass(frozen=True)
class Format:
    unit: str
    origin: int = 0  # taken off whole numbers that are too long for a float, such as nanoseconds since 1970


def column_kind(index: int, samples: list[Sample], heading: Heading, shape: Shape) -> Kind:
    """EMPTY is a column that may hold numbers further down."""
    usual = shape.kinds[index] if index < len(shape.kinds) else Kind.EMPTY
    counts = Counter(map(kind_of, samples[index]))
    if usual in (Kind.NUMBER, Kind.CLOCK):
        return usual
    if counts[Kind.TEXT] > counts[Kind.NUMBER]:
        return Kind.TEXT
    if usual is Kind.TEXT or (heading.text and counts[Kind.GAP]):
        return Kind.NUMBER
    beside_keys = index and index - 1 not in shape.valued and Kind.TEXT in map(kind_of, samples[index - 1])
    return Kind.TEXT if beside_keys and not heading.text else Kind.EMPTY  # settings beside the data


def number_format(cells: Sample, heading: Heading) -> Format:
    numbers = [cell for cell in cells if kind_of(cell) is Kind.NUMBER]
    unit = heading.unit
    if not parse_unit(unit):
        unit = next(filter(None, (reading(cell)[1] for cell in numbers)), unit)
    long = numbers and all(re.fullmatch(r"[1-8][0-9]{15,18}", cell) for cell in numbers)
    return Format(unit, int(numbers[0]) if long else 0)


def file_decimal(columns: list[Sample], separator: str) -> str:
    """The decimal mark, or "" for either. A mark that may well stand for thousands is refused."""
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


def thousands_notes(samples: list[Sample], decimal: str) -> list[str]:
    """On columns whose mark counts as one of thousands only because the others have another decimal mark."""
    return [
        f"In column {number}, {cells[0]} was read as {reading(cells[0], decimal)[0]:g}."
        for number, cells in enumerate(samples, 1)
        if decimal
        and all(could_be_thousands(cell) and decimal not in cell for cell in cells if cell)
        and cells[0]
    ]
