"""Open Protocol messages as bytes, and the results in them. Positions count from 1, as in the standard."""

import re
from dataclasses import dataclass
from typing import Literal

from catalogs.units import convert
from drivers.roles import Disturbed, Tightening

START, STARTED, STOP, REFUSED, ACCEPTED = 1, 2, 3, 4, 5
SELECT, DISABLE, ENABLE, SERIAL = 18, 42, 43, 50
SUBSCRIBE, RESULT, RESULT_SEEN, FETCH, OLD_RESULT, KEEP_ALIVE = 60, 61, 62, 64, 65, 9999

# Each value as (field number, first position, last position).
_Field = tuple[int, int, int]
_NAMES = ("id", "ok", "torque_status", "torque", "angle", "unit", "kind")
_REVISION_2 = ((41, 304, 313), (11, 121, 121), (13, 127, 127), (24, 184, 189), (28, 213, 217))
_LAYOUTS: dict[tuple[int, int], tuple[_Field, ...]] = {
    (RESULT, 1): ((23, 222, 231), (9, 108, 108), (10, 111, 111), (15, 141, 146), (19, 170, 174)),
    (RESULT, 2): _REVISION_2,
    (RESULT, 3): (*_REVISION_2, (48, 415, 415), (49, 418, 419)),
    (OLD_RESULT, 1): ((1, 23, 32), (5, 73, 73), (6, 76, 76), (8, 82, 87), (9, 90, 94)),
}
_UNITS = {1: "Nm", 2: "lbf·ft", 3: "lbf·in", 4: "kgf·m", 5: "kgf·cm", 6: "ozf·in", 8: "Ncm"}
_TIGHTENINGS = (1, 7)  # the other kinds are loosenings and batch or job events


@dataclass(frozen=True)
class Message:
    mid: int
    revision: int
    text: str  # header and data

    @property
    def data(self) -> str:
        return self.text[20:]


@dataclass(frozen=True)
class Result:
    tightening: Tightening
    unit: str
    is_tightening: bool


def encode(mid: int, data: str = "", revision: int = 1) -> bytes:
    return f"{20 + len(data):04}{mid:04}{revision:03}{'':9}{data}\0".encode("ascii", "replace")


def decode(frame: bytes) -> Message:
    """One message, without its NUL."""
    text = frame.decode("latin-1")
    header = re.match(r"(\d{4})(\d{4})( {3}|  \d| \d\d|\d{3})", text, re.ASCII)
    if not header or int(header[1]) != len(text) or len(text) < 20:
        raise Disturbed(f"{text[:24]!r} is no Open Protocol message. Check the port number.")
    return Message(int(header[2]), int(header[3].strip() or 1) or 1, text)


def read_result(message: Message, unit: str) -> Result:
    """`unit` holds where the message names none."""
    if not (layout := _LAYOUTS.get((message.mid, message.revision))):
        raise Disturbed(f"a result came in revision {message.revision}, which was not asked for.")
    values = {name: _number(message, *field) for name, field in zip(_NAMES, layout, strict=False)}
    if "unit" in values and not (unit := _UNITS.get(values["unit"], "")):
        raise Disturbed("a result came in no unit of torque. Set the controller to Nm.")
    status: Literal["ok", "low", "high", "not_ok"] = "not_ok"
    if values["torque_status"] == 0:
        status = "low"
    elif values["torque_status"] == 2:
        status = "high"
    elif values["torque_status"] == values["ok"] == 1:
        status = "ok"
    torque_nm, step_nm = convert(values["torque"] / 100, unit, "Nm"), convert(0.01, unit, "Nm")
    tightening = Tightening(values["id"], torque_nm, float(values["angle"]), status, step_nm)
    return Result(tightening, unit, values.get("kind", 1) in _TIGHTENINGS)


def _number(message: Message, field: int, first: int, last: int) -> int:
    cell = message.text[first - 3 : last]
    if len(message.text) < last or not re.fullmatch(rf"{field:02} *\d+", cell, re.ASCII):
        raise Disturbed(f"field {field} of a result is garbled: {cell!r}. Check the controller's protocol.")
    return int(cell[2:])
