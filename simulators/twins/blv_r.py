"""The Oriental Motor BLV series R type drive, with both of its watchdogs."""

from collections.abc import Callable, Sequence

from simulators.modbus import (
    CANNOT_EXECUTE,
    ILLEGAL_ADDRESS,
    ModbusDevice,
    Refusal,
    signed,
    words,
)
from simulators.motor import Motor
from simulators.timeline import Timer

TYPE, POSITION, SPEED, ACCELERATION, DECELERATION, TORQUE_LIMIT, TRIGGER = range(0x5A, 0x68, 2)
INPUTS, OUTPUTS, ALARM, ALARM_RESET, STOP, WATCHDOG = 0x7C, 0x7E, 0x80, 0x180, 0x1BE, 0x138A
RAMP_TO_STOP, ABSOLUTE, RELATIVE, STOP_AT_ONCE, CONSTANT_SPEED = 0, 1, (2, 3), 32, (16, 48)
S_ON, STOP_INPUTS, FREE, RESET_INPUT = 1 << 0, 1 << 4 | 1 << 5, 1 << 6, 1 << 7
TIMEOUT_ALARM = 0x85
STEPS_PER_TURN, MAX_RPM = 36_000, 4000
MONITORS = range(0xC0, 0x138, 2)


class BlvR(ModbusDevice):
    functions = (3, 6, 16)
    turnaround_s = 0.003

    def __init__(self, motor: Motor, reduction: float = 1.0) -> None:
        self.motor, self._reduction = motor, reduction  # motor turns for one of the shaft
        self.alarm = 0
        self.settings = {TYPE: 0, POSITION: 0, SPEED: 0, ACCELERATION: 1000, DECELERATION: 1000}
        self.settings |= {TORQUE_LIMIT: 10_000, TRIGGER: 0, INPUTS: 0, ALARM_RESET: 0, STOP: 0, WATCHDOG: 0}
        self._silence = Timer(motor.timeline, self._time_out)
        self._lifetime = Timer(motor.timeline, self._time_out)
        self._monitors: dict[int, Callable[[], int]] = {
            OUTPUTS: self._outputs,
            ALARM: lambda: self.alarm,
            0xC8: lambda: round(motor.demanded_rpm * reduction),
            0xCC: self._steps,
            0xCE: lambda: round(motor.speed_rpm * reduction),
            0xD6: lambda: round(1000 * motor.torque_nm / motor.rated_torque_nm),
            0xF8: lambda: 350,  # driver and motor temperature
            0xFA: lambda: 300,
        }

    def overhear(self) -> None:
        if self.settings[WATCHDOG]:
            self._silence.start(self.settings[WATCHDOG] / 1000)
        else:
            self._silence.cancel()

    def trip(self, alarm: int) -> None:
        """Raise an alarm. The motor ramps to a stop and stays energised."""
        self.alarm = alarm
        self._lifetime.cancel()
        self.motor.run(0.0, self.settings[DECELERATION] / 1000)

    def read(self, function: int, address: int, count: int) -> Sequence[int]:
        self.motor.update()
        registers: list[int] = []
        for pair in range(address & ~1, address + count, 2):
            if pair in self._monitors:
                registers += words(self._monitors[pair]())
            elif pair in MONITORS:
                registers += (0, 0)
            elif pair in self.settings:
                registers += words(self.settings[pair])
            else:
                raise Refusal(ILLEGAL_ADDRESS)
        return registers[address & 1 :][:count]

    def write(self, function: int, address: int, values: Sequence[int]) -> None:
        written = dict(enumerate(values, start=address))
        new = {}
        for pair in range(address & ~1, address + len(values), 2):
            if pair not in self.settings:
                raise Refusal(ILLEGAL_ADDRESS)
            high, low = words(self.settings[pair])
            new[pair] = signed(written.get(pair, high), written.get(pair + 1, low))
        self._check(self.settings | new)
        before, self.settings = self.settings, self.settings | new
        for pair, value in new.items():
            self._act(pair, value, before[pair])

    def _check(self, settings: dict[int, int]) -> None:
        kind, speed = settings[TYPE], settings[SPEED]
        ranges = {WATCHDOG: 10_000, TORQUE_LIMIT: 10_000, ACCELERATION: 10**9, DECELERATION: 10**9}
        if abs(speed) > MAX_RPM or any(not 0 <= settings[name] <= most for name, most in ranges.items()):
            raise Refusal(CANNOT_EXECUTE)
        if settings[TRIGGER] & 0xFFFF and kind not in (RAMP_TO_STOP, STOP_AT_ONCE):
            possible = kind in CONSTANT_SPEED or (kind in (ABSOLUTE, *RELATIVE) and speed)
            if not (possible and self._ready()):
                raise Refusal(CANNOT_EXECUTE)

    def _act(self, address: int, value: int, before: int) -> None:
        if address == WATCHDOG:
            self.overhear()
        elif address == TRIGGER:
            self._trigger(value)
        elif address == INPUTS:
            self.motor.energise(bool(value & S_ON) and not value & FREE)
            if value & STOP_INPUTS or not self.motor.energised:
                self._stop(0.0)
            if value & ~before & RESET_INPUT:
                self.alarm = 0
        elif address == ALARM_RESET and (value == 2 or (before, value) == (0, 1)):
            self.alarm = 0
        elif address == STOP and value:
            self._stop(0.0 if value == 1 else self.settings[DECELERATION] / 1000)
            self.settings[STOP] = 0

    def _trigger(self, value: int) -> None:
        lifetime_ms, start = words(value)
        self.settings[TRIGGER] = lifetime_ms << 16
        self._lifetime.cancel()
        if lifetime_ms:
            self._lifetime.start(lifetime_ms / 1000)
        if not start:
            return
        settings, motor = self.settings, self.motor
        kind, rpm, ramp_s = settings[TYPE], settings[SPEED] / self._reduction, settings[ACCELERATION] / 1000
        motor.limit(settings[TORQUE_LIMIT] / 1000)
        if kind in CONSTANT_SPEED:
            motor.run(rpm, ramp_s)
        elif kind in (RAMP_TO_STOP, STOP_AT_ONCE):
            motor.run(0.0, settings[DECELERATION] / 1000 if kind == RAMP_TO_STOP else 0.0)
        else:
            steps = settings[POSITION]
            ahead = steps if kind in RELATIVE else signed(*words(steps - self._steps()))
            motor.move((self._steps() + ahead) * 360 / STEPS_PER_TURN / self._reduction, abs(rpm), ramp_s)

    def _stop(self, ramp_s: float) -> None:
        self._lifetime.cancel()
        self.motor.run(0.0, ramp_s)

    def _time_out(self) -> None:
        self.motor.report("watchdog expired")
        self.trip(TIMEOUT_ALARM)

    def _steps(self) -> int:
        return round(self.motor.angle_deg * self._reduction * STEPS_PER_TURN / 360)

    def _ready(self) -> bool:
        return self.motor.energised and not self.alarm and not self.settings[INPUTS] & STOP_INPUTS

    def _outputs(self) -> int:
        motor = self.motor
        moving = bool(motor.target_rpm or motor.demanded_rpm)
        at_speed = moving and motor.speed_rpm == motor.target_rpm
        at_limit = motor.energised and abs(motor.torque_nm) >= motor.limit_nm
        bits = motor.energised | self._ready() << 3 | bool(self.alarm) << 7
        return bits | moving << 13 | at_speed << 14 | at_limit << 15
