"""XY-MD02 transmitter. It measures the air, not a gear's housing."""

from drivers.hookup import Driver, Hookup
from drivers.roles import DeviceError
from drivers.sensor import PolledSensor
from drivers.settings import ModbusSettings, Positive, SensorKeys

TEMPERATURE = 0x0001


class XyMd02Settings(ModbusSettings, SensorKeys):
    accuracy: Positive | None = 0.5
    scale: Positive = 0.1


class XyMd02(PolledSensor):
    def __init__(self, settings: XyMd02Settings, hookup: Hookup) -> None:
        super().__init__(settings, hookup)
        self._scale = settings.scale
        self._registers = hookup.registers(settings, (TEMPERATURE, 2), (TEMPERATURE, 1), function=4)
        self._resolves(settings.scale)

    def _measure(self) -> tuple[float, float]:
        time_s, data = self._registers.sample(TEMPERATURE, 1, function=4)
        degrees = round(int.from_bytes(data, signed=True) * self._scale, 6)
        if not -40 <= degrees <= 60:
            raise DeviceError(
                f"{self._label}: {degrees:g} degC is outside its range of -40 to 60. "
                "If the air is not that hot or cold, it is a look-alike that needs scale = 0.01."
            )
        return time_s, degrees

    def close(self) -> None:
        self._registers.close()


DRIVER = Driver(XyMd02Settings, ("temperature",), XyMd02)
