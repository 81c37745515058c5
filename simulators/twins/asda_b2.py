"""The Delta ASDA-B2 servo drive in speed mode. It has no watchdog: left alone, it keeps running."""

from collections.abc import Sequence

from simulators.modbus import ILLEGAL_ADDRESS, ModbusDevice, Refusal, signed, words
from simulators.motor import Motor


def parameter(group: int, number: int) -> int:
    return group * 0x100 + 2 * number


ALARM, STATUS, MODE, SPEED = parameter(0, 1), parameter(0, 46), parameter(1, 1), parameter(1, 9)
TORQUE_LIMIT, FIRST_INPUT, RAM_ONLY = parameter(1, 12), parameter(2, 10), parameter(2, 30)
HOST_INPUTS, INPUT_STATES = parameter(3, 6), parameter(4, 7)
MONITORS = {parameter(0, 9): parameter(0, 17), parameter(0, 10): parameter(0, 18), 0x58: parameter(0, 45)}
SERVO_ON, SPD0, SPD1 = 0x01, 0x14, 0x15
FACTORY_INPUTS = (0x101, 0x104, 0x114, 0x115, 0x102, 0x022, 0x023, 0x021)
VOLATILE = (RAM_ONLY, HOST_INPUTS, INPUT_STATES, parameter(0, 45))
SPEED_MODE, RAMP_S = 2, 0.2
PULSES_PER_TURN, USER_UNITS_PER_TURN = 160_000, 100_000


class AsdaB2(ModbusDevice):
    functions = (3, 6, 16)
    turnaround_s = 0.01

    def __init__(self, motor: Motor) -> None:
        self.motor = motor
        self.eeprom_writes = 0
        self.parameters = {parameter(group, number): 0 for group in range(5) for number in range(100)}
        self.parameters |= {MODE: SPEED_MODE, TORQUE_LIMIT: 100}
        self.parameters |= {FIRST_INPUT + 2 * number: code for number, code in enumerate(FACTORY_INPUTS)}

    def power_cycle(self) -> None:
        self.parameters |= dict.fromkeys(VOLATILE, 0)
        self._obey()

    def trip(self, alarm: int) -> None:
        self.parameters[ALARM] = alarm
        self._obey()

    def read(self, function: int, address: int, count: int) -> Sequence[int]:
        self.motor.update()
        pairs = self._pairs(address, count)
        return [word for pair in pairs for word in reversed(words(self._value(pair)))][:count]

    def write(self, function: int, address: int, values: Sequence[int]) -> None:
        for pair in self._pairs(address, len(values)):
            low, high, *_ = (*values[pair - address :], 0)
            self.eeprom_writes += self.parameters[RAM_ONLY] != 5 and pair not in VOLATILE
            self.parameters[pair] = signed(high, low)
        self._obey()

    def _pairs(self, address: int, count: int) -> range:
        pairs = range(address, address + count, 2)
        if any(pair not in self.parameters for pair in pairs):
            raise Refusal(ILLEGAL_ADDRESS)
        return pairs

    def _value(self, address: int) -> int:
        motor, alarm = self.motor, bool(self.parameters[ALARM])
        if address == STATUS:
            return (not alarm) | motor.energised << 1 | alarm << 6
        if address == INPUT_STATES:
            return self._inputs()
        if address not in MONITORS:
            return self.parameters[address]
        turns, load = motor.angle_deg / 360, motor.torque_nm / motor.rated_torque_nm
        shown = {0: turns * USER_UNITS_PER_TURN, 3: turns * PULSES_PER_TURN, 7: 10 * motor.speed_rpm}
        shown |= {12: 100 * abs(load), 54: 1000 * load}
        return round(shown.get(self.parameters[MONITORS[address]], 0))

    def _inputs(self) -> int:
        return self.parameters[INPUT_STATES] & self.parameters[HOST_INPUTS]  # nothing is wired

    def _obey(self) -> None:
        parameters, motor = self.parameters, self.motor
        on = {parameters[FIRST_INPUT + 2 * bit] & 0xFF for bit in range(8) if self._inputs() >> bit & 1}
        motor.energise(SERVO_ON in on and not parameters[ALARM])
        motor.limit(parameters[TORQUE_LIMIT] / 100)
        selected = motor.energised and parameters[MODE] == SPEED_MODE and SPD0 in on and SPD1 not in on
        rpm = parameters[SPEED] / 10 if selected else 0.0
        if rpm != motor.target_rpm:
            motor.run(rpm, RAMP_S)
