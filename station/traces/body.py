"""The rows of data: by numpy where a block is clean, cell by cell where it is not."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise

import numpy as np

from catalogs.errors import InputError
from catalogs.units import UnitError, convert
from station.traces.cells import OVERLOAD, VALUES, Kind, is_spoilt_number, kind_of, reading
from station.traces.column import Floats
from station.traces.formats import Format
from station.traces.layout import Row, Shape, is_comment
from station.traces.names import SUMMARY, is_summary
from station.traces.separators import SPACES, records, split
from station.traces.source import Source

MAX_ROWS, MAX_CELLS = 50_000_000, 250_000_000

_SMALL_CHARS = 500
_FOOTER_ROWS = 20
_EVEN_ROWS = 50  # this many numbers of one length show that a shorter last one was cut off


@dataclass(frozen=True)
class Numbers:
    columns: dict[int, Floats]
    rows: int
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Body:
    source: Source
    separator: str
    decimal: str
    shape: Shape
    above: Sequence[Row]
    width: int
    formats: dict[int, Format]  # by the index of each column that may hold numbers

    def numbers(self) -> Numbers:
        lines = self._count_lines()
        columns = {index: np.empty(lines) for index in self.formats}
        filled, footer, left_out = 0, 0, Counter[str]()
        for piece in self._pieces(left_out):
            if isinstance(piece, list):
                words = next((n for n, row in enumerate(reversed(piece)) if not self._is_wordy(row)), None)
                footer = footer + len(piece) if words is None else words
                count, parts = len(piece), {index: self._slowly(piece, index) for index in columns}
            else:
                footer, count, parts = 0, len(next(iter(piece.values()))), piece
            if filled + count > lines:
                raise InputError("it grew while it was read. Wait until the recording has ended.")
            for index, column in columns.items():
                column[filled : filled + count] = parts.get(index, math.nan)
            filled += count
        filled -= footer
        left_out["Lines of text below the data were left out"] = footer
        for index, column in columns.items():
            columns[index] = kept = column[:filled]
            if not self.formats[index].origin:
                kept[(kept >= OVERLOAD) | (kept <= -OVERLOAD)] = math.inf
        return Numbers(columns, filled, tuple(f"{what}: {n}." for what, n in left_out.items() if n))

    def cells(self, index: int, rows: int) -> Iterator[str]:
        """One column's cells as text, read again from the file."""
        every = chain.from_iterable(self._rows(block, Counter(), last=False) for block in self._blocks())
        return (row[index] for row in islice(every, rows))

    def _count_lines(self) -> int:
        most, lines = min(MAX_ROWS, MAX_CELLS // self.width), 1
        for block in self.source.blocks():
            lines += block.count("\n")
            if lines > most + len(self.above) + 1:
                raise InputError(f"it has more than the limit of {most:,} rows. Export a part of it.")
        return lines

    def _blocks(self) -> Iterator[str]:
        skip = len(self.above)
        for block in self.source.blocks():
            if skip:
                lines = list(records(block, self.separator))
                kept = "\n".join(lines[skip:]) + ("\n" if block.endswith("\n") else "")
                block, skip = kept, max(0, skip - len(lines))
            yield block

    def _pieces(self, left_out: Counter[str]) -> Iterator[dict[int, Floats] | list[Row]]:
        """Columns of numbers, or rows of cells. A block that numpy refuses is halved to corner the cause."""
        for block, following in pairwise(chain(self._blocks(), [""])):
            waiting = [block]
            while waiting:
                text = waiting.pop()
                middle = text.find("\n", len(text) // 2, -1) + 1
                if following and (quick := self._quickly(text)):
                    yield quick
                elif following and middle > _SMALL_CHARS and '"' not in text:
                    waiting += [text[middle:], text[:middle]]
                else:
                    yield list(self._rows(text, left_out, last=not following))

    def _quickly(self, block: str) -> dict[int, Floats] | None:
        """None unless every row is plain, so that both ways of reading give the same."""
        labelled = self.shape.kinds[0] is not Kind.NUMBER
        if not block.strip() or (labelled and (SUMMARY.search(block) or re.search("^[#/%*]", block, re.M))):
            return None
        if self.decimal == ",":
            block = block.replace(".", "_").replace(",", ".")
        lines = block.split("\n")[:-1]
        first = split(lines[0], self.separator) if lines else []
        width = len(first)
        numeric = [index for index in self.formats if index < width and first[index]]
        if not numeric or (self.separator == SPACES and width < len(self.shape.kinds)):
            return None
        types = ["U1"] * width
        for index in numeric:
            types[index] = "i8" if self.formats[index].origin else "f8"
        try:
            table = np.loadtxt(
                lines,
                dtype=[(str(index), kind) for index, kind in enumerate(types)],
                delimiter=None if self.separator == SPACES else self.separator,
                quotechar='"',
                comments=None,
                ndmin=1,
            )
        except ValueError:
            return None
        unexpected = (i for i in range(width) if i not in numeric and (i in self.formats or i >= self.width))
        if len(table) != len(lines) - lines.count("") or any((table[str(i)] != "").any() for i in unexpected):
            return None
        return {index: table[str(index)] - self.formats[index].origin for index in numeric}

    def _rows(self, block: str, left_out: Counter[str], last: bool) -> Iterator[Row]:
        """Rows of the table's width. One that is spoilt stays, as a row without numbers."""
        lines = list(records(block, self.separator))
        keys = {row[0] for row in self.above if row and kind_of(row[0]) is Kind.TEXT}
        for number, line in enumerate(lines, 1):
            row = split(line, self.separator)
            if not any(row):
                continue
            if not row[0][:1].isdigit() and kind_of(row[0]) not in VALUES:
                if self.shape.is_headed_by(row) and row not in self.above and not is_comment(row):
                    if not last or len(lines) - number > _FOOTER_ROWS:
                        raise InputError(f"a second table begins at “{line[:60]}”. Split the file there.")
                    left_out["Lines of a second table below the data were left out"] = len(lines) - number + 1
                    return
                if is_comment(row) or (not self.shape.fits(row) and (row[0] in keys or row in self.above)):
                    continue
                if is_summary(row[0]) and not self._is_label(row[0], block):
                    left_out["Rows of sums and means were left out"] += 1
                    continue
            if number == len(lines) and not block.endswith("\n") and self._is_cut_off(row, lines):
                left_out["The last line is cut off. Numbers left out"] += 1
                row[-1] = ""
            if len(row) != self.width:
                if self._is_shifted(row):
                    left_out["Rows with the wrong number of fields were read as gaps"] += 1
                    row = []
                row = (row + [""] * self.width)[: self.width]
            yield row

    def _is_label(self, word: str, block: str) -> bool:
        """`Max` at the head of several rows is an appraiser, and no maximum."""
        return self.shape.kinds[0] is Kind.TEXT and len(re.findall(rf'^"?{re.escape(word)}', block, re.M)) > 1

    def _is_shifted(self, row: Row) -> bool:
        if self.separator == SPACES and len(row) <= self.shape.valued[-1]:
            return not self._is_wordy(row)
        return any(kind_of(cell) is Kind.NUMBER for cell in row[self.width :])

    def _is_cut_off(self, row: Row, lines: list[str]) -> bool:
        before = [split(line, self.separator) for line in lines[-1 - _EVEN_ROWS : -1]]
        if not before or kind_of(row[-1]) is not Kind.NUMBER or self._is_wordy(row):
            return False
        if len(row) < len(before[-1]):
            return any(kind_of(cell) is Kind.NUMBER for cell in before[-1][len(row) :])
        decimals = {_decimals(other[-1]) for other in before if other}
        return len(before) == _EVEN_ROWS and len(decimals) == 1 and _decimals(row[-1]) < decimals.pop()

    def _is_wordy(self, row: Row) -> bool:
        """Whether it reads as a footer: words where the first value belongs, or no value at all."""
        kinds = [kind_of(cell) for cell in row]
        if kinds[0] is Kind.TEXT and self.shape.kinds[0] in VALUES:
            others = sum(kind in VALUES for kind in kinds)
            return not is_spoilt_number(row[0]) and others < max(2, len(self.shape.valued) - 1)
        remark = " " in row[0] or not row[0] or self.shape.kinds[0] is not Kind.TEXT  # else a part's label
        return remark and set(kinds) == {Kind.TEXT, Kind.EMPTY} and not all(row[:2])

    def _slowly(self, rows: list[Row], index: int) -> Floats:
        form = self.formats[index]
        foreign = "." if self.decimal == "," else ","
        values = []
        for row in rows:
            cell = row[index]
            try:
                if form.origin:
                    values.append(float(int(cell) - form.origin))
                elif foreign in cell or "_" in cell:
                    values.append(self._number(cell, form))
                else:
                    values.append(float(cell.removesuffix(form.unit).replace(",", ".")) if cell else math.nan)
            except (ValueError, OverflowError):
                values.append(self._number(cell, form) - form.origin)
        return np.array(values)

    def _number(self, cell: str, form: Format) -> float:
        number, unit = reading(cell, self.decimal)
        try:
            return convert(number, unit, form.unit) if unit else number
        except UnitError:
            return math.nan


def _decimals(cell: str) -> int:
    return len(re.sub(r"^[^.,]*", "", cell))
