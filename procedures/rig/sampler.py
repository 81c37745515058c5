"""The one sampling loop. Each turn reads the instrument that is due, and passes it through the guards."""

import math
from collections.abc import Callable, Iterable, Sequence

from drivers.roles import DeviceError, Drive, DriveState, Overloaded, Sample, Sensor
from procedures.context import Context
from procedures.operator import Health
from procedures.rig.guards import Guards, over_torque
from procedures.rig.log import SAMPLE_S, Log

WATCH_S = 0.12  # with an instrument's 0.3 s timeout, its loss is known within half a second
_STALE_S = 1.0
_TRIAL_READINGS = 6


class Sampler:
    def __init__(self, context: Context, guards: Guards, watched: Iterable[str]) -> None:
        self._context, self._clock, self._guards = context, context.clock, guards
        self.watched = list(watched)  # read all the time, whether or not they are logged
        self.states: dict[str, DriveState] = {}
        self.values: dict[str, float] = {}
        self.failed = ""  # the role that gave the last error, until it answers again
        self.log: Log | None = None  # the one in the making
        self._polled_s: dict[str, float] = {}

    def record(self, roles: Iterable[str], period_s: float = SAMPLE_S) -> Log:
        """Log these from now on, in place of whatever was logged before."""
        self.log = Log(roles, self._clock.now(), min(period_s, WATCH_S))
        return self.log

    def wait(self, seconds: float = math.inf, until: Callable[[], bool] = lambda: False) -> None:
        end_s = self._clock.now() + seconds
        while not until() and self._clock.now() < end_s:
            self._context.stop.check()
            self._turn(end_s)

    def read(self, *roles: str) -> Log:
        """A fresh reading of each."""
        log = self.record(roles)
        waiting = set(roles)
        while waiting:
            self._context.stop.check()
            self._turn(math.inf, waiting)
            waiting = {role for role in waiting if not log.readings[role]}
        self.log = None
        return log

    def rate_hz(self, roles: Iterable[str]) -> float:
        """The readings a second that the slowest of these really gives, with all being read together."""
        log = self.record(roles)
        self.wait(until=lambda: log.count >= _TRIAL_READINGS)
        self.log = None
        return log.rate_hz

    def poll(self, role: str) -> None:
        """Read one instrument now."""
        idle_s = self._clock.now() - self._polled_s.get(role, -math.inf)
        self._polled_s[role] = self._clock.now()
        try:
            readings = self._take(role, fresh=idle_s > _STALE_S)
        except DeviceError as error:
            self.failed = role
            self._context.tell(Health(role, False, str(error)))
            if isinstance(error, Overloaded) and role in self._guards.trips_nm:
                raise over_torque(str(error)) from error
            raise
        if role == self.failed:
            self.failed = ""
            self._context.tell(Health(role, True))
        if self.log:
            self.log.add(role, readings)
        for reading in readings:
            if isinstance(reading, DriveState):
                self.states[role] = reading
                self._guards.check_drive(role, reading)
            else:
                self.values[role] = reading.value
                self._guards.check_sensor(role, reading.value)

    def due_s(self, role: str, period_s: float = 0.0) -> float:
        """When the instrument can be read again without making the others wait."""
        device = self._context.devices[role]
        interval_s = device.interval_s if isinstance(device, Sensor) else 0.0
        return self._polled_s.get(role, -math.inf) + max(period_s, interval_s)

    def _turn(self, end_s: float, wanted: Iterable[str] | None = None) -> None:
        periods = dict.fromkeys(self.watched, WATCH_S)
        if wanted is not None:
            periods |= dict.fromkeys(sorted(wanted), 0.0)
        elif self.log:
            periods |= dict.fromkeys(self.log.readings, self.log.period_s)
        due_s, role = min(((self.due_s(*each), each[0]) for each in periods.items()), default=(math.inf, ""))
        now_s = self._clock.now()
        wake_s = min(due_s, end_s, now_s + WATCH_S)
        if wake_s > now_s:
            self._clock.sleep(max(wake_s - now_s, 1e-6))
        if due_s <= wake_s:
            self.poll(role)

    def _take(self, role: str, fresh: bool) -> Sequence[Sample | DriveState]:
        device = self._context.devices[role]
        if isinstance(device, Drive):
            return [device.state()]
        assert isinstance(device, Sensor)
        # What a streaming sensor sent while nobody was reading belongs to no measurement.
        return [device.read()] if fresh else device.read_all()
