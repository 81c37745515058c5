"""Find the column that holds a quantity, where the file leaves no doubt."""

from collections.abc import Callable, Collection

from catalogs.errors import InputError
from station.traces.column import Column
from station.traces.names import meanings, words
from station.traces.table import Table
from station.traces.timebase import is_counter, is_time, unnamed_time

_SIDES = {
    "input": {"input", "in", "motor", "antrieb", "eingang", "wg"},
    "output": {"output", "out", "abtrieb", "ausgang"},
}
_COMMANDED = {
    "control",
    "command",
    "cmd",
    "set",
    "setpoint",
    "soll",
    "target",
    "ref",
    "demand",
    "limit",
    "error",
}


def side_of(column: Column) -> str:
    """The side of the gear that its name mentions, if any."""
    found = words(column.name)
    sides = [
        side
        for side, marks in _SIDES.items()
        if any(word == mark or (len(mark) > 4 and word.startswith(mark)) for word in found for mark in marks)
    ]
    return sides[0] if len(sides) == 1 else ""


def candidates(table: Table, quantity: str, side: str = "", taken: Collection[int] = ()) -> list[Column]:
    """The measured columns of this quantity, by unit or by name. Those of `side` are preferred."""
    found = [
        column
        for column in _channels(table, taken)
        if (column.quantity == quantity or quantity in meanings(column.name))
        and not any(word in _COMMANDED or word.startswith("soll") for word in words(column.name))
    ]
    found = _preferring(found, lambda column: column.quantity in (quantity, ""))
    return _preferring(found, lambda column: side_of(column) == side) if side else found


def choose_value(table: Table, quantity: str, side: str, taken: Collection[int]) -> Column:
    """Without a `quantity`, any one channel will do."""
    found = candidates(table, quantity, side, taken) if quantity else []
    if not found:
        found = _channels(table, taken)
        if quantity:
            found = [column for column in found if not meanings(column.name) - {"other", "count"}]
    if len(found) != 1:
        raise unsettled(table, " ".join(filter(None, ["the", side, quantity or "value"])), "--value COL")
    if side and side_of(found[0]) not in (side, ""):
        raise unsettled(table, f"the {side} {quantity}", "--value COL")
    return found[0]


def unsettled(table: Table, what: str, flags: str) -> InputError:
    return InputError(f"{table.path}: which column is {what}? Give {flags}. It has: {table.listing()}.")


def _channels(table: Table, taken: Collection[int]) -> list[Column]:
    numeric = [column for column in table.columns if column.is_numeric and column.number not in taken]
    first = unnamed_time(table)
    if len(table.columns) == 1:
        return numeric
    return [column for column in numeric if not (column is first or is_time(column) or is_counter(column))]


def _preferring(columns: list[Column], test: Callable[[Column], bool]) -> list[Column]:
    return list(filter(test, columns)) or columns
