"""Modbus sensors that only show their quantity in a register or two."""

from collections.abc import Callable, Sequence

from simulators.modbus import ModbusDevice, window, words


class XyMd02(ModbusDevice):
    """Air temperature and humidity. Its look-alike counts in hundredths."""

    functions = (3, 4)
    turnaround_s = 0.01

    def __init__(
        self, temperature_degc: Callable[[], float], humidity_percent: float = 45.0, scale: float = 0.1
    ) -> None:
        self.temperature_degc, self.humidity_percent, self.scale = temperature_degc, humidity_percent, scale

    def read(self, function: int, address: int, count: int) -> Sequence[int]:
        if function == 3:
            return window((1, 9600, 0, 0), 0x0101, address, count)  # address, baud and two offsets
        values = (self.temperature_degc(), self.humidity_percent)
        return window([round(value / self.scale) & 0xFFFF for value in values], 1, address, count)


class RotaryEncoder(ModbusDevice):
    """A multi-turn encoder, as the `rotary-encoder` profile describes it."""

    COUNTS_PER_TURN = 2**23
    turnaround_s = 0.002

    def __init__(self, angle_deg: Callable[[], float]) -> None:
        self.angle_deg = angle_deg

    def read(self, function: int, address: int, count: int) -> Sequence[int]:
        return window(words(round(self.angle_deg() / 360 * self.COUNTS_PER_TURN)), 0, address, count)


class TemperatureProbe(ModbusDevice):
    """A contact probe's transmitter, as the `temperature-probe` profile describes it."""

    functions = (4,)
    turnaround_s = 0.002

    def __init__(self, temperature_degc: Callable[[], float]) -> None:
        self.temperature_degc = temperature_degc
        self.broken = False

    def read(self, function: int, address: int, count: int) -> Sequence[int]:
        tenths = 0x7FFF if self.broken else round(10 * self.temperature_degc()) & 0xFFFF
        return window((tenths,), 0, address, count)
