"""One tightening, in the data fields of Open Protocol's result messages."""

from dataclasses import dataclass, field
from datetime import datetime

NAME = "BENCH1".ljust(25)
UNITS = {"Nm": (1, 1.0), "lbf·ft": (2, 1.355817948), "lbf·in": (3, 0.112984829), "Ncm": (8, 0.01)}
PSET_CHANGED = "2026-01-12:08:00:00"
ANGLES = ("00010", "00180", "00000")  # least, most and target


def fields(*values: str) -> str:
    return "".join(f"{number:02}{value}" for number, value in enumerate(values, start=1))


@dataclass(frozen=True)
class Result:
    number: int
    pset: int
    vin: str
    target_nm: float
    torque_nm: float
    angle_deg: int
    time: datetime = field(default_factory=datetime.now)
    window: float = 0.1  # the controller's own limits, around the target
    batch: tuple[int, int] = (0, 0)  # size and counter; 0 where no batch is counted

    def live(self, revision: int, unit: str) -> str:
        """The data of MID 0061."""
        place = ("0001", "01", NAME, self.vin.ljust(25))
        pset, number, batch = f"{self.pset:03}", f"{self.number:010}", [f"{n:04}" for n in self.batch]
        low, high = self.target_nm * (1 - self.window), self.target_nm * (1 + self.window)
        torques = [_hundredths(torque, unit) for torque in (low, high, self.target_nm, self.torque_nm)]
        values = (*torques, *ANGLES, f"{self.angle_deg:05}")
        ok, status = self._statuses()
        times = (self._stamp(), PSET_CHANGED)
        if revision == 1:
            return fields(*place, "00", pset, *batch, ok, status, "1", *values, *times, self._batch(), number)
        statuses = (ok, self._batch(), status, *"111111", "0" * 10)
        unused = ["0" * width for width in (5, 5, 5, 3, 3, 3, 6, 6, 6, 6, 6, 6)]
        tool = ("00000", "00000", "B1234567".ljust(14))
        more = (f"{self.target_nm:g} Nm".ljust(25), str(UNITS[unit][0]), "01") if revision == 3 else ()
        head = (*place, "0000", pset, "02", "00007", *batch, *statuses)
        return fields(*head, *values, *unused, number, *tool, *times, *more)

    def old(self, unit: str) -> str:
        """The data of MID 0065."""
        head = (f"{self.number:010}", self.vin.ljust(25), f"{self.pset:03}", f"{self.batch[1]:04}")
        values = (_hundredths(self.torque_nm, unit), f"{self.angle_deg:05}")
        return fields(*head, *self._statuses(), "1", *values, self._stamp(), self._batch())

    def _statuses(self) -> tuple[str, str]:
        error = self.torque_nm / self.target_nm - 1
        return ("1", "1") if abs(error) <= self.window else ("0", "2" if error > 0 else "0")

    def _batch(self) -> str:
        size, counter = self.batch
        return str(int(counter >= size)) if size else "2"

    def _stamp(self) -> str:
        return self.time.strftime("%Y-%m-%d:%H:%M:%S")


def _hundredths(torque_nm: float, unit: str) -> str:
    """Truncated, as a controller does it, but not by a float's last digit."""
    return f"{min(int(round(100 * torque_nm / UNITS[unit][1], 6)), 999_999):06}"
