"""Where the data begins in the first rows of a file, and what each column holds."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from catalogs.errors import InputError
from station.traces.cells import VALUES, Kind, is_spoilt_number, kind_of
from station.traces.names import is_summary, looks_like_unit, meanings, name_and_unit

Row = list[str]
_ENOUGH = 150  # rows of data that settle the layout
_LABELLED = 0.2  # the weight of a row that begins with text, as the settings above the data do


@dataclass(frozen=True)
class Shape:
    """The kind of each column. One that is mostly empty counts as empty."""

    kinds: tuple[Kind, ...]

    @cached_property
    def valued(self) -> list[int]:
        return [index for index, kind in enumerate(self.kinds) if kind in VALUES]

    def fits(self, row: Row) -> bool:
        found = [kind_of(row[index]) if index < len(row) else None for index in self.valued]
        pairs = list(zip(found, (self.kinds[index] for index in self.valued), strict=True))
        if any(kind not in (wanted, Kind.EMPTY, Kind.GAP, None) for kind, wanted in pairs):
            return False
        if self.is_setting(row):
            return False
        if not any(kind in VALUES for kind in found):
            return Kind.GAP in found and not set(row) <= {"", "-"}  # dashes stand for "no unit", too
        return None not in found or 2 * found.count(None) < len(found)

    def is_setting(self, row: Row) -> bool:
        """A setting for each channel has its key where the data has an empty field."""
        return self.kinds[0] is Kind.EMPTY and self.valued[0] == 1 and kind_of(row[0]) is Kind.TEXT

    def is_headed_by(self, row: Row) -> bool:
        """Whether it has a known name or a unit for each of several columns of values."""
        cells = [row[index] for index in self.valued if index < len(row)]
        return len(cells) == len(self.valued) > 1 and all(
            kind_of(cell) is Kind.TEXT and (meanings(cell) or name_and_unit(cell)[1] or is_summary(cell))
            for cell in cells
        )

    def is_titled_by(self, row: Row) -> bool:
        """Whether the row has words above the values. The first column may go without."""
        above = [kind_of(row[index]) if index < len(row) else Kind.EMPTY for index in self.valued]
        if self.valued[0] == 0 and len(above) > 1 and above[0] is Kind.EMPTY:
            del above[0]
        return all(kind is Kind.TEXT for kind in above)


def find_data(rows: Iterable[Row]) -> tuple[list[Row], list[Row], Shape]:
    """The rows above the data, the first rows of the data, and their shape."""
    seen: list[Row] = []
    runs: list[_Run] = []
    for row in rows:
        if any(row) and not is_comment(row):
            if not (runs and runs[-1].take(row)):
                runs.append(_Run(len(seen), titled=bool(runs) and not runs[-1].weight))
                runs[-1].take(row)
            if runs[-1].weight > _ENOUGH:
                break
        seen.append(row)
    best = max(reversed(runs), key=lambda run: run.weight * (3 if run.titled else 1), default=None)
    shape = Shape(tuple(map(_usual_kind, zip_longest(*best.rows, fillvalue="")))) if best else Shape(())
    if best is None or not shape.valued:
        raise InputError("it holds no rows of numbers. Check that the export finished.")
    start = _first_row(seen, best.start, shape)
    return seen[:start], [row for row in seen[start:] if any(row) and not is_comment(row)], shape


def is_comment(row: Row) -> bool:
    first = row[0] if row else ""
    if not first.startswith(("#", "//", "%", "***", "```")):
        return is_rule(row)
    return not re.fullmatch(r"#\d+", first) and kind_of(first) is not Kind.GAP


def is_rule(row: Row) -> bool:
    return any(row) and all(re.fullmatch(r"([-=_+ ]{4,})?", cell) and set(cell) != {"+"} for cell in row)


def known_names(row: Row) -> int:
    return sum(bool(meanings(cell)) for cell in row)


class _Run:
    """Consecutive rows in which no column changes between values and text."""

    def __init__(self, start: int, titled: bool) -> None:
        self.start, self.titled = start, titled
        self.rows: list[Row] = []
        self.weight = 0.0
        self._kinds: dict[int, Kind] = {}

    def take(self, row: Row) -> bool:
        kinds = {i: kind for i, kind in enumerate(map(kind_of, row)) if kind not in (Kind.EMPTY, Kind.GAP)}
        valued = any(kind in VALUES for kind in kinds.values())
        if self.rows and kinds and valued != (self.weight > 0):
            return False
        if any(self._kinds.get(index, kind) is not kind for index, kind in kinds.items()):
            return False
        self._kinds |= kinds
        self.rows.append(row)
        self.weight += valued * (_LABELLED if kinds.get(0) is Kind.TEXT else 1)
        return True


def _usual_kind(cells: Sequence[str]) -> Kind:
    counts = Counter(map(kind_of, cells))
    empty, gaps = counts.pop(Kind.EMPTY, 0), counts.pop(Kind.GAP, 0)
    if empty > counts.total() + gaps or not counts:
        return Kind.EMPTY
    return counts.most_common(1)[0][0]


def _first_row(rows: list[Row], start: int, shape: Shape) -> int:
    """Climb from a run of clean rows past spoilt rows and repeated headers, up to the first row of data."""
    start = next((i for i in range(start, len(rows)) if shape.fits(rows[i]) and any(rows[i])), start)
    filled = [index for index in range(start) if any(rows[index])]
    between: list[Row] = []
    for position in reversed(range(len(filled))):
        row = rows[filled[position]]
        if shape.fits(row) and not is_comment(row):
            if between and not _is_interruption(between, [rows[i] for i in filled[:position]], shape):
                break
            start, between = filled[position], []
        elif not between and _is_spoilt(row, rows[filled[position - 1]] if position else [], shape):
            start = filled[position]
        else:
            between.append(row)
    return start


def _is_interruption(between: list[Row], above: list[Row], shape: Shape) -> bool:
    """Whether these rows interrupt the data, and are not the header that it begins with."""
    titles = [row for row in between if shape.is_titled_by(row)]
    if any(row in above for row in titles):
        return True
    labelled = shape.kinds[0] is Kind.TEXT  # then settings look like data, and count for nothing
    data_above = not labelled and len(above) >= 2 and all(map(shape.fits, above[-2:]))
    if not (data_above or sum(not is_comment(row) for row in between) <= 3):
        return False
    names_above = max(
        (known_names(row) for row in above if shape.is_titled_by(row)), default=0 if data_above else -1
    )
    return not titles or names_above >= max(map(known_names, titles)) + labelled


def _is_spoilt(row: Row, above: Row, shape: Shape) -> bool:
    """Whether a row that does not fit is data with a bad cell, and no header or setting."""
    if is_comment(row) or len(row) <= shape.valued[-1] or shape.is_setting(row):
        return False
    named_above = shape.is_titled_by(above) and known_names([above[index] for index in shape.valued]) > 0
    if any(kind_of(row[index]) is shape.kinds[index] for index in shape.valued):
        if kind_of(row[0]) is not Kind.TEXT or (above and shape.fits(above)):
            return True
        return not meanings(row[0]) and (named_above or (shape.is_titled_by(above) and " " in row[0]))
    if known_names(row) or any(looks_like_unit(row[index]) for index in shape.valued):
        return False
    if _has_only_labels(row, shape):
        return named_above or _has_only_labels(above, shape)
    if len(shape.valued) > 1:
        return False
    # `Version 1.2` is a title, unless a column's name stands above it.
    lone_number = is_spoilt_number(row[0]) and (named_above or not re.search(r"[^\W\d]{3}", row[0]))
    return lone_number or (named_above and _has_label(row, shape))


def _has_label(row: Row, shape: Shape) -> bool:
    return any(cell and kind is Kind.TEXT for cell, kind in zip(row, shape.kinds, strict=False))


def _has_only_labels(row: Row, shape: Shape) -> bool:
    return len(row) > shape.valued[-1] and _has_label(row, shape) and not any(row[i] for i in shape.valued)
