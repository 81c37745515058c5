"""A tightening controller that speaks Open Protocol, with an operator who pulls the trigger."""

from collections.abc import Callable, Mapping

from simulators.line import Twin
from simulators.timeline import Timeline, Timer
from simulators.twins.tightening_result import NAME, Result, fields

IDLE_S = 15.0
BAD_DATA, NO_SUCH_PSET, SUBSCRIBED, NOT_SUBSCRIBED, NO_SUCH_ID = 1, 2, 9, 10, 15
CONNECTED, NO_SUCH_REVISION, UNKNOWN_MID = 96, 97, 99


def message(mid: int, data: str = "", revision: int = 1) -> bytes:
    return f"{20 + len(data):04}{mid:04}{revision:03}{'':9}{data}\0".encode("latin-1")


class _Refusal(Exception):
    """Answer with this error code."""


class Controller(Twin):
    """A bolt is tightened `cycle_s` after the tool is enabled, or only through `tighten` if that is None."""

    scheme = "tcp"
    turnaround_s = 0.005

    def __init__(
        self,
        timeline: Timeline,
        programs: Mapping[int, float],  # target in Nm, by Pset
        reached_nm: Callable[[float], float] = float,  # for a target
        cycle_s: float | None = 2.0,
        unit: str = "Nm",
        highest_revision: int = 3,
    ) -> None:
        self.programs, self.reached_nm, self.cycle_s = programs, reached_nm, cycle_s
        self.unit, self.highest_revision = unit, highest_revision
        self.enabled, self.pset, self.vin = False, next(iter(programs), 0), ""
        self.results: list[Result] = []
        self.unacknowledged = 0
        self._timeline = timeline
        self._started, self._revision = False, 0  # of the subscription
        self._trigger = Timer(timeline, self.tighten)
        self._idle = Timer(timeline, lambda: self.line.drop() if self.line else None)

    def tighten(self, torque_nm: float | None = None) -> None:
        """One bolt, now. The result is kept even if nobody is connected."""
        with self._timeline.lock:
            target = self.programs[self.pset]
            torque = self.reached_nm(target) if torque_nm is None else torque_nm
            angle = round(45 * torque / target)
            self.results.append(Result(len(self.results) + 1, self.pset, self.vin, target, torque, angle))
            if self._revision:
                self.unacknowledged += 1
                self.announce(message(61, self.results[-1].live(self._revision, self.unit), self._revision))

    def request_length(self, received: bytes) -> int:
        return received.find(b"\0") + 1

    def answer(self, request: bytes) -> bytes:
        text = request[:-1].decode("latin-1")
        if not (len(text) >= 20 and text[:8].isdecimal() and int(text[:4]) == len(text)):
            return b""
        mid, revision = int(text[4:8]), int(text[8:11]) if text[8:11].isdecimal() else 1
        if not self._started and mid != 1:
            return b""
        self._idle.start(IDLE_S)
        try:
            reply = self._obey(mid, revision or 1, text[20:])
        except _Refusal as refusal:
            return message(4, f"{mid:04}{refusal.args[0]:02}")
        return message(5, f"{mid:04}") if reply is None else reply

    def hung_up(self) -> None:
        self._started, self._revision = False, 0
        self._idle.cancel()

    def _obey(self, mid: int, revision: int, data: str) -> bytes | None:
        """The reply, or None for a plain acceptance."""
        _require(revision <= (self.highest_revision if mid in (60, 62) else 1), NO_SUCH_REVISION)
        match mid:
            case 1:
                _require(not self._started, CONNECTED)
                self._started = True
                return message(2, fields("0001", "01", NAME))
            case 3:
                self.hung_up()
            case 18:
                _require(data.isdecimal(), BAD_DATA)
                _require(int(data) in self.programs, NO_SUCH_PSET)
                self.pset = int(data)
            case 42 | 43:
                self._enable(mid == 43)
            case 50:
                _require(len(data) <= 25, BAD_DATA)
                self.vin = data.rstrip()
            case 60:
                _require(not self._revision, SUBSCRIBED)
                self._revision = revision
            case 62:
                self.unacknowledged = max(0, self.unacknowledged - 1)
                return b""
            case 63:
                _require(bool(self._revision), NOT_SUBSCRIBED)
                self._revision = 0
            case 64:
                _require(data.isdecimal(), BAD_DATA)
                found = [result for result in self.results if int(data) in (0, result.number)]
                _require(bool(found), NO_SUCH_ID)
                return message(65, found[-1].old(self.unit))
            case 9999:
                return message(9999)
            case _:
                raise _Refusal(UNKNOWN_MID)
        return None

    def _enable(self, on: bool) -> None:
        self.enabled = on
        self._trigger.cancel()
        if on and self.cycle_s and self.pset:
            self._trigger.start(self.cycle_s)


def _require(condition: bool, error: int) -> None:
    if not condition:
        raise _Refusal(error)
