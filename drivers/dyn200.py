"""DYN-200 rotary torque sensor.

This driver never writes: register 2, next to the torque, resets the sensor to its factory settings.
Steps take their own zero.
"""

import math
from typing import Annotated

from pydantic import Field

from drivers.hookup import Driver, Hookup
from drivers.roles import DeviceError, Disturbed, Sensor
from drivers.sensor import TORQUE_ROLES, PolledSensor
from drivers.settings import Baud, ModbusSettings, Pause, SensorKeys

MEASUREMENTS, DECIMALS = (0x0000, 6), (0x0008, 2)
_RECHECK_S = 1.0


class Dyn200Settings(ModbusSettings, SensorKeys):
    baud: Baud = 19200
    interval_s: Pause = 1 / 30
    stream: bool = False
    decimals: Annotated[int, Field(ge=0, le=4)] | None = None
    crc_high_first: bool = False

    @property
    def where(self) -> str:
        return self.port if self.stream else super().where

    def mistakes(self, role: str) -> dict[str, str]:
        if self.stream and self.decimals is None:
            return {"decimals": "the stream has no decimal point. Give the decimals that the display shows."}
        if self.stream and self.port.startswith("tcp:"):
            return {"port": "the stream is not Modbus. Write socket://host:port for a serial device server."}
        if not self.stream and self.decimals is not None:
            return {"decimals": "a polled sensor tells its own decimals. Remove the key, or set stream."}
        return {}


class Dyn200(PolledSensor):
    def __init__(self, settings: Dyn200Settings, hookup: Hookup) -> None:
        super().__init__(settings, hookup)
        self._registers = hookup.registers(settings, DECIMALS, MEASUREMENTS)
        self._decimals, self._counts, self._checked_s = 0, 0, -math.inf

    def _set_up(self) -> None:
        decimals = int.from_bytes(self._registers.read(*DECIMALS))
        if decimals > 4:
            raise DeviceError(f"{self._label}: {decimals} decimals? That is no DYN-200. Check the address.")
        self._decimals, self._counts, self._checked_s = decimals, 0, self._clock.now()
        self._resolves(10.0**-decimals)

    def _measure(self) -> tuple[float, float]:
        time_s, data = self._registers.sample(*MEASUREMENTS)
        counts, decimals = int.from_bytes(data[:4], signed=True), self._decimals
        # The decimal point can be moved on the panel at any time, which looks like a tenfold jump.
        smaller, larger = sorted((abs(counts), abs(self._counts)))
        if larger > 5 * smaller > 25 or time_s > self._checked_s + _RECHECK_S:
            self._set_up()
            if self._decimals != decimals:
                raise Disturbed(f"{self._label}: its decimals were changed on the panel. Measure again.")
        self._counts = counts
        return time_s, counts / 10**decimals

    def close(self) -> None:
        self._registers.close()


def _build(settings: Dyn200Settings, hookup: Hookup) -> Sensor:
    from drivers.dyn200_stream import Dyn200Stream

    return Dyn200Stream(settings, hookup) if settings.stream else Dyn200(settings, hookup)


DRIVER = Driver(Dyn200Settings, TORQUE_ROLES, _build)
